// Two sites behind one CDN, which is purged `after` their own caches: two nodes of nginx for one, and the signed API
// for the other. Visitors refill the CDN the moment that it is purged. When all is quiet, no layer may hold a stale page.
import { startServer } from '../../../support/edges/server.ts';
import { type Receiver, startReceiver } from '../../../support/receiver.ts';
import { seededRandom } from '../random.ts';
import { EDGE_FAULTS } from '../site.ts';
import { ModelCache } from './cache.ts';
import { modelOrigin } from './origin.ts';

const FAULT_SHARE = 0.1;
const STEP_MS = 500;

export type Layers = Awaited<ReturnType<typeof startLayers>>;

export async function startLayers(seed: number) {
  const random = seededRandom(seed, 'layers');
  const [indexed, tagged] = [modelOrigin('indexed', random, { reportsRenders: true }), modelOrigin('tagged', random)];
  const nodes = [new ModelCache(indexed.render), new ModelCache(indexed.render)];
  const inner = new ModelCache(tagged.render);
  const cdn = new ModelCache((url) => (url.startsWith(indexed.url) ? random.pick(nodes) : inner).get(url));
  const caches = {
    'the first nginx': nodes[0],
    'the second nginx': nodes[1],
    'the inner cache': inner,
    'the CDN': cdn,
  };
  const nextFault = random.deck(Object.values(EDGE_FAULTS));
  let isCalm = true;
  let broadPurges = 0;
  const isFaulty = (share = FAULT_SHARE) => !isCalm && random.chance(share);

  async function signedEdge(cache: ModelCache, afterwards: (url: string) => unknown): Promise<Receiver> {
    const edge = await startReceiver();
    edge.fault = () => (isFaulty() ? nextFault() : undefined);
    edge.onPurge = (purge) => {
      if (purge.global || purge.tags.some((tag) => tag.endsWith(':site'))) broadPurges += 1;
      for (const url of cache.purge(purge)) afterwards(url);
    };
    return edge;
  }
  const nginx = (cache: ModelCache) =>
    startServer(({ path }) => {
      if (isFaulty(FAULT_SHARE / 4)) return { status: 502 };
      return cache.purge({ urls: [indexed.url + path] }).length > 0
        ? { status: 200, body: 'Successful purge' }
        : { status: 404 };
    });
  const [cdnEdge, innerEdge, ...nodeEdges] = await Promise.all([
    signedEdge(cdn, (url) => cdn.get(url)),
    signedEdge(inner, () => undefined),
    ...nodes.map(nginx),
  ]);
  const signed = ({ url, env }, more) => ({
    type: 'worker',
    url,
    secret: env.EDGE_SECRET,
    zone_id: 'zone',
    prefixes: true,
    ...more,
  });
  const behindCdn = (origin, own) => ({ ...origin.config, targets: { own, cdn: signed(cdnEdge, { after: ['own'] }) } });

  return {
    configs: {
      indexed: behindCdn(indexed, { type: 'nginx', url: nodeEdges.map(({ url }) => url) }),
      tagged: behindCdn(tagged, signed(innerEdge, { settle_ms: 200 })),
    },
    /** Each section is edited a few times and then left, so that no later purge makes up for a lost one. */
    start(sidecars: { url: string }[]) {
      // On nginx a prefix would be widened to the whole site, which hides every loss before it.
      const plans = new Map([
        [indexed, [indexed.edit.tag, indexed.edit.tag, indexed.edit.url]],
        [tagged, Object.values(tagged.edit)],
      ]);
      let section = 0;
      isCalm = false;
      const timer = setInterval(() => {
        section += 1;
        for (const [origin, edits] of plans) {
          origin.sidecars = sidecars;
          for (const url of origin.pagesOf(section)) cdn.get(url);
          const recent = () => Math.max(section - random.between(0, 6), 1);
          if (origin === indexed) random.pick(nodes).get(random.pick(origin.pagesOf(recent())));
          random.pick(edits)(recent());
        }
        // Both nodes hold these sections, often under different tags, and each is edited only once.
        for (const node of nodes) for (const url of indexed.pagesOf(-section)) node.get(url);
        if (section > 2) indexed.edit.tag(2 - section);
      }, STEP_MS);
      return async () => {
        clearInterval(timer);
        isCalm = true;
      };
    },
    async isQuiet(sidecar): Promise<boolean> {
      const isDelivered = () => indexed.outbox.size + tagged.outbox.size === 0;
      const [wasDelivered, before] = [isDelivered(), cdnEdge.attempts.length];
      const { targets } = await sidecar.status();
      const isSent = targets.every(({ site, backlog }) => !['indexed', 'tagged'].includes(site) || backlog === 0);
      return wasDelivered && isSent && isDelivered() && cdnEdge.attempts.length === before;
    },
    violations: (): string[] => [
      ...Object.entries(caches).flatMap(([name, { copies }]) =>
        [...copies.values()]
          .filter((copy) => (copy.url.startsWith(indexed.url) ? indexed : tagged).isStale(copy))
          .map(({ url }) => `${name} holds a stale ${url}`),
      ),
      ...(broadPurges > 0 ? [`${broadPurges} broad purges that nobody asked for, which would hide stale pages`] : []),
    ],
    figures: () => ({ cachedEdits: indexed.edits + tagged.edits, cachedPages: cdn.copies.size }),
    close(): void {
      indexed.isClosed = tagged.isClosed = true;
      for (const edge of [cdnEdge, innerEdge, ...nodeEdges]) edge.close();
    },
  };
}
