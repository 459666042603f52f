// Names what a purge covers and what an entry is covered by. Two things that share a name are purged together,
// so every simplification here can only evict more, never less.
import type { Purge } from '../../../src/purge/purge.ts';
import { coveringPrefixes } from '../../../src/purge/urls.ts';

export const EVERYTHING = 'everything';

/** Bounds the record in bytes as well as in rows. */
const MAX_SCOPE_LENGTH = 256;
const TRACKING_PARAMETER = /^(utm_\w+|fbclid|gclid)=/;

export function scopesOfPurge({ global, prefixes = [], urls = [], tags = [] }: Purge): string[] {
  if (global) return [EVERYTHING];
  return shorten([
    ...prefixes.map((prefix) => `under ${location(new URL(prefix)).replace(/\/$/, '')}`),
    ...urls.map((url) => urlScope(new URL(url))),
    ...tags.map(tagScope),
  ]);
}

/** The shortest of the prefixes is the host. */
export function scopesOfEntry(url: URL, tags: readonly string[]): string[] {
  const prefixes = coveringPrefixes(`http://${location(url).slice(0, MAX_SCOPE_LENGTH)}`);
  return shorten([
    EVERYTHING,
    ...prefixes.map((prefix) => prefix.replace('http://', 'under ')),
    urlScope(url),
    ...tags.map(tagScope),
  ]);
}

function tagScope(tag: string): string {
  return `tag ${tag}`;
}

function urlScope(url: URL): string {
  const parameters = respell(url.search.slice(1)).split('&');
  const query = parameters.filter((parameter) => parameter && !TRACKING_PARAMETER.test(parameter));
  return `url ${location(url)}?${query.sort().join('&')}`;
}

/** Without the scheme, the port or doubled slashes. */
function location(url: URL): string {
  return url.hostname.replace(/(.)\.$/, '$1') + respell(url.pathname).replace(/\/+/g, '/');
}

/** One spelling of every escape: printable ASCII as itself unless it would change the URL's shape, the rest in capitals. */
function respell(text: string): string {
  return text.replace(/%[0-9a-f]{2}/gi, (escaped) => {
    const character = String.fromCharCode(Number.parseInt(escaped.slice(1), 16));
    return /[^!-~]|[%?#]/.test(character) ? escaped.toUpperCase() : character;
  });
}

function shorten(scopes: string[]): string[] {
  return [...new Set(scopes.map((scope) => scope.slice(0, MAX_SCOPE_LENGTH)))];
}
