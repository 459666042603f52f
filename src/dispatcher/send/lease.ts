import { loadScript } from '../../redis/script.ts';
import type { Store } from '../../redis/store.ts';
import type { Lane } from '../lane/lane.ts';

const script = loadScript('dispatcher/send/lease.lua');

export function setLeaseExpiry(store: Store, lane: Lane, holder: string, ms: number): Promise<null> {
  return store.run(script, { key: lane.rules.key, holder, ms });
}
