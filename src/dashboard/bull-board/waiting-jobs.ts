// Items wait in the dispatcher's own sets until a batch is cut, so that they can merge. The board is shown them as the
// batches that they would make now, after any batch that has no job yet, such as a half of one that was split.
import { Job } from 'bullmq';
import type { Dispatcher } from '../../dispatcher/dispatcher.ts';
import { QUEUES, toPurge } from '../../dispatcher/lane/items.ts';
import type { LaneState } from '../../dispatcher/operate/inspect.ts';
import type { Purge } from '../../purge/purge.ts';

export interface WaitingBatch {
  id: string;
  read(): Promise<Purge>;
}

export function waitingBatches(dispatcher: Dispatcher, state: LaneState, shown: readonly Job[]): WaitingBatch[] {
  const { lane, waiting, inFlight } = state;
  const withoutJob = inFlight
    .filter((batch) => !shown.some(({ id }) => id === batch.id))
    .map(({ id, tags, urls, prefixes, global }) => ({ id, read: async () => ({ tags, urls, prefixes, global }) }));
  const toBeCut = QUEUES.flatMap((queue) => {
    const size = lane.rules.queues[queue]?.size ?? 1;
    return Array.from({ length: Math.ceil((waiting[queue] ?? 0) / size) }, (_, index) => ({
      id: `next-${queue}-${index + 1}`,
      read: async () => toPurge(queue, await dispatcher.waitingItems(lane, queue, index * size, size)),
    }));
  });
  return [...withoutJob, ...toBeCut];
}

/** A job that is not stored. */
export async function toJob(dispatcher: Dispatcher, state: LaneState, batch: WaitingBatch): Promise<Job> {
  const { lane, oldestChangeAt } = state;
  const data = { site: lane.site.name, target: lane.name, ...(await batch.read()) };
  const job = new Job(dispatcher.queue, lane.id, data, { timestamp: oldestChangeAt }, batch.id);
  return Object.assign(job, { getState: async () => 'waiting' });
}
