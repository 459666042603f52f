// What the caches that people run themselves have in common: several nodes, no quota, and purges addressed by Host.

import type { Target } from '../target.ts';
import type { EdgeRequest } from './http.ts';
import { gapMs, nodeUrls, settleMs } from './options.ts';
import { splitForRequest } from './paths.ts';

export const SELF_HOSTED_OPTIONS = { url: nodeUrls, gap_ms: gapMs.default(0), settle_ms: settleMs.default(0) };

export const CHECK_ADDRESS_LIST = "The cache refused the purge; add this machine's address to its purge list";

export function selfHosted(
  type: string,
  settings: { url: readonly URL[]; gap_ms: number; settle_ms: number },
): Pick<Target, 'type' | 'gapMs' | 'settleMs' | 'limits' | 'account' | 'caches'> {
  const caches = settings.url.map((node) => `node:${node.host}`);
  return { type, gapMs: settings.gap_ms, settleMs: settings.settle_ms, limits: [], account: caches.join(','), caches };
}

/** A request for the URL itself, as a visitor would spell it. */
export function requestFor(url: string, method: string, headers: Record<string, string> = {}): EdgeRequest {
  const { host, path, query } = splitForRequest(url);
  return { method, path: path + query, headers: { host, ...headers } };
}
