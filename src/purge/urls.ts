/** Within the 8,192-byte request line of Varnish and nginx. */
export const MAX_URL_LENGTH = 4096;

/** A URL split without decoding or resolving anything, because caches key on the spelling that was requested. */
export interface UrlParts {
  scheme: string;
  /** Lower case, with the port unless it is the default. */
  host: string;
  path: string;
  /** With its `?`, or empty. */
  query: string;
}

export class InvalidUrl extends Error {}

export const NON_ASCII_ESCAPES = /(?:%[89a-f][0-9a-f])+/gi;

const utf8 = new TextEncoder();
const ABSOLUTE_URL = /^(https?):\/\/([^/?#\\]+)([^?#]*)(\?[^#]*)?/i;

/** Splits a URL that `normaliseUrl` or `normalisePrefix` has returned. */
export function splitUrl(url: string): UrlParts {
  const [, scheme, host, path, query = ''] = ABSOLUTE_URL.exec(url) ?? [];
  if (!scheme || !host) throw new InvalidUrl('must be an absolute http or https URL');
  return { scheme, host, path: path || '/', query };
}

/**
 * Spells a URL as a browser requests it: the origin in canonical form, no fragment, spaces and non-ASCII
 * characters percent-encoded. Existing escapes keep their letter case, which caches tell apart.
 */
export function normaliseUrl(input: string): string {
  return normalise(input, /[^!-~]+/g);
}

/** For a URL that has been requested. If it came with raw non-ASCII characters, it was cached with them. */
export function normaliseRequestedUrl(input: string): string {
  return normalise(input, / /g);
}

function normalise(input: string, toEncode: RegExp): string {
  const text = input.trim();
  if (/\p{Cc}|\p{Cs}/u.test(text)) throw new InvalidUrl('must not contain control characters');
  const { scheme, host, path, query } = splitUrl(text);
  if (host.includes('@')) throw new InvalidUrl('must not contain a user name or password');
  const root = `${scheme}://${host}/`;
  if (!path.startsWith('/') || !URL.canParse(root)) throw new InvalidUrl('has an invalid host');
  const url = new URL(root).origin + (path + query).replace(toEncode, encodeURIComponent);
  if (utf8.encode(url).length > MAX_URL_LENGTH) throw new InvalidUrl(`must be at most ${MAX_URL_LENGTH} bytes`);
  return url;
}

/** A prefix has no query and no final slash: `https://example.com/blog`, or `https://example.com` for a whole host. */
export function normalisePrefix(input: string): string {
  const url = normaliseUrl(input);
  if (url.includes('?')) throw new InvalidUrl('must not have a query, since a prefix covers every query');
  if (url.includes('*')) throw new InvalidUrl('must not contain *, since a prefix covers all that is under it');
  let end = url.length;
  while (url[end - 1] === '/') end -= 1;
  return url.slice(0, end);
}

/** Every prefix that covers a URL, broadest first. Prefixes end on a path boundary: `/blog` spares `/blogger`. */
export function coveringPrefixes(url: string): string[] {
  const { scheme, host, path } = splitUrl(url);
  let prefix = `${scheme}://${host}`;
  const prefixes = [prefix];
  for (const segment of path.slice(1).split('/')) {
    prefix += `/${segment}`;
    if (segment) prefixes.push(prefix);
  }
  return prefixes;
}

/** Caches tell these apart. WordPress writes escapes in lower case, and browsers write those that they add in upper. */
export function spellingsOf(url: string): string[] {
  if (!url.includes('%')) return [url];
  const upper = (text: string): string => text.replace(NON_ASCII_ESCAPES, (escapes) => escapes.toUpperCase());
  const lower = (text: string): string => text.replace(NON_ASCII_ESCAPES, (escapes) => escapes.toLowerCase());
  const { query } = splitUrl(url);
  const withTypedQuery = lower(url.slice(0, url.length - query.length)) + upper(query);
  return [...new Set([url, upper(url), lower(url), withTypedQuery])];
}

const ANY_HOST = 'http://host';

export const isPath = (text: string): boolean => /^\/(?!\/)/.test(text);

export function normaliseUrlOrPath(input: string): string {
  return isPath(input) ? normaliseUrl(ANY_HOST + input).slice(ANY_HOST.length) : normaliseUrl(input);
}

/** The path of a URL, or a path, without the differences that people take no notice of: case and the final slash. */
export function pathOfPage(address: string): string {
  const { path } = splitUrl(isPath(address) ? ANY_HOST + address : address);
  return path.toLowerCase().replace(/\/$/, '');
}

/** Whether someone who searches for `wanted`, which may be a path, means this URL. */
export function isSamePage(wanted: string, url: string): boolean {
  const [asked, found] = [splitUrl(isPath(wanted) ? ANY_HOST + wanted : wanted), splitUrl(url)];
  const isOnHost = isPath(wanted) || asked.host === found.host;
  return isOnHost && pathOfPage(wanted) === pathOfPage(url) && asked.query.toLowerCase() === found.query.toLowerCase();
}

/** The same for a prefix that covers it. */
export function isUnderPrefix(wanted: string, prefix: string): boolean {
  const { scheme, host } = splitUrl(prefix);
  return coveringPrefixes(isPath(wanted) ? `${scheme}://${host}${wanted}` : wanted).includes(prefix);
}
