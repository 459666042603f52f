import type { Dependencies } from '../dependencies.ts';
import { kindOf, type QueueName, toPurge } from './items.ts';
import type { Lane } from './lane.ts';

export interface Fold {
  queue: QueueName;
  count: number;
}

/** A fold evicts more than was asked for, so it is never done in silence. */
export function announceFolds({ audit, events }: Dependencies, lane: Lane, folds: readonly Fold[]): void {
  for (const { queue, count } of folds) {
    const [into] = lane.rules.queues[queue]?.foldInto ?? [];
    const labels = { site: lane.site.name, target: lane.name };
    events.emit('folded', { ...labels, items: count });
    audit.notice({
      ...labels,
      ...(into && toPurge(into.queue, [into.value])),
      causes: ['folded'],
      message: `${count} waiting ${kindOf(queue)} were too many to send within 5 minutes, and were folded into one broad purge.`,
    });
  }
}
