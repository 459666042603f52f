// Purges that an edge confirms, but that must be sent once more: see `repeatAfterMs` and `JournalEntry` of a target.
import { loadScript } from '../../redis/script.ts';
import type { Store } from '../../redis/store.ts';
import type { JournalEntry } from '../../targets/target.ts';
import { type StoredBatch, summarise } from '../lane/batch.ts';
import { kindOf } from '../lane/items.ts';
import type { Lane } from '../lane/lane.ts';

const script = loadScript('dispatcher/settle/journal.lua');

export interface Repeat {
  inMs: number;
  /** Whether the items that are repeats already are sent again too. */
  all: boolean;
}

/** By the cause that lane/repeats.lua gives. An item that has changed again meanwhile has another too. */
export function isRepeat({ metadata }: StoredBatch): boolean {
  return summarise(metadata).causes.every((cause) => cause === 'sent-again');
}

/** `startedAt` is when the confirmed request began, on Redis's clock. */
export async function repeatOf(
  store: Store,
  { target }: Lane,
  { batch, startedAt }: { batch: StoredBatch; startedAt: number },
  journal?: JournalEntry,
): Promise<Repeat | undefined> {
  const key = store.key('quota', target.account, 'journal');
  const untilCaughtUp = journal && (await store.run<number>(script, { key, startedAt, ...journal }));
  if (untilCaughtUp) return { inMs: untilCaughtUp, all: true };
  const inMs = target.repeatAfterMs?.[kindOf(batch.queue)];
  return inMs === undefined || isRepeat(batch) ? undefined : { inMs, all: false };
}
