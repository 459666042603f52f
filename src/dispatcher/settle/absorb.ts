// A broad purge absorbs narrower ones only once it is confirmed, so one that waits or fails holds nothing back.

import { SITE_TAG } from '../../purge/tags.ts';
import { loadScript } from '../../redis/script.ts';
import type { Store } from '../../redis/store.ts';
import { type MetadataSummary, type StoredBatch, summarise } from '../lane/batch.ts';
import { type Item, isUnder, QUEUES, type QueueName } from '../lane/items.ts';
import { type Lane, looksUp } from '../lane/lane.ts';
import { siteItem } from '../lane/widening.ts';

const script = loadScript('dispatcher/settle/absorb.lua');
const SCAN_SIZE = 2000;

interface Coverage {
  queues: readonly QueueName[];
  covers(item: Item): boolean;
}

function coverageOf(lane: Lane, { queue, values }: StoredBatch): Coverage | undefined {
  if (queue === 'global' && lane.everything.complete) {
    // A purge of the site's hosts misses the pages of a mapped domain, which only their tags reach.
    const missesTags = lane.target.globalIsPerHost && !looksUp(lane);
    return { queues: missesTags ? ['global', 'prefixes', 'urls'] : QUEUES, covers: () => true };
  }
  if (queue === 'prefixes') {
    const prefixes = new Set(values);
    return { queues: ['prefixes', 'urls'], covers: (item) => isUnder(prefixes, item) };
  }
  if (queue !== 'site') return undefined;
  if (values.includes(siteItem(lane.site).value)) return { queues: ['site', 'tags'], covers: () => true };
  const blogs = values.map((tag) => tag.slice(0, -SITE_TAG.length));
  return { queues: ['tags'], covers: ({ value }) => blogs.some((blog) => value.startsWith(blog)) };
}

/** Returns how many pending items the batch made needless, and a summary of its metadata and theirs. */
export async function absorb(
  store: Store,
  lane: Lane,
  batch: StoredBatch,
): Promise<{ count: number; summary: MetadataSummary }> {
  const coverage = coverageOf(lane, batch);
  const { key } = lane.rules;
  let summary = summarise(batch.metadata);
  let count = 0;
  for (const queue of coverage?.queues ?? []) {
    let cursor = '0';
    do {
      const [next, pairs] = await store.use((redis) => redis.zscan(`${key}:${queue}`, cursor, 'COUNT', SCAN_SIZE));
      cursor = next;
      const values = pairs.filter((value, index) => index % 2 === 0 && coverage?.covers({ queue, value }));
      if (values.length === 0) continue;
      const metadata = await removeCovered(store, lane, batch, queue, values);
      summary = summarise(metadata, summary);
      count += metadata.length;
    } while (cursor !== '0');
  }
  return { count, summary };
}

/** Returns the metadata of those that it removed. */
function removeCovered(
  store: Store,
  lane: Lane,
  batch: StoredBatch,
  queue: QueueName,
  values: string[],
): Promise<string[]> {
  const { key: batchKey, serial, upstreamWatermark } = batch;
  return store.run(script, { key: lane.rules.key, queue, values, batchKey, serial, upstreamWatermark });
}
