// The edge control plane of parapet-ingress-controller. It journals a purge, and the edges pull it within seconds.
import { z } from 'zod';
import { splitUrl } from '../purge/urls.ts';
import { sender } from './shared/client.ts';
import { siteHosts } from './shared/hosts.ts';
import { type Answer, type EdgeRequest, jsonOf } from './shared/http.ts';
import { oneOf, settleMs, token, wholeNumber } from './shared/options.ts';
import { type AnswerMeaning, blocked, failure, REJECTED } from './shared/outcomes.ts';
import { SELF_HOSTED_OPTIONS, selfHosted } from './shared/self-hosted.ts';
import { type Batch, defineTarget, type Target } from './target.ts';

/** Edges that get the control plane's change events were seen to act 24 to 931 ms after its answer. */
const SETTLE_MS = 2000;
/** The default of an edge's EDGE_CACHE_PURGE_POLL_INTERVAL. */
const POLL_MS = 10_000;
/** For a poll's own request, which may have to connect anew to a control plane that has just started. */
const POLL_MARGIN_MS = 5000;

const options = z.strictObject({
  ...SELF_HOSTED_OPTIONS,
  secret: token,
  /** `flush-all` empties the cache of every tenant of the fleet. */
  global: oneOf(['host', 'flush-all']).default('host'),
  settle_ms: settleMs.default(SETTLE_MS),
  poll_ms: wholeNumber(1000, 300_000).default(POLL_MS),
});

export const parapet = defineTarget({
  options,
  needsSiteUrl: true,
  create(settings, context): Target {
    const hosts = siteHosts(context);
    const byHost = settings.global === 'host';
    const catchUpMs = settings.poll_ms + POLL_MARGIN_MS;
    const headers = { authorization: `Bearer ${settings.secret}`, 'content-type': 'application/json' };

    function purgesOf({ kind, items }: Batch): object[] {
      if (kind === 'tags') return items.map((tag) => ({ scope: 'tag', tag }));
      if (kind === 'global') return byHost ? hosts.map((host) => ({ scope: 'host', host })) : [{ scope: 'flush-all' }];
      return items.map(splitUrl).map(({ host, path, query }) => {
        if (kind === 'urls') return { scope: 'url', host, uri: path + query };
        return path === '/' ? { scope: 'host', host } : { scope: 'prefix', host, uri: path };
      });
    }

    const requests = (batch: Batch): EdgeRequest[] =>
      purgesOf(batch).map((purge) => ({ method: 'POST', path: '/v1/purges', headers, body: JSON.stringify(purge) }));

    return {
      ...selfHosted('parapet', settings),
      batchSizes: { tags: 1, urls: 1, prefixes: 1, global: 1 },
      globalIsPerHost: byHost,
      send: sender({
        nodes: settings.url,
        secret: settings.secret,
        requests,
        judge: (answer, batch) => judge(answer, batch, catchUpMs),
      }),
    };
  },
});

function judge(answer: Answer, { kind }: Batch, catchUpMs: number): AnswerMeaning {
  const { seq } = jsonOf(answer);
  if (answer.status === 200 && typeof seq === 'number') {
    return { result: 'done', purgeId: `${seq}`, journal: { position: seq, catchUpMs } };
  }
  if (answer.status === 400 && /HTTPS server/.test(answer.body)) return blocked('The control plane needs an https URL');
  if (answer.status === 400 && kind !== 'global') return REJECTED;
  if (answer.status === 404) return blocked('Purging is off; set CP_PURGE_ENABLED=true on the control plane');
  return failure(answer, 'The token was refused; it must be the CP_PURGE_ADMIN_TOKEN of the control plane');
}
