// The signed purge API, which the Worker in edge-worker/ receives.
import { z } from 'zod';
import { PURGE_KINDS } from '../purge/purge.ts';
import { nodeHashes } from '../signer/node-hashes.ts';
import { sign } from '../signer/signer.ts';
import { sender } from './shared/client.ts';
import { siteHosts } from './shared/hosts.ts';
import { type Answer, type EdgeRequest, jsonOf } from './shared/http.ts';
import { apiUrl, flag, gapMs, identifier, matching, rate, settleMs, wholeNumber } from './shared/options.ts';
import { type AnswerMeaning, blocked, doneWithId, failure, REJECTED } from './shared/outcomes.ts';
import { type Batch, defineTarget, type Target } from './target.ts';

const PURGE_PATH = '/api/v1/purge';
/** As in edge-worker/wrangler.json: how long another data centre may serve a purged page. */
const PURGE_LAG_MS = 1000;

/** The usual limits of the signed purge API. Quotas are per zone. */
export const WORKER_LIMITS = {
  batch_size: 30,
  gap_ms: 100,
  requests_per_minute: 1000,
  requests_per_hour: 10_000,
  global_per_hour: 5,
};

const options = z.strictObject({
  url: apiUrl(/\/api\/v1(?:\/purge)?$/),
  secret: matching(/./, 'the signing key'),
  zone_id: identifier,
  /** Not in the documented API. Another receiver might accept the field and ignore it. */
  prefixes: flag.default(false),
  batch_size: wholeNumber(1, 1000).default(WORKER_LIMITS.batch_size),
  gap_ms: gapMs.default(WORKER_LIMITS.gap_ms),
  settle_ms: settleMs.default(PURGE_LAG_MS),
  requests_per_minute: rate.default(WORKER_LIMITS.requests_per_minute),
  requests_per_hour: rate.default(WORKER_LIMITS.requests_per_hour),
  global_per_hour: rate.default(WORKER_LIMITS.global_per_hour),
});

export const worker = defineTarget({
  options,
  create(settings, context): Target {
    const { url, secret, zone_id, batch_size: size } = settings;
    const zone = `worker:${url.host}:${zone_id}`;
    const hourly = { type: 'window', perMs: 3_600_000, kinds: PURGE_KINDS } as const;

    function requests({ key, kind, items }: Batch, base: string): EdgeRequest[] {
      const path = base + PURGE_PATH;
      const body = JSON.stringify({ zone_id, idempotency_key: key, [kind]: kind === 'global' || items });
      const signature = sign({ method: 'POST', path, body: Buffer.from(body) }, secret, { hashes: nodeHashes });
      return [{ method: 'POST', path, body, headers: { 'content-type': 'application/json', ...signature } }];
    }

    return {
      type: 'worker',
      batchSizes: { tags: size, urls: size, global: 1, ...(settings.prefixes && { prefixes: size }) },
      gapMs: settings.gap_ms,
      settleMs: settings.settle_ms,
      limits: [
        { ...hourly, name: 'requests a minute', requests: settings.requests_per_minute, perMs: 60_000 },
        { ...hourly, name: 'requests an hour', requests: settings.requests_per_hour },
        { ...hourly, name: 'global purges an hour', requests: settings.global_per_hour, kinds: ['global'] },
      ],
      account: zone,
      // On the site's own host it is a route of the zone, and the zone's other hosts may lead to the same Worker.
      caches: siteHosts(context).includes(url.host) ? [zone, `worker:${zone_id}`] : [zone],
      send: sender({ nodes: [url], secret, metered: true, requests, judge }),
    };
  },
});

function judge(answer: Answer, { attempt, items }: Batch): AnswerMeaning {
  if (answer.status === 202) return doneWithId(jsonOf(answer).purge_id);
  if (answer.status === 409) {
    // Only an earlier attempt can have used this batch's key; a refused nonce says nothing of the purge.
    const aboutNonce = /nonce/i.test(answer.body) && !/idempotency/i.test(answer.body);
    if (attempt === 1 || aboutNonce) return { result: 'retry' };
    return { ...doneWithId(jsonOf(answer).purge_id), hint: 'Carried out by an earlier attempt' };
  }
  if (answer.status === 400) {
    // The refusal may quote an item, and an item may have "zone" in it.
    const complaint = items.reduce((rest, item) => rest.replaceAll(JSON.stringify(item).slice(1, -1), ''), answer.body);
    if (/\bzone(?:_id)?\b/i.test(complaint)) return blocked('The edge serves another zone; check the zone id');
    if (items.length > 0) return REJECTED;
  }
  return failure(answer, "The signature was refused; check the secret, and this machine's clock");
}
