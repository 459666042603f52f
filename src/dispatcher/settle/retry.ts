import { loadScript } from '../../redis/script.ts';
import type { Store } from '../../redis/store.ts';
import type { Lane } from '../lane/lane.ts';

const script = loadScript('dispatcher/settle/retry.lua');

/** `rejected` says whether the items that were set aside are queued again too. */
export function retryFailed(store: Store, lane: Lane, { rejected }: { rejected: boolean }): Promise<null> {
  return store.run(script, { lane: lane.rules, rejected });
}
