import type { QueueName } from './items.ts';

/** One queue's items, as enqueue.lua takes them. */
export interface Work {
  queue: QueueName;
  values: string[];
  causes: string[];
  /** The values that overtake bulk work. */
  priority: string[] | 'all';
}

/** When that work changed, and which windows it belongs to. */
export interface Stamp {
  changedAt: number;
  serial: number;
  /** The end of its earliest window, which gives it its place in the queue. */
  due: number;
  /** The end of its latest window. */
  lastDue: number;
}
