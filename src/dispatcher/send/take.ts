import { loadScript } from '../../redis/script.ts';
import type { Store } from '../../redis/store.ts';
import type { StoredBatch } from '../lane/batch.ts';
import type { Lane } from '../lane/lane.ts';

const script = loadScript('dispatcher/send/take.lua');

export interface Turn {
  now: number;
  batch: StoredBatch;
  /** A request that begins later has lost its place in the limits. */
  withinMs: number;
  /** When the edge was last emptied. */
  flushedAt: number;
}

/** Without a turn, it has the batch only if that is still unconfirmed. */
export type Taken = Turn | { withinMs?: undefined; batch?: StoredBatch };

export function takeBatch(store: Store, lane: Lane, batchKey: string, holder: string, leaseMs: number): Promise<Taken> {
  return store.run(script, { key: lane.rules.key, batchKey, holder, leaseMs });
}
