// A broad purge absorbs narrower ones only once it is confirmed, so one that waits or fails holds nothing back.
import { SITE_TAG } from '../purge/tags.ts';
import type { Store } from '../redis/store.ts';
import { type Origin, originOf, type StoredBatch } from './batch.ts';
import { type Item, isUnder, QUEUES, type QueueName } from './items.ts';
import type { Lane } from './lane.ts';
import { scripts } from './scripts.ts';
import { siteItem } from './widening.ts';

const SCAN_SIZE = 2000;

interface Coverage {
  queues: readonly QueueName[];
  covers(item: Item): boolean;
}

function coverageOf(lane: Lane, { queue, values }: StoredBatch): Coverage | undefined {
  if (queue === 'global' && lane.everything.complete) return { queues: QUEUES, covers: () => true };
  if (queue === 'prefixes') {
    const prefixes = new Set(values);
    return { queues: ['prefixes', 'urls'], covers: (item) => isUnder(prefixes, item) };
  }
  if (queue !== 'site') return undefined;
  if (values.includes(siteItem(lane.site).value)) return { queues: ['site', 'tags'], covers: () => true };
  const blogs = values.map((tag) => tag.slice(0, -SITE_TAG.length));
  return { queues: ['tags'], covers: ({ value }) => blogs.some((blog) => value.startsWith(blog)) };
}

/** Returns how many pending items the batch made needless, and its origin with theirs added. */
export async function absorb(store: Store, lane: Lane, batch: StoredBatch): Promise<{ count: number; origin: Origin }> {
  const coverage = coverageOf(lane, batch);
  const { key } = lane.rules;
  let origin = originOf(batch.notes);
  let count = 0;
  for (const queue of coverage?.queues ?? []) {
    let cursor = '0';
    do {
      const [next, pairs] = await store.use((redis) => redis.zscan(`${key}:${queue}`, cursor, 'COUNT', SCAN_SIZE));
      cursor = next;
      const values = pairs.filter((value, index) => index % 2 === 0 && coverage?.covers({ queue, value }));
      if (values.length === 0) continue;
      const { key: batchKey, serial, horizon } = batch;
      const notes = await store.run<string[]>(scripts.absorb, { key, queue, values, batchKey, serial, horizon });
      origin = originOf(notes, origin);
      count += notes.length;
    } while (cursor !== '0');
  }
  return { count, origin };
}
