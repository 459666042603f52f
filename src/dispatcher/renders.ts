// Reported renders: they fill the page index, and one that overlapped a change is purged again.
import type { SiteConfig } from '../config/config.ts';
import type { PageIndex } from '../page-index/page-index.ts';
import type { Dispatcher } from './dispatcher.ts';

/** The report's own journey, which its durations leave out. */
const TRANSIT_MS = 250;

export interface Render {
  url: string;
  tags: readonly string[];
  /** On the clock of `performance.now()`, worked out from durations so that WordPress's clock does not matter. */
  began: number;
}

export async function recordRenders(
  { dispatcher, pageIndex }: { dispatcher: Dispatcher; pageIndex: PageIndex },
  site: SiteConfig,
  renders: readonly Render[],
): Promise<void> {
  const { history } = dispatcher;
  if (renders.length === 0) return;

  const before = await history.lastChanges(site, renders);
  const pages = renders.map(({ url, tags }, index) => ({ url, tags, changedAt: before.times[index] ?? 0 }));
  const overgrown = await pageIndex.add(site.name, pages);

  // Read again: a change is then either seen here, or looked up in an index that already has these pages.
  const { now, forgottenAt, times } = await history.lastChanges(site, renders);
  const toRedisClock = now - performance.now() - TRANSIT_MS;
  const overlapping = renders.filter(({ began }, index) => {
    const changedAt = Math.max(times[index] ?? 0, forgottenAt);
    return changedAt > 0 && changedAt >= began + toRedisClock;
  });
  const urls = [...overgrown, ...overlapping.map(({ url }) => url)];
  if (urls.length > 0) await dispatcher.submit({ site, changes: [{ cause: 'slow-render', urls }], repeat: true });
}
