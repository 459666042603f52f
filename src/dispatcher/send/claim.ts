import { loadScript } from '../../redis/script.ts';
import type { Store } from '../../redis/store.ts';
import { newBatchKey, type StoredBatch } from '../lane/batch.ts';
import { REDIS_FORMAT } from '../lane/format.ts';
import type { QueueName } from '../lane/items.ts';
import type { Lane } from '../lane/lane.ts';

const script = loadScript('dispatcher/send/claim.lua');

/** URLs and tags take turns, so that a backlog of one does not delay the other. */
const ORDERS: readonly QueueName[][] = [
  ['global', 'site', 'prefixes', 'tags', 'urls'],
  ['global', 'site', 'prefixes', 'urls', 'tags'],
];

export interface ClaimTerms {
  holder: string;
  /** How many batches this holder has been given. */
  turn: number;
  leaseMs: number;
  /** How old a change must be for a batch to count as its purge. */
  minAgeMs: number;
  /** The request will begin within this time, or not at all. */
  sendWithinMs: number;
  /** And it will have ended within this. */
  sendMs: number;
}

export type Claim =
  | { next: 'stop' }
  | { next: 'wait'; waitMs: number; behindUpstream: boolean }
  | { next: 'send'; batch: StoredBatch; flushedAt: number };

export function claimBatch(store: Store, lane: Lane, terms: ClaimTerms): Promise<Claim> {
  return store.run(script, {
    ...terms,
    format: REDIS_FORMAT,
    lane: lane.rules,
    limits: lane.limits,
    order: ORDERS[terms.turn % ORDERS.length]?.filter((queue) => lane.rules.queues[queue]),
    batchKey: newBatchKey(),
  });
}
