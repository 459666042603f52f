import { loadScript } from '../../redis/script.ts';
import type { Store } from '../../redis/store.ts';
import type { Lane } from '../lane/lane.ts';

const script = loadScript('dispatcher/operate/mark-emptied.lua');

export function markEmptied(store: Store, lane: Lane): Promise<null> {
  return store.run(script, { key: lane.rules.key });
}
