import type { z } from 'zod';
import type { PurgeKind } from '../purge/purge.ts';

/** One edge cache: what it can do, how fast it may be asked, and how to ask. */
export interface Target {
  type: string;
  /** Items a request, for each kind of purge that the edge can do. The dispatcher widens the other kinds. */
  batchSizes: { urls: number } & Partial<Record<PurgeKind, number>>;
  /** Whether `global` evicts only this site's host, and so is safe on a cache that sites share. */
  globalIsPerHost?: boolean;
  /** The pause between an answer and the next request. */
  gapMs: number;
  /** How long the edge may go on serving a page after it has confirmed the purge. Later targets wait for that. */
  settleMs?: number;
  /** For each kind of purge that must be sent twice, the time from its confirmation to its repeat. */
  repeatAfterMs?: Partial<Record<PurgeKind, number>>;
  limits: readonly RateLimit[];
  /** Targets that name the same account share their limits. Stored in Redis, so never a secret. */
  account: string;
  /** Targets that name the same cache (a zone, a service, a node) share its tags. Never a secret. */
  caches: readonly string[];
  /** Set on a target that sends nothing. */
  dryRun?: boolean;
  /** Never rejects, and ends when the signal fires: every failure is an outcome. */
  send(batch: Batch, signal: AbortSignal): Promise<Outcome>;
}

export interface Batch {
  /** `purge-` and a UUID: the same for every attempt at this batch, and for no other batch. */
  key: string;
  kind: PurgeKind;
  /** Empty for `global`. */
  items: readonly string[];
  /** From 1. It is counted before sending, so an attempt cut short by a crash counts. */
  attempt: number;
}

export type RateLimit = {
  /** Shown to operators and unique within the target, such as `requests a minute`. */
  name: string;
  kinds: readonly PurgeKind[];
} & (
  | { type: 'window'; requests: number; perMs: number }
  | { type: 'bucket'; counts: 'requests' | 'items'; capacity: number; refillPerSecond: number }
);

export type Outcome = {
  /** The edge's HTTP status, if it answered. */
  status?: number;
  /** The edge's answer or the fault in plain words: short, and free of secrets. */
  message: string;
} /** `objects` is how many cached objects it removed, if the edge says. */ & (
  | { result: 'done'; objects?: number; purgeId?: string; warning?: string; journal?: JournalEntry }
  /** A passing fault: try again with backoff. */
  | { result: 'retry' }
  /** Over the edge's quota: wait as told, or with backoff if it did not say. */
  | { result: 'throttled'; waitMs?: number }
  /** Bad credentials or a misconfigured cache: keep the work and raise the alarm. */
  | { result: 'blocked' }
  /** The edge refuses something in this batch: find the item and set it aside. */
  | { result: 'rejected' }
);

/** Where a purge stands in a journal that the edge's nodes pull. If the journal begins again, they may skip some. */
export interface JournalEntry {
  position: number;
  /** The time in which every node learns of a new beginning. Purges that are confirmed within it are repeated. */
  catchUpMs: number;
}

export interface TargetContext {
  /** The site's public address, without a final slash. */
  siteUrl?: string;
  /** Its other addresses. A host may begin with `*.`. */
  siteAliases: readonly string[];
}

/**
 * One `EDGE_TYPE`. Options are snake_case: `zone_id` in the config file is `EDGE_ZONE_ID` in the environment.
 * Their schemas take text for booleans, numbers and lists, because the environment has nothing else.
 */
export interface TargetDefinition<Options extends z.ZodObject = z.ZodObject> {
  options: Options;
  needsSiteUrl?: boolean;
  create(options: z.output<Options>, context: TargetContext): Target;
}

/** Types `create`'s options from the schema beside it. */
export function defineTarget<Options extends z.ZodObject>(
  definition: TargetDefinition<Options>,
): TargetDefinition<Options> {
  return definition;
}
