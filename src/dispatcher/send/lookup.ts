// Tags on an edge that knows none: a batch of tags becomes the URLs that were reported with them.
import type { Outcome } from '../../targets/target.ts';
import type { Dependencies } from '../dependencies.ts';
import { type StoredBatch, summarise } from '../lane/batch.ts';
import { forwardWork } from '../lane/forward.ts';
import { GLOBAL, type QueueName } from '../lane/items.ts';
import type { Lane } from '../lane/lane.ts';
import { siteItem } from '../lane/widening.ts';
import type { Work } from '../lane/work.ts';

const CAUSES_KEPT = 5;

/** Some of a batch's tags. */
interface Part extends Pick<StoredBatch, 'values' | 'metadata'> {
  hasPriority: boolean;
}

/** `flushedAt` is when the edge was last emptied: pages that the index missed before then are gone. */
export async function lookUp(deps: Dependencies, lane: Lane, batch: StoredBatch, flushedAt: number): Promise<Outcome> {
  const { site } = lane;
  const forward = (part: Part, queue: QueueName, values: string[]): Promise<void> => {
    const { changedAt, lastDue, causes } = summarise(part.metadata);
    const cause = causes.slice(0, CAUSES_KEPT).join(',');
    const work: Work = { queue, values, causes: values.map(() => cause), priority: part.hasPriority ? 'all' : [] };
    return forwardWork(deps, lane, work, {
      changedAt,
      serial: batch.serial,
      due: batch.due,
      // A tag with a later change stays pending for it, so its URLs need not.
      lastDue: Math.min(lastDue, batch.upstreamWatermark - 1),
    });
  };

  const whole = { ...batch, hasPriority: false };
  const wholeSite = batch.values.includes(siteItem(site).value);
  const gap = deps.pageIndex.gapSince(await deps.pageIndex.state(site.name), flushedAt);
  const canFlush = lane.everything.complete && lane.everything.items.includes(GLOBAL);
  if (canFlush && (gap || wholeSite)) {
    await forward(whole, GLOBAL.queue, [GLOBAL.value]);
    return { result: 'done', message: `Widened to the whole site${gap ? `, because the page index ${gap}` : ''}.` };
  }

  const found = new Set<string>();
  for (const part of wholeSite ? [whole] : partsOf(batch)) {
    for await (const pages of deps.pageIndex.pages(site.name, wholeSite ? 'all' : part.values)) {
      const urls = pages.map(({ url }) => url);
      await forward(part, 'urls', urls);
      for (const url of urls) found.add(url);
    }
  }
  return {
    result: 'done',
    objects: found.size === 0 && !gap ? 0 : undefined,
    message: `The page index has ${found.size} ${found.size === 1 ? 'URL' : 'URLs'} for these tags.`,
    warning:
      gap &&
      `The page index ${gap}, and this edge has no broad purge. Pages that it lacks stay cached until they expire. To end this, empty the cache and mark the target as emptied.`,
  };
}

/** The bulk work, and each window's priority tags, so that an editor's URLs overtake an import's as the tags did. */
function partsOf({ values, metadata, priority = values }: StoredBatch): Part[] {
  const parts = new Map<number, Part>();
  values.forEach((value, index) => {
    const entry = metadata[index] ?? '';
    const hasPriority = priority.includes(value);
    const window = hasPriority ? summarise([entry]).lastDue : 0;
    const part = parts.get(window) ?? { values: [], metadata: [], hasPriority };
    part.values.push(value);
    part.metadata.push(entry);
    parts.set(window, part);
  });
  return [...parts].sort(([a], [b]) => a - b).map(([, part]) => part);
}
