import { loadScript } from '../../redis/script.ts';
import type { Store } from '../../redis/store.ts';
import { newBatchKey, type StoredBatch } from '../lane/batch.ts';
import { MAX_FAULTS } from '../lane/faults.ts';
import { REDIS_FORMAT } from '../lane/format.ts';
import type { Lane } from '../lane/lane.ts';

const script = loadScript('dispatcher/send/claim.lua');

export interface ClaimTerms {
  /** How old a change must be for a batch to count as its purge. */
  minAgeMs: number;
  /** The request will begin within this time, or not at all. */
  sendWithinMs: number;
  /** And it will have ended within this. */
  sendMs: number;
}

export type Claim = { next: 'stop' } | { next: 'wait'; waitMs: number } | { next: 'send'; batch: StoredBatch };

export function claimBatch(store: Store, lane: Lane, terms: ClaimTerms): Promise<Claim> {
  return store.run(script, {
    ...terms,
    format: REDIS_FORMAT,
    maxFaults: MAX_FAULTS,
    lane: lane.rules,
    limits: lane.limits,
    upstream: lane.order.upstream,
    batchKey: newBatchKey(),
  });
}
