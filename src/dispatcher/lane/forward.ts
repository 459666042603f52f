import { loadScript } from '../../redis/script.ts';
import type { Dependencies } from '../dependencies.ts';
import { announceFolds, type Fold } from './folds.ts';
import type { Lane } from './lane.ts';
import type { Stamp, Work } from './work.ts';

const script = loadScript('dispatcher/lane/forward.lua');

export async function forwardWork(
  deps: Dependencies,
  lane: Lane,
  work: Work,
  stamp: Stamp,
  { beforeTags = false } = {},
): Promise<void> {
  announceFolds(deps, lane, await deps.store.run<Fold[]>(script, { lane: lane.rules, work, stamp, beforeTags }));
}
