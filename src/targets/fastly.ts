// Fastly's purge API.
import { z } from 'zod';
import { sender } from './shared/client.ts';
import { type Answer, type EdgeRequest, jsonOf } from './shared/http.ts';
import { apiUrl, flag, gapMs, identifier, oneOf, rate, settleMs, token, wholeNumber } from './shared/options.ts';
import { type AnswerMeaning, blocked, doneWithId, edgeTime, failure, REJECTED, throttled } from './shared/outcomes.ts';
import { pathUnder, splitForRequest } from './shared/paths.ts';
import { boundedWait } from './shared/retry-after.ts';
import { type Batch, defineTarget, type Target } from './target.ts';

/** From docs/PurgeApi.md in fastly/fastly-js. */
const KEYS_PER_REQUEST = 256;
/** From docs.fastly.com/api: purge_all counts toward the general limit on writes. */
const WRITES_PER_HOUR = 1000;
/** An average that counts each key and URL. Widely reported, though not confirmed in Fastly's own documents. */
const PURGES_PER_HOUR = 100_000;
/** Fastly's advice for shielding, where an edge can refill from a shield that the purge has not reached yet. */
const SHIELDED_REPEAT_MS = { tags: 2000, urls: 2000, global: 30_000 };

const options = z.strictObject({
  url: apiUrl(/\/service$/).prefault('https://api.fastly.com'),
  secret: token,
  /** The service id. */
  zone_id: identifier,
  account: identifier.default('default'),
  soft: flag.default(false),
  /** On unless told otherwise: a needless repeat costs quota and a miss, while a missing one leaves a stale page. */
  shielding: flag.default(true),
  /** `purge-all` is always hard and needs the purge_all scope; `site-tag` leaves files that carry no tags. */
  global: oneOf(['purge-all', 'site-tag']).default('purge-all'),
  batch_size: wholeNumber(1, KEYS_PER_REQUEST).default(KEYS_PER_REQUEST),
  gap_ms: gapMs.default(0),
  settle_ms: settleMs.default(0),
  purges_per_hour: rate.default(PURGES_PER_HOUR),
  global_per_hour: rate.default(WRITES_PER_HOUR),
});

export const fastly = defineTarget({
  options,
  create(settings): Target {
    const { url, secret, zone_id: service, batch_size: size, purges_per_hour: hourly } = settings;
    const plain = { 'fastly-key': secret, accept: 'application/json' };
    // The header makes a purge soft by being there, whatever its value.
    const headers = settings.soft ? { ...plain, 'fastly-soft-purge': '1' } : plain;

    function requests({ kind, items }: Batch, base: string): EdgeRequest[] {
      if (kind === 'global') return [{ method: 'POST', path: `${base}/service/${service}/purge_all`, headers: plain }];
      if (kind === 'urls') {
        return items.map(splitForRequest).map(({ host, path, query }) => {
          return { method: 'POST', path: pathUnder(`${base}/purge/${host}`, path) + query, headers };
        });
      }
      const body = JSON.stringify({ surrogate_keys: items });
      const path = `${base}/service/${service}/purge`;
      return [{ method: 'POST', path, body, headers: { ...headers, 'content-type': 'application/json' } }];
    }

    return {
      type: 'fastly',
      batchSizes: { tags: size, urls: 1, ...(settings.global === 'purge-all' && { global: 1 }) },
      gapMs: settings.gap_ms,
      settleMs: settings.settle_ms,
      repeatAfterMs: settings.shielding ? SHIELDED_REPEAT_MS : undefined,
      limits: [
        {
          name: 'keys and URLs',
          kinds: ['tags', 'urls'],
          type: 'bucket',
          counts: 'items',
          // A tenth of the hour's allowance at once keeps any hour close to the average.
          capacity: Math.max(Math.ceil(hourly / 10), size),
          refillPerSecond: hourly / 3600,
        },
        {
          name: 'global purges an hour',
          kinds: ['global'],
          type: 'window',
          requests: settings.global_per_hour,
          perMs: 3_600_000,
        },
      ],
      account: `fastly:${url.host}:${settings.account}`,
      caches: [`fastly:${url.host}:${service}`],
      send: sender({ nodes: [url], secret, metered: true, requests, judge }),
    };
  },
});

function judge(answer: Answer, { kind, items }: Batch): AnswerMeaning {
  const body = jsonOf(answer);
  if (answer.status === 200) {
    if (body.status === 'ok') return doneWithId(body.id);
    // Keys are answered with a map of purge ids. An error is a map too, with `msg` in it.
    const ids = Object.values(body);
    const isError = ['msg', 'error', 'status'].some((name) => name in body && !items.includes(name));
    if (kind === 'tags' && ids.length > 0 && !isError && ids.every((id) => typeof id === 'string')) {
      return doneWithId(ids[0]);
    }
  }
  if (answer.status === 429) {
    const resetAt = Number(answer.headers['fastly-ratelimit-reset']) * 1000;
    return throttled(answer, boundedWait(resetAt - edgeTime(answer)));
  }
  if (answer.status === 400 && kind !== 'global') return REJECTED;
  // A URL's own host picks the service, so this is a host that Fastly does not serve.
  if (answer.status === 404 && kind === 'urls' && Object.keys(body).length > 0) return REJECTED;
  if (answer.status === 404) return blocked('Fastly has no such service; check the service id and the URL');
  const scope = kind === 'global' ? 'purge_all' : 'purge_select';
  return failure(answer, `Fastly refused the token; check that it has the ${scope} scope for this service`);
}
