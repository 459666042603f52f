import type { SiteConfig, TargetConfig } from '../../config/config.ts';
import type { Ownership } from '../../purge/ownership.ts';
import type { Store } from '../../redis/store.ts';
import type { RateLimit, Target } from '../../targets/target.ts';
import { type Item, kindOf, MAX_PENDING, QUEUES, type QueueName } from './items.ts';
import { type Everything, everythingFor, siteItem } from './widening.ts';

/** A backlog that would take longer than this to send is folded into a broad purge. */
const MAX_BACKLOG_MS = 5 * 60_000;
/** Tags that are turned into URLs in one step, for an edge that knows no tags. */
const LOOKUP_SIZE = 100;

/** One site's work for one target. */
export interface Lane {
  id: string;
  site: SiteConfig;
  name: string;
  target: Target;
  after: readonly string[];
  everything: Everything;
  rules: LaneRules;
  /** These two are apart from the rules, which are sent with every webhook. */
  limits: Partial<Record<QueueName, (RateLimit & { key: string })[]>>;
  order: LaneOrder;
}

/** Where a lane stands among its site's, for `after`. */
export interface LaneOrder {
  /** The lanes that must confirm a change first, and whether each turns tags into URLs. */
  upstream: { key: string; looksUp: boolean }[];
  /** Keys of the lanes that wait for this one. */
  downstream: string[];
}

/** All that the Lua scripts know of a lane. */
export interface LaneRules {
  key: string;
  siteKey: string;
  /** Holds the time until which the edge has told the whole account to wait. */
  holdKey: string;
  gapMs: number;
  maxPending: number;
  maxBacklogMs: number;
  queues: Partial<Record<QueueName, QueueRules>>;
}

export interface QueueRules {
  size: number;
  /** Its batches go to the page index, not to the edge. */
  lookup: boolean;
  /** The most items that the target's limits let through in `maxBacklogMs`. */
  foldAt: number;
  foldInto?: Item[];
}

export function createLane(store: Store, site: SiteConfig, config: TargetConfig, ownership: Ownership): Lane {
  const { name, target } = config;
  const everything = everythingFor(site, config, ownership);
  const keyOf = (targetName: string): string => store.key('lane', `${site.name}/${targetName}`);

  const queues: LaneRules['queues'] = {};
  const quotas: Lane['limits'] = {};
  for (const queue of QUEUES) {
    const kind = kindOf(queue);
    const size = target.batchSizes[kind];
    if (!size && kind !== 'tags') continue;
    const limits = size ? target.limits.filter((limit) => limit.kinds.includes(kind)) : [];
    quotas[queue] = limits.map((limit) => ({
      ...limit,
      key: store.key('quota', target.account, limit.type, limit.name),
    }));
    queues[queue] = {
      size: size ?? LOOKUP_SIZE,
      lookup: !size,
      foldAt: Math.min(MAX_PENDING, ...limits.map((limit) => itemsWithin(MAX_BACKLOG_MS, limit, size ?? 1))),
      foldInto: foldTarget(queue, site, everything),
    };
  }

  return {
    id: `${site.name}/${name}`,
    site,
    name,
    target,
    after: config.after,
    everything,
    limits: quotas,
    order: {
      upstream: site.targets
        .filter((other) => config.after.includes(other.name))
        .map((other) => ({ key: keyOf(other.name), looksUp: !other.target.batchSizes.tags })),
      downstream: site.targets.filter((other) => other.after.includes(name)).map((other) => keyOf(other.name)),
    },
    rules: {
      key: keyOf(name),
      siteKey: store.key('site', site.name),
      holdKey: store.key('quota', target.account, 'hold'),
      gapMs: target.gapMs,
      maxPending: MAX_PENDING,
      maxBacklogMs: MAX_BACKLOG_MS,
      queues,
    },
  };
}

/** Whether its edge knows no tags, which the page index then turns into URLs. */
export function looksUp(lane: Lane): boolean {
  return !lane.target.batchSizes.tags;
}

function foldTarget(queue: QueueName, site: SiteConfig, everything: Everything): Item[] | undefined {
  if (kindOf(queue) === 'tags') return [siteItem(site)];
  return queue !== 'global' && everything.complete ? everything.items : undefined;
}

function itemsWithin(spanMs: number, limit: RateLimit, batchSize: number): number {
  if (limit.type === 'window') return limit.requests * Math.ceil(spanMs / limit.perMs) * batchSize;
  const tokens = Math.floor(limit.capacity + (limit.refillPerSecond * spanMs) / 1000);
  return limit.counts === 'items' ? tokens : tokens * batchSize;
}
