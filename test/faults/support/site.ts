// One site of a fault run: its misbehaving edge, and the record of what was changed.
import { setTimeout as sleep } from 'node:timers/promises';
import { until } from '../../support/processes.ts';
import { type Fault, type ReceivedPurge, startReceiver } from '../../support/receiver.ts';
import { busiestSpan, type Edit, isBroad, reusedKeys, tooSoon, uncovered } from './invariants.ts';
import type { Random } from './random.ts';

export const EDGE_FAULTS: Record<string, Fault> = {
  429: { status: 429, headers: { 'retry-after': '1' } },
  500: { status: 500 },
  401: { status: 401 },
  hang: 'hang',
  reset: 'reset',
  'lost reply': 'lose-reply',
};

const DOCUMENTED_LIMITS = { batch_size: 30, gap_ms: 100, requests_per_minute: 1000, global_per_hour: 5 };

export interface SiteOptions {
  limits?: Partial<typeof DOCUMENTED_LIMITS>;
  /** Whether its editors ask for broad purges. On any other site one covers nothing and is itself a violation. */
  broad?: boolean;
}

export type Site = Awaited<ReturnType<typeof startSite>>;

export async function startSite(name: string, random: Random, { limits: lowered, broad = false }: SiteOptions = {}) {
  const edge = await startReceiver();
  const limits = { ...DOCUMENTED_LIMITS, ...lowered };
  const target = { type: 'worker', url: edge.url, secret: edge.env.EDGE_SECRET, zone_id: name, ...lowered };
  const secret = `webhook-secret-of-${name}-0123456789abcdef`;
  const nextFault = random.deck(Object.keys(EDGE_FAULTS));
  let faultsInARow = 0;
  let holdsNext = false;

  edge.fault = async (purge) => {
    if (site.calm) return undefined;
    // A longer row would back off for more than the time that a restart is allowed.
    faultsInARow = faultsInARow < 2 && random.chance(0.2) ? faultsInARow + 1 : 0;
    const fault = faultsInARow > 0 ? nextFault() : undefined;
    if (fault) site.faults.push(fault);
    if (isBroad(purge) || random.chance(0.3)) await site.whileInFlight(purge);
    if (holdsNext) {
      holdsNext = false;
      await sleep(500);
    }
    return EDGE_FAULTS[fault];
  };

  const figures = () => ({
    edits: site.edits.length,
    lost: lost().length,
    requests: edge.attempts.length,
    faults: site.faults.length,
    broad: edge.purges.filter(isBroad).length,
    busiestMinute: busiestSpan(edge.attempts, 60_000),
    busiestHourOfGlobals: busiestSpan(
      edge.attempts.filter(({ global }) => global),
      3_600_000,
    ),
  });
  const lost = () => uncovered(site.edits, edge.purges, { broadCounts: broad });

  /** `excused` says whether a request at that time may ignore the gap. */
  function violations(excused: (at: number) => boolean): string[] {
    const { busiestMinute, busiestHourOfGlobals } = figures();
    const time = (at: number) => new Date(at).toISOString();
    return [
      ...lost().map(({ tag, at }) => `lost the purge of ${tag}, changed at ${time(at)}`),
      ...(broad ? [] : edge.purges.filter(isBroad)).map(
        ({ at }) => `a broad purge that nobody asked for at ${time(at)}`,
      ),
      ...(busiestMinute > limits.requests_per_minute ? [`${busiestMinute} requests in a minute`] : []),
      ...(busiestHourOfGlobals > limits.global_per_hour ? [`${busiestHourOfGlobals} global purges in an hour`] : []),
      ...tooSoon(edge.attempts, limits.gap_ms)
        .filter(({ at }) => !excused(at))
        .map(({ at }) => `a request within the gap at ${time(at)}`),
      ...edge.attempts.filter(({ tags }) => tags.length > limits.batch_size).map(({ key }) => `${key} is too large`),
      ...reusedKeys(edge.attempts).map((key) => `${key} was used for two batches`),
      ...edge.refusals.map((reason) => `a malformed request: ${reason}`),
    ].map((violation) => `${name}: ${violation}`);
  }

  const site = {
    name,
    secret,
    edge,
    config: { url: `https://${name}.example`, secret, targets: { edge: target } },
    /** Those that were answered 202, or saved in WordPress. */
    edits: [] as Edit[],
    faults: [] as string[],
    /** While this is set, the edge behaves. */
    calm: true,
    /** Runs after the edge has had a request and before it answers: the moment at which a change is easiest to lose. */
    whileInFlight: async (_purge: ReceivedPurge): Promise<unknown> => undefined,
    /** Resolves while the edge is keeping a request waiting for its answer. */
    async midRequest(): Promise<void> {
      holdsNext = true;
      await until('a request', () => !holdsNext);
    },
    lost,
    figures,
    violations,
  };
  return site;
}
