// Cloudflare's purge_cache API. Its soft purge is never used: it can go on serving a page that was removed.
import { z } from 'zod';
import { PURGE_KINDS } from '../purge/purge.ts';
import { splitUrl } from '../purge/urls.ts';
import { sender } from './shared/client.ts';
import { siteHosts } from './shared/hosts.ts';
import { type Answer, type EdgeRequest, jsonOf } from './shared/http.ts';
import { apiUrl, gapMs, identifier, oneOf, rate, settleMs, token, wholeNumber } from './shared/options.ts';
import { type AnswerMeaning, blocked, doneWithId, failure, REJECTED, throttled } from './shared/outcomes.ts';
import { boundedWait } from './shared/retry-after.ts';
import { type Batch, defineTarget, type RateLimit, type Target } from './target.ts';

/** From developers.cloudflare.com/cache/how-to/purge-cache/. An account's zones on one plan share these. */
const PLANS = {
  free: { requests_per_minute: 5, burst: 25, url_batch_size: 100, urls_per_second: 800 },
  pro: { requests_per_minute: 300, burst: 25, url_batch_size: 100, urls_per_second: 1500 },
  business: { requests_per_minute: 600, burst: 50, url_batch_size: 100, urls_per_second: 1500 },
  enterprise: { requests_per_minute: 3000, burst: 500, url_batch_size: 500, urls_per_second: 3000 },
};
const ITEMS_PER_REQUEST = 100;
const MAX_PREFIX_SEPARATORS = 31;
/** From developers.cloudflare.com/fundamentals/api/reference/limits/. Going over blocks the user for five minutes. */
const API_CALLS_PER_5_MINUTES = 1200;

const RATE_LIMITED = 1134;
/** A bad zone, body or token. Some of these come as 400, like the refusal of an item. */
const SET_UP_FAULTS = new Set([1001, 1092, 6003, 6111, 7000, 7003, 9103, 9106, 9109, 10_000]);
const CHECK_CREDENTIALS = 'Cloudflare refused the call; check the zone id, and that the token has Cache Purge on it';

const options = z.strictObject({
  url: apiUrl(/\/client\/v4$/).prefault('https://api.cloudflare.com'),
  secret: token,
  zone_id: identifier,
  plan: oneOf(['free', 'pro', 'business', 'enterprise']).default('free'),
  /** Any label. Sharing a quota needlessly only slows purges, so targets share one unless told apart. */
  account: identifier.default('default'),
  global: oneOf(['everything', 'host']).default('everything'),
  batch_size: wholeNumber(1, 1000).default(ITEMS_PER_REQUEST),
  url_batch_size: wholeNumber(1, 1000).optional(),
  gap_ms: gapMs.default(0),
  settle_ms: settleMs.default(0),
  requests_per_minute: rate.optional(),
  burst: rate.optional(),
  urls_per_second: rate.optional(),
  calls_per_5_minutes: rate.default(API_CALLS_PER_5_MINUTES),
});
type Settings = z.output<typeof options>;

export const cloudflare = defineTarget({
  options,
  create(settings, context): Target {
    const { url, secret, zone_id, plan, batch_size: size } = settings;
    const hosts = siteHosts(context);
    const byHost = settings.global === 'host';
    const tokenMs = Math.ceil(60_000 / quota(settings, 'requests_per_minute'));

    function bodyOf({ kind, items }: Batch): object {
      if (kind === 'global') return byHost ? { hosts } : { purge_everything: true };
      if (kind === 'prefixes') return { prefixes: [...new Set(items.map(asPrefix))] };
      return kind === 'urls' ? { files: items } : { tags: items };
    }

    function requests(batch: Batch, base: string): EdgeRequest[] {
      const headers = { authorization: `Bearer ${secret}`, 'content-type': 'application/json' };
      const path = `${base}/client/v4/zones/${zone_id}/purge_cache`;
      return [{ method: 'POST', path, headers, body: JSON.stringify(bodyOf(batch)) }];
    }

    const urls = quota(settings, 'url_batch_size');
    return {
      type: 'cloudflare',
      batchSizes: { tags: size, prefixes: size, urls, ...((!byHost || hosts.length > 0) && { global: 1 }) },
      globalIsPerHost: byHost,
      gapMs: settings.gap_ms,
      settleMs: settings.settle_ms,
      limits: limitsOf(settings),
      account: `cloudflare:${url.host}:${settings.account}:${plan}`,
      caches: [`cloudflare:${url.host}:${zone_id}`],
      send: sender({
        nodes: [url],
        secret,
        metered: true,
        requests,
        judge: (answer, batch) => judge(answer, batch, tokenMs),
      }),
    };
  },
});

function quota(settings: Settings, name: keyof typeof PLANS.free): number {
  return settings[name] ?? PLANS[settings.plan][name];
}

function limitsOf(settings: Settings): RateLimit[] {
  const urlRate = quota(settings, 'urls_per_second');
  return [
    {
      name: 'tag, prefix and global requests',
      kinds: ['tags', 'prefixes', 'global'],
      type: 'bucket',
      counts: 'requests',
      capacity: quota(settings, 'burst'),
      refillPerSecond: quota(settings, 'requests_per_minute') / 60,
    },
    {
      name: 'URLs a second',
      kinds: ['urls'],
      type: 'bucket',
      counts: 'items',
      capacity: Math.max(urlRate, quota(settings, 'url_batch_size')),
      refillPerSecond: urlRate,
    },
    {
      name: 'API calls in 5 minutes',
      kinds: PURGE_KINDS,
      type: 'window',
      requests: settings.calls_per_5_minutes,
      perMs: 300_000,
    },
  ];
}

/** Host and path without a scheme. One that is too deep is widened to the deepest that Cloudflare takes. */
function asPrefix(prefix: string): string {
  const { host, path } = splitUrl(prefix);
  return path === '/' ? host : host + path.split('/', MAX_PREFIX_SEPARATORS + 1).join('/');
}

function judge(answer: Answer, { kind }: Batch, tokenMs: number): AnswerMeaning {
  const { success, errors, result } = jsonOf(answer);
  const codes: number[] = Array.isArray(errors) ? errors.map((error) => Number(error?.code)) : [];
  if (answer.status === 429 || codes.includes(RATE_LIMITED)) {
    const [, resetSeconds] = /;\s*r=0\s*;\s*t=(\d+)/.exec(`${answer.headers.ratelimit}`) ?? [];
    return throttled(answer, Math.max(boundedWait(Number(resetSeconds) * 1000) ?? 0, tokenMs));
  }
  if (answer.status === 200 && success === true) return doneWithId((result as { id?: unknown } | null)?.id);
  if (codes.some((code) => SET_UP_FAULTS.has(code))) return blocked(CHECK_CREDENTIALS);
  if (answer.status === 400 && codes.length > 0 && kind !== 'global') return REJECTED;
  if (answer.status === 409 || (answer.status === 200 && success === false)) return { result: 'retry' };
  return failure(answer, CHECK_CREDENTIALS);
}
