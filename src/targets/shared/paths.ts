import { splitUrl, type UrlParts } from '../../purge/urls.ts';
import { UnsendableItem } from './client.ts';

/** For a request line, which Node writes one byte a character: a URL that was cached in raw UTF-8 goes out as that. */
export function splitForRequest(url: string): UrlParts {
  return splitUrl(Buffer.from(url).toString('latin1'));
}

/** Percent-decodes to one character a byte, which is how Node writes a header. Never throws. */
export function decodeBytes(path: string): string {
  return path.replace(/%([0-9a-f]{2})/gi, (_escape, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
}

/** A page's path below a purge endpoint. One whose `..` would lead out of it, to some other endpoint, is refused. */
export function pathUnder(endpoint: string, path: string): string {
  let depth = 0;
  for (const segment of decodeBytes(path).split('/')) {
    if (segment === '..') depth -= 1;
    else if (segment !== '' && segment !== '.') depth += 1;
    if (depth < 0) throw new UnsendableItem('The URL leads above the root of its site');
  }
  return endpoint + path;
}
