import { loadScript } from '../../redis/script.ts';
import type { Store } from '../../redis/store.ts';

const script = loadScript('dispatcher/send/unattended.lua');

export function unattendedLanes(store: Store, laneKeys: readonly string[]): Promise<string[]> {
  return store.run(script, { keys: laneKeys });
}
