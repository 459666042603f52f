// What a page's headers say of the cache and of its tags.
import type { IncomingHttpHeaders } from 'node:http';
import type { Reply } from './request.ts';

const STATUS_HEADERS = /^(?:cf-cache-status|cache-status|x-(?:proxy-|fastcgi-|nginx-)?cache(?:-status)?)$/;

export function tagsIn(headers: IncomingHttpHeaders): string[] {
  return String(headers['surrogate-key'] ?? headers['cache-tag'] ?? '').match(/[^\s,]+/g) ?? [];
}

/** Most caches hide the tags, but not the short link, which names the post. */
export function postIn(headers: IncomingHttpHeaders): string | undefined {
  return /\?(?:p|page_id)=(\d+)>; *rel="?shortlink/.exec(String(headers.link))?.[1];
}

/** Whether any cache on the way had the page. Undefined if none says. */
export function isHit(headers: IncomingHttpHeaders): boolean | undefined {
  const said = Object.entries(headers).flatMap(([name, value]) => (STATUS_HEADERS.test(name) ? String(value) : []));
  if (said.length > 0) return said.some((value) => /(?<![a-z])hit(?![a-z-])/i.test(value));
  if (headers['x-varnish']) return storedBy(headers) !== undefined;
  return headers.age === undefined ? undefined : Number(headers.age) > 0;
}

/** To the second. Undefined if neither the cache nor the plugin says. */
export function storedAt({ receivedAt, headers }: Reply): number | undefined {
  if (/^\d{1,9}$/.test(headers.age ?? '')) return receivedAt - Number(headers.age) * 1000;
  const renderedAt = String(headers['x-rendered-at']);
  return /^\d{10}$/.test(renderedAt) ? Number(renderedAt) * 1000 : undefined;
}

/** Whether `after` is another copy than `before`. It may be a hit, after a soft purge or another visitor's request. */
export function wasRefetched(before: Reply, after: Reply): boolean {
  if (!isHit(after.headers)) return true;
  if (storedBy(before.headers) !== storedBy(after.headers)) return true;
  if (before.headers['x-rendered-at'] !== after.headers['x-rendered-at']) return true;
  const apartMs = (storedAt(after) ?? Number.NaN) - (storedAt(before) ?? Number.NaN);
  return after.headers.age !== before.headers.age && apartMs > 2000;
}

/** Completes "It is not kept, because …", where the headers show a reason. */
export function whyNotKept(headers: IncomingHttpHeaders): string | undefined {
  if (headers['set-cookie']) return 'it sets a cookie';
  const control = headers['cache-control'] ?? '';
  return /private|no-store|no-cache/i.test(control) ? `it has Cache-Control: ${control}` : undefined;
}

/** The lifetime that the page gives a shared cache, if it gives one. */
export function lifetimeMs(headers: IncomingHttpHeaders): number | undefined {
  const control = headers['cache-control'] ?? '';
  const seconds = /\bs-maxage="?(\d{1,9})/i.exec(control)?.[1] ?? /\bmax-age="?([1-9]\d{0,8})/i.exec(control)?.[1];
  return seconds === undefined ? undefined : Number(seconds) * 1000;
}

/** On a hit, Varnish adds the number of the request that stored the page. */
function storedBy(headers: IncomingHttpHeaders): string | undefined {
  return /\d (\d+)/.exec(String(headers['x-varnish']))?.[1];
}
