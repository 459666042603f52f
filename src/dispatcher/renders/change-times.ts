import { loadScript } from '../../redis/script.ts';
import type { Store } from '../../redis/store.ts';

const script = loadScript('dispatcher/renders/change-times.lua');

export interface ChangeTimes {
  now: number;
  /** Changes up to this time have been dropped, for their age or their number. */
  forgottenAt: number;
  repeatedUpTo: number;
  /** For each item that was asked about; false if no change is remembered. */
  changedAt: (string | false)[];
}

export function readChangeTimes(store: Store, siteKey: string, items: string[], keepMs: number): Promise<ChangeTimes> {
  return store.run(script, { siteKey, items, keepMs });
}
