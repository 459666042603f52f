// Items wait in the dispatcher's own sets until a batch is cut, so that they can merge. The board is shown them as the
// batches that they would make now.
import { Job } from 'bullmq';
import type { Dispatcher } from '../../dispatcher/dispatcher.ts';
import { QUEUES, type QueueName, toPurge } from '../../dispatcher/lane/items.ts';
import type { LaneState } from '../../dispatcher/operate/inspect.ts';

export interface WaitingBatch {
  id: string;
  queue: QueueName;
  from: number;
  size: number;
}

export function waitingBatches({ lane, waiting }: LaneState): WaitingBatch[] {
  return QUEUES.flatMap((queue) => {
    const size = lane.rules.queues[queue]?.size ?? 1;
    const length = Math.ceil((waiting[queue] ?? 0) / size);
    return Array.from({ length }, (_, index) => ({
      id: `next-${queue}-${index + 1}`,
      queue,
      from: index * size,
      size,
    }));
  });
}

/** A job that is not stored. */
export async function toJob(dispatcher: Dispatcher, state: LaneState, batch: WaitingBatch): Promise<Job> {
  const { lane, oldestChangeAt } = state;
  const items = await dispatcher.waitingItems(lane, batch.queue, batch.from, batch.size);
  const data = { site: lane.site.name, target: lane.name, ...toPurge(batch.queue, items) };
  const job = new Job(dispatcher.queue, lane.id, data, { timestamp: oldestChangeAt }, batch.id);
  return Object.assign(job, { getState: async () => 'waiting' });
}
