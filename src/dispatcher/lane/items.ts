import type { Purge, PurgeKind } from '../../purge/purge.ts';
import { coveringPrefixes } from '../../purge/urls.ts';

/**
 * Pending work waits in one queue for each kind of purge. Tags that cover a whole site or blog have their own,
 * so that they go out before the tags that they absorb. Broadest first.
 */
export const QUEUES = ['global', 'site', 'prefixes', 'urls', 'tags'] as const;
export type QueueName = (typeof QUEUES)[number];

export interface Item {
  queue: QueueName;
  value: string;
}

export const GLOBAL: Item = { queue: 'global', value: '*' };

/** Pending items for one site and target. Past it, they are folded into a broad purge. */
export const MAX_PENDING = 65_536;

export function kindOf(queue: QueueName): PurgeKind {
  return queue === 'site' ? 'tags' : queue;
}

/** `tag` carries the site's prefix, if it has one. */
export function queueOfTag(tag: string, tagPrefix: string): QueueName {
  if (!tag.endsWith('site')) return 'tags';
  return /^(b\d+:)?site$/.test(tagPrefix ? tag.slice(tagPrefix.length + 1) : tag) ? 'site' : 'tags';
}

export function toPurge(queue: QueueName, values: readonly string[]): Purge {
  return queue === 'global' ? { global: true } : { [kindOf(queue)]: values };
}

/** Whether a URL or a longer prefix is under one of the prefixes. */
export function isUnder(prefixes: ReadonlySet<string>, { queue, value }: Item): boolean {
  return coveringPrefixes(value).some((prefix) => prefixes.has(prefix) && (queue === 'urls' || prefix !== value));
}
