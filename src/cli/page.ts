// A page as a visitor gets it, and what its headers say of the cache and of its tags.
import type { IncomingHttpHeaders } from 'node:http';
import { splitUrl } from '../purge/urls.ts';
import { type Reply, request } from './request.ts';

const STATUS_HEADERS = /^(?:cf-cache-status|cache-status|x-(?:proxy-|fastcgi-|nginx-)?cache(?:-status)?)$/;

/** `origin` is WordPress's own address, behind the cache. */
export function fetchPage(url: string, origin?: string, visitor: { cookie?: string } = {}): Promise<Reply> {
  const headers = { accept: 'text/html,*/*', 'user-agent': 'purge-sidecar', ...visitor };
  if (!origin) return request(url, { headers });
  return request(url, { via: origin, headers: { ...headers, 'x-forwarded-proto': splitUrl(url).scheme } });
}

export function tagsIn(headers: IncomingHttpHeaders): string[] {
  return String(headers['surrogate-key'] ?? headers['cache-tag'] ?? '').match(/[^\s,]+/g) ?? [];
}

/** Whether any cache on the way had the page. Undefined if none says. */
export function isHit(headers: IncomingHttpHeaders): boolean | undefined {
  const said = Object.entries(headers).flatMap(([name, value]) => (STATUS_HEADERS.test(name) ? String(value) : []));
  if (said.length > 0) return said.some((value) => /(?<![a-z])hit(?![a-z-])/i.test(value));
  if (headers['x-varnish']) return storedBy(headers) !== undefined;
  return headers.age === undefined ? undefined : Number(headers.age) > 0;
}

/** Whether `after` is another copy than `before`. It may be a hit, after a soft purge or another visitor's request. */
export function wasRefetched(before: Reply, after: Reply): boolean {
  if (!isHit(after.headers)) return true;
  if (storedBy(before.headers) !== storedBy(after.headers)) return true;
  // Age is in whole seconds, and is missing from some caches' answers.
  const storedAt = ({ receivedAt, headers }: Reply): number => receivedAt - Number(headers.age) * 1000;
  return after.headers.age !== before.headers.age && storedAt(after) - storedAt(before) > 2000;
}

/** On a hit, Varnish adds the number of the request that stored the page. */
function storedBy(headers: IncomingHttpHeaders): string | undefined {
  return /\d (\d+)/.exec(String(headers['x-varnish']))?.[1];
}
