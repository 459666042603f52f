import { loadScript } from '../../redis/script.ts';
import type { Store } from '../../redis/store.ts';
import type { Fold } from '../lane/folds.ts';
import type { Lane } from '../lane/lane.ts';
import type { Stamp, Work } from '../lane/work.ts';

const script = loadScript('dispatcher/send/forward.lua');

export function forwardWork(store: Store, lane: Lane, work: Work, stamp: Stamp): Promise<Fold[]> {
  return store.run(script, { lane: lane.rules, work, stamp });
}
