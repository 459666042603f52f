// Who else gets a cached page: a logged-in user must not, and a browser must not keep it, since no purge reaches there.
import type { IncomingHttpHeaders } from 'node:http';
import { isHit } from '../../pages/cache-headers.ts';
import { duration } from '../../words.ts';
import { fetchPage } from '../page.ts';
import { type Finding, fail, ok, warn } from './finding.ts';

/** Shaped like WordPress's own, which takes it for a visitor's because it is not valid. */
const LOGGED_IN_COOKIE = `wordpress_logged_in_${'0'.repeat(32)}=purge-sidecar-doctor`;
const BROWSER_FIX =
  'Define PURGE_SIDECAR_EDGE_TTL, and stop whatever else gives HTML a lifetime: the web server, a plugin, or the Browser TTL of a CDN.';

/** For a page that is a hit. */
export async function checkBypass(url: string): Promise<Finding> {
  const { headers } = await fetchPage(url, undefined, { cookie: LOGGED_IN_COOKIE });
  if (!isHit(headers)) return ok('bypass', 'A request with a logged-in cookie is not answered from the cache');
  return fail(
    'bypass',
    'A request with a logged-in cookie is answered from the cache, so personal pages may be shared',
    "Give the cache the rules in docs/edges.md, under 'What bypasses the cache'. Then run purge --everything.",
  );
}

/** Nothing, unless the page is HTML. */
export function* checkBrowsers(headers: IncomingHttpHeaders): Generator<Finding> {
  if (!headers['content-type']?.includes('html')) return;
  const kept = keptByBrowsers(headers);
  if (kept) yield warn('browsers', `Browsers may keep the page ${kept}, and no purge reaches them`, BROWSER_FIX);
  else yield ok('browsers', 'Browsers ask for the page each time');
}

/** For how long and why, in words, or undefined if they do not keep it. */
function keptByBrowsers(headers: IncomingHttpHeaders): string | undefined {
  const control = headers['cache-control'] ?? '';
  if (/no-store|no-cache/i.test(control)) return undefined;
  const maxAge = /\bmax-age="?(\d+)/i.exec(control)?.[1];
  if (maxAge) return Number(maxAge) > 0 ? `for ${duration(Number(maxAge) * 1000)} (max-age)` : undefined;
  if (headers.expires) {
    const leftMs = Date.parse(headers.expires) - (Date.parse(headers.date ?? '') || Date.now());
    return leftMs > 0 ? `for ${duration(leftMs)} (Expires)` : undefined;
  }
  return headers['last-modified'] && 'for as long as they guess from Last-Modified';
}
