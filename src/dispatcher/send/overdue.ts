import { loadScript } from '../../redis/script.ts';
import type { Store } from '../../redis/store.ts';

const script = loadScript('dispatcher/send/overdue.lua');

export function overdueLanes(store: Store): Promise<string[]> {
  return store.run(script, {});
}
