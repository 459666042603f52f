import { loadScript } from '../../redis/script.ts';
import type { Store } from '../../redis/store.ts';
import type { Lane } from '../lane/lane.ts';

const script = loadScript('dispatcher/operate/retry.lua');

export function retryFailed(store: Store, lane: Lane): Promise<null> {
  return store.run(script, { lane: lane.rules });
}
