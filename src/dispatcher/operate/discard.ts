import { loadScript } from '../../redis/script.ts';
import type { Store } from '../../redis/store.ts';
import type { QueueName } from '../lane/items.ts';
import type { Lane } from '../lane/lane.ts';

const script = loadScript('dispatcher/operate/discard.lua');

export function discardQueue(store: Store, lane: Lane, queue: QueueName): Promise<null> {
  return store.run(script, { key: lane.rules.key, queue });
}
