import type { AuditLog } from '../audit/audit-log.ts';
import type { AuditEntry } from '../audit/entry.ts';
import type { SiteConfig } from '../config/config.ts';
import { storyMatcher } from '../history/search.ts';
import { type DescribedChange, describeChanges, type Stories } from '../history/stories.ts';
import { SITE_TAG, withPrefix } from '../purge/tags.ts';
import { coveringPrefixes, spellingsOf } from '../purge/urls.ts';

export interface LastPurge {
  entry: AuditEntry;
  /** Those of the entry's changes that reached this page, as far as that is known. */
  changes: DescribedChange[];
}

/** The latest purge that covered a page. `unconfirmed` are the batches that the log does not hold yet. */
export async function lastPurgeOf(
  { audit, stories }: { audit: AuditLog; stories: Stories },
  site: SiteConfig,
  page: { url: string; tags: readonly string[] },
  unconfirmed: readonly AuditEntry[] = [],
): Promise<LastPurge | undefined> {
  const tags = new Set([withPrefix(site.tagPrefix, SITE_TAG), ...page.tags]);
  const [urls, prefixes] = [spellingsOf(page.url), coveringPrefixes(page.url)];
  const isAboutPage = await storyMatcher(stories, { url: page.url });
  const covers = (entry: AuditEntry): boolean =>
    entry.site === site.name &&
    entry.outcome !== 'notice' &&
    (entry.global ||
      entry.tags.some((tag) => tags.has(tag)) ||
      entry.urls.some((url) => urls.includes(url)) ||
      entry.prefixes.some((prefix) => prefixes.includes(prefix)) ||
      (page.tags.length === 0 && isAboutPage?.(entry) === true));

  const entry = unconfirmed.find(covers) ?? (await first(audit.entries(), covers));
  if (!entry) return undefined;
  const [behind = []] = await stories.behind([entry]);
  const reached = behind.filter((story) => story.tags?.some((tag) => tags.has(tag)) ?? true);
  return { entry, changes: describeChanges(reached.length > 0 ? reached : behind) };
}

async function first<Item>(items: AsyncIterable<Item>, matches: (item: Item) => boolean): Promise<Item | undefined> {
  for await (const item of items) if (matches(item)) return item;
  return undefined;
}
