// Tags on an edge that knows none: a batch of tags becomes the URLs that were reported with them.
import type { Outcome } from '../../targets/target.ts';
import type { Dependencies } from '../dependencies.ts';
import { type StoredBatch, summarise } from '../lane/batch.ts';
import { announceFolds } from '../lane/folds.ts';
import { GLOBAL, type QueueName } from '../lane/items.ts';
import type { Lane } from '../lane/lane.ts';
import { siteItem } from '../lane/widening.ts';
import type { Work } from '../lane/work.ts';
import { forwardWork } from './forward.ts';

const CAUSES_KEPT = 5;

/** `flushedAt` is when the edge was last emptied: pages that the index missed before then are gone. */
export async function lookUp(deps: Dependencies, lane: Lane, batch: StoredBatch, flushedAt: number): Promise<Outcome> {
  const { site } = lane;
  const { changedAt, lastDue, causes } = summarise(batch.metadata);
  const forward = async (queue: QueueName, values: string[]): Promise<void> => {
    const cause = causes.slice(0, CAUSES_KEPT).join(',');
    const work: Work = { queue, values, causes: values.map(() => cause), priority: 'all' };
    const stamp = {
      changedAt,
      serial: batch.serial,
      due: batch.due,
      lastDue: Math.min(lastDue, batch.upstreamWatermark - 1),
    };
    announceFolds(deps, lane, await forwardWork(deps.store, lane, work, stamp));
  };

  const wholeSite = batch.values.includes(siteItem(site).value);
  const gap = deps.pageIndex.gapSince(await deps.pageIndex.state(site.name), flushedAt);
  const canFlush = lane.everything.complete && lane.everything.items.includes(GLOBAL);
  if (canFlush && (gap || wholeSite)) {
    await forward(GLOBAL.queue, [GLOBAL.value]);
    return { result: 'done', message: `Widened to the whole site${gap ? `, because the page index ${gap}` : ''}.` };
  }

  let count = 0;
  for await (const urls of deps.pageIndex.urls(site.name, wholeSite ? 'all' : batch.values)) {
    await forward('urls', urls);
    count += urls.length;
  }
  return {
    result: 'done',
    message: `The page index has ${count} ${count === 1 ? 'URL' : 'URLs'} for these tags.`,
    warning:
      gap &&
      `The page index ${gap}, and this edge has no broad purge. Pages that it lacks stay cached until they expire. To end this, empty the cache and mark the target as emptied.`,
  };
}
