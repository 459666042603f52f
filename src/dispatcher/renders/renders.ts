// Reported renders: they fill the page index, and one that overlapped a change is purged again.
import type { SiteConfig } from '../../config/config.ts';
import type { PageIndex } from '../../page-index/page-index.ts';
import { type Lane, looksUp } from '../lane/lane.ts';
import type { ChangeLog } from './change-log.ts';

/** The report's own journey, which its durations leave out. */
const TRANSIT_MS = 250;

export interface Render {
  url: string;
  tags: readonly string[];
  /** On the clock of `performance.now()`, worked out from durations so that WordPress's clock does not matter. */
  began: number;
}

/** Returns the URLs that must be purged again. */
export async function indexRenders(
  pageIndex: PageIndex,
  changeLog: ChangeLog,
  site: SiteConfig,
  lanes: readonly Lane[],
  renders: readonly Render[],
): Promise<string[]> {
  if (renders.length === 0) return [];

  const laneKeys = lanes.filter(looksUp).map(({ rules }) => rules.key);
  const pages = renders.map(({ url, tags }) => ({ url, tags }));
  const overgrown = await pageIndex.add(site.name, pages, laneKeys);

  // Only now: a change is then either seen here, or looked up in an index that already has these pages.
  const { now, forgottenAt, times } = await changeLog.lastChanges(site, renders);
  const toRedisClock = now - performance.now() - TRANSIT_MS;
  const overlapping = renders.filter(({ began }, index) => {
    const changedAt = Math.max(times[index] ?? 0, forgottenAt);
    return changedAt > 0 && changedAt >= began + toRedisClock;
  });
  return [...overgrown, ...overlapping.map(({ url }) => url)];
}
