import { loadScript } from '../../redis/script.ts';
import type { Store } from '../../redis/store.ts';
import type { QueueName } from '../lane/items.ts';

const script = loadScript('dispatcher/operate/leftovers.lua');

/** Pending items with their metadata, or a batch with its key. */
export interface Leftovers {
  queue: QueueName;
  values: string[];
  metadata?: string[];
  batchKey?: string;
}

/** `moved` is an earlier result, which is now safe elsewhere. */
export function nextLeftovers(
  store: Store,
  laneKey: string,
  queues: readonly QueueName[],
  moved: readonly Leftovers[] = [],
): Promise<Leftovers[]> {
  return store.run(script, { key: laneKey, queues, moved });
}
