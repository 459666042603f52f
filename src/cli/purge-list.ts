// What to purge, as people write it in arguments and lists.
import { MAX_BODY_BYTES, MAX_PURGE_ITEMS } from '../http/limits.ts';
import { SITE_TAG } from '../purge/tags.ts';
import { isPath, normalisePrefix } from '../purge/urls.ts';
import { UsageError, urlArgument } from './command.ts';

export interface Item {
  kind: 'tags' | 'urls' | 'prefixes';
  value: string;
  /** Where it was written, for errors. */
  place: string;
}

export function tagItems(text: string, place: string): Item[] {
  return (text.match(/[^\s,;]+/g) ?? []).map((value) => ({ kind: 'tags', value, place }));
}

/** A path is left for the sidecar to put on the site's host. */
export function addressItem(kind: 'urls' | 'prefixes', text: string, place: string): Item {
  const value = kind === 'prefixes' ? text.trim().replace(/(?<=\/)\*$/, '') : text.trim();
  const absolute = isPath(value) ? `http://host${value}` : value;
  urlArgument(`${place}: ${text}`, absolute, kind === 'prefixes' ? normalisePrefix : undefined);
  return { kind, value, place };
}

/** A word such as `Site` is more likely a heading than the tag that is on every page. */
const PLAIN_TAG = /^(?:[a-z0-9_-]+|[\w-]+:[\w:-]+)$/;

/** One URL, one prefix ending in `/*`, or any number of tags. What could be something else is refused, not guessed. */
export function readEntry(text: string, place: string): Item[] {
  if (!/^(?:https?:)?\//i.test(text)) {
    const tags = tagItems(text, place);
    const odd = tags.find(({ value }) => !PLAIN_TAG.test(value));
    if (odd) refuse(place, `${odd.value} is neither a URL, which begins with https:// or /, nor a plain tag`);
    return tags;
  }
  if (/\s/.test(text)) refuse(place, 'must hold one URL and nothing else; write a space in a URL as %20');
  if (/[^/]\*$/.test(text)) refuse(place, 'a prefix must end in /*, since prefixes cover whole path segments');
  return [addressItem(text.endsWith('/*') ? 'prefixes' : 'urls', text, place)];
}

export function readList(text: string, name: string): Item[] {
  const items = text.split('\n').flatMap((padded, index) => {
    const place = `${name} line ${index + 1}`;
    // A spreadsheet may name its separator first, quotes some cells, and pads each row with empty ones.
    const line = padded.replace(/(?:^|\s)#.*|^sep=.$/s, '').replace(/(?<![,;\s])[,;\s]+$|^[,;\s]+/g, '');
    const quoted = /^"([^"]*)"$/.exec(line)?.[1];
    if (quoted === undefined && /^(?:https?:)?\/.*[,;]/i.test(line)) {
      refuse(place, 'must hold one URL and no other column; put a URL that has , or ; in double quotes');
    }
    return readEntry((quoted ?? line).trim(), place);
  });
  const heading = items.find(({ place, value }) => place === items[0]?.place && value === SITE_TAG);
  if (heading) {
    refuse(heading.place, 'looks like a heading, but `site` is the tag of every page. Remove it, or pass --tag site');
  }
  return items;
}

function refuse(place: string, problem: string): never {
  throw new UsageError(`${place}: ${problem}`);
}

/** Divides the items into requests that the API takes. There is always one. */
export function inRequests(items: Item[]): Item[][] {
  let request: Item[] = [];
  const requests = [request];
  let bytes = 0;
  for (const item of items) {
    const size = Buffer.byteLength(JSON.stringify(item.value)) + 1;
    if (request.length === MAX_PURGE_ITEMS || bytes + size > MAX_BODY_BYTES / 2) {
      request = [];
      requests.push(request);
      bytes = 0;
    }
    request.push(item);
    bytes += size;
  }
  return requests;
}
