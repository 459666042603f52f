import type { Config, SiteConfig } from '../config/config.ts';
import type { Dispatcher } from '../dispatcher/dispatcher.ts';
import type { LaneState } from '../dispatcher/operate/inspect.ts';
import type { History } from '../history/history.ts';
import type { PageIndex } from '../page-index/page-index.ts';
import { addressesOf, type Ownership } from '../purge/ownership.ts';
import type { Checks } from './checks.ts';
import type { Contacts } from './contact.ts';
import { type Problem, problemsOf, type SiteState } from './problems.ts';

export interface HealthParts {
  config: Config;
  dispatcher: Dispatcher;
  contacts: Contacts;
  checks: Checks;
  history: History;
  pageIndex: PageIndex;
  ownership: Ownership;
}

export interface SiteHealth extends SiteState {
  site: SiteConfig;
  /** Set when renders are reported. */
  indexedUrls?: number;
  problems: Problem[];
}

/** Reads how a site stands, from WordPress to each of its targets. */
export async function readHealth(parts: HealthParts, site: SiteConfig): Promise<SiteHealth> {
  const { config, dispatcher, contacts, history, ownership } = parts;
  await Promise.all([contacts.save(), history.save()]);
  const [contact, hasPageCache, lanes] = await Promise.all([
    contacts.of(site.name),
    dispatcher.hasPageCache(site),
    Promise.all(dispatcher.lanesOf(site).map((lane) => dispatcher.inspect(lane))),
  ]);
  const state = {
    name: site.name,
    isOneOfSeveral: config.sites.length > 1,
    windowMs: config.windowMs,
    contact,
    otherAddresses: contact.home && !ownership.ownsUrl(site, contact.home) ? addressesOf(site) : undefined,
    hasPageCache,
    causes: await history.ranking.of(site.name, contact.now, contact.ignored ?? []),
    lanes,
    checks: site.verifyPerHour > 0 ? await parts.checks.of(site.name) : undefined,
    ...(site.reportRenders && (await readIndex(parts.pageIndex, site, lanes))),
  };
  return { ...state, site, problems: problemsOf(state) };
}

export function readEverySite(parts: HealthParts): Promise<SiteHealth[]> {
  return Promise.all(parts.config.sites.map((site) => readHealth(parts, site)));
}

async function readIndex(
  pageIndex: PageIndex,
  site: SiteConfig,
  lanes: readonly LaneState[],
): Promise<Pick<SiteHealth, 'indexedUrls' | 'indexWarning'>> {
  const tagless = lanes.filter(({ lane }) => !lane.target.batchSizes.tags);
  const index = await pageIndex.state(site.name);
  const gap = tagless.length > 0 && pageIndex.gapSince(index, Math.min(...tagless.map(({ flushedAt }) => flushedAt)));
  return {
    indexedUrls: index.urls,
    indexWarning: gap ? `The page index ${gap}, so it may lack some cached pages.` : undefined,
  };
}
