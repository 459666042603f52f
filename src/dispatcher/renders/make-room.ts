// A page leaves a full index by being purged. The index then still knows every cached page, however much junk arrives.
import type { SiteConfig } from '../../config/config.ts';
import type { Dependencies } from '../dependencies.ts';
import { forwardWork } from '../lane/forward.ts';
import { MAX_PENDING } from '../lane/items.ts';
import { type Lane, looksUp } from '../lane/lane.ts';
import type { Work } from '../lane/work.ts';

/** The rest is left to the next call. */
const MAX_ROUNDS = 20;
const CAUSE = 'page-index-full';
/** Later than any change, so that no purge that is already on its way is taken to cover these pages. */
const LATEST_SERIAL = 9e13;

/** Returns the lanes that were given work. */
export async function makeRoom(deps: Dependencies, site: SiteConfig, siteLanes: readonly Lane[]): Promise<Lane[]> {
  const { store, pageIndex } = deps;
  let { now, pages } = await pageIndex.nextExcess(site.name);
  if (pages.length === 0) return [];
  const lanes = withUpstream(siteLanes.filter(looksUp), siteLanes);
  for (let round = 0; round < MAX_ROUNDS && pages.length > 0; round++) {
    const values = pages.flatMap(({ url }) => url ?? []);
    const work: Work = { queue: 'urls', values, causes: values.map(() => CAUSE), priority: [] };
    const stamp = { changedAt: now, serial: LATEST_SERIAL, due: now, lastDue: now };
    for (const lane of lanes) {
      // Half of the lane is kept for changes, and for the URLs that their tags stand for.
      const hasRoom = (await store.use((redis) => redis.zcard(`${lane.rules.key}:urls`))) < MAX_PENDING / 2;
      // A tag that waits to be looked up will no longer find these pages, so they stand for it.
      if (hasRoom) await forwardWork(deps, lane, work, stamp, { beforeTags: looksUp(lane) });
      else await pageIndex.markGap(site.name, 'is full');
    }
    ({ now, pages } = await pageIndex.nextExcess(site.name, pages));
  }
  return lanes;
}

/** Those that go first come first. A page that was refilled from one of them would not be rendered and reported again. */
function withUpstream(lanes: readonly Lane[], siteLanes: readonly Lane[]): Lane[] {
  const upstreamOf = ({ after }: Lane): Lane[] => siteLanes.filter(({ name }) => after.includes(name));
  return [...new Set(lanes.flatMap((lane) => [...withUpstream(upstreamOf(lane), siteLanes), lane]))];
}
