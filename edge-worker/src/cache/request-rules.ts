// Which requests the cache keeps out of.
import { BYPASS } from '../../../src/purge/bypass.ts';

/** With these, the answer is not simply the page at this URL. Varnish and nginx deal with them by themselves. */
const PROTOCOL_HEADERS = ['range', 'if-match', 'if-unmodified-since', 'upgrade'];

/** Why the request may neither be answered from the cache nor fill it, if that is so. */
export function reasonToBypass({ method, headers, url }: Request, moreCookies = ''): string | undefined {
  const { pathname, search } = new URL(url);
  if (method !== 'GET' && method !== 'HEAD') return 'method';
  if (/\bno-store\b/i.test(headers.get('cache-control') ?? '')) return 'no-store';
  if (hasPersonalCookie(headers.get('cookie') ?? '', moreCookies)) return 'cookie';
  if (BYPASS.paths.some((pattern) => pattern.test(pathname + search))) return 'path';
  return [...BYPASS.headers, ...PROTOCOL_HEADERS].find((name) => headers.has(name));
}

function hasPersonalCookie(header: string, moreCookies: string): boolean {
  const personal = [...BYPASS.cookies, ...(moreCookies.match(/[^\s,]+/g) ?? [])].map(cookieName);
  // Several Cookie headers are joined by a comma and a space. A comma alone is part of a value.
  const names = header.split(/;|, /).map(cookieName);
  return names.some(
    (name) => !BYPASS.harmlessCookies.includes(name) && personal.some((start) => name.startsWith(start)),
  );
}

/** PHP reads `comment.author.1` as `comment_author_1`, so the Worker must as well. */
function cookieName(cookie: string): string {
  return cookie.trim().replace(/=.*/, '').replace(/[ .[]/g, '_').toLowerCase();
}
