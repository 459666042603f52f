// From confirmed purges to the pages that they evicted, once every cache of the site has carried them out.
import type { AuditRecord } from '../audit/entry.ts';
import { toEntry } from '../audit/entry.ts';
import type { SiteConfig } from '../config/config.ts';
import type { HealthParts } from '../health/health.ts';
import type { ReportedPage } from '../page-index/page-index.ts';
import { mayRefetch, ownPages } from '../pages/site-pages.ts';
import { slices } from '../purge/slices.ts';
import { SITE_TAG, withoutPrefix, withPrefix } from '../purge/tags.ts';
import { isUnderPrefix } from '../purge/urls.ts';
import { loadScript } from '../redis/script.ts';
import type { Store } from '../redis/store.ts';
import type { Target } from '../targets/target.ts';

const noteScript = loadScript('page-jobs/note-purged.lua');
const takeScript = loadScript('page-jobs/take-purged.lua');

/** Past this many waiting items, they count as a purge of the whole site. */
const MAX_ITEMS = 10_000;
const TAGS_AT_ONCE = 100;
const REPEAT_TAKES_MS = 1000;
const WHOLE_SITE = 'global *';

export interface Evicted {
  /** The pages of the posts that were edited. */
  edited: string[];
  others: string[];
  /** Whether pages that the index lacks may be among them, such as the home page. */
  isByTag: boolean;
  isWholeSite: boolean;
}

/** Items wait in a set, so that those of one window, of every target and of a page that is purged again all merge. */
export class Evictions {
  readonly #store: Store;
  readonly #parts: HealthParts;

  constructor(store: Store, parts: HealthParts) {
    this.#store = store;
    this.#parts = parts;
  }

  /** `due` is the end of the latest window that the confirmed batch had work from. */
  async note(site: SiteConfig, record: AuditRecord, at: number, due: number): Promise<void> {
    // To fetch those again would only have the next ones purged.
    if (record.causes.every((cause) => cause === 'page-index-full')) return;
    const { history } = this.#parts;
    await history.save();
    const [stories = []] = await history.stories.behind([toEntry('', at, record)]);
    const { tags = [], urls = [], prefixes = [], global, causes } = record;
    const items = [
      ...tags.map((tag) => (withoutPrefix(site.tagPrefix, tag) === SITE_TAG ? WHOLE_SITE : `tag ${tag}`)),
      ...urls.map((url) => `url ${url}`),
      ...prefixes.map((prefix) => `prefix ${prefix}`),
      ...(global ? [WHOLE_SITE] : []),
      ...causes.flatMap((cause) =>
        /^(b\d+:)?post:\d+$/.test(cause) ? `post ${withPrefix(site.tagPrefix, cause)}` : [],
      ),
      ...stories.flatMap(({ link }) => (link ? `link ${link}` : [])),
    ];
    await this.#store.run(noteScript, { site: site.name, items, due, maxItems: MAX_ITEMS, wholeSite: WHOLE_SITE });
  }

  /** What has been evicted from every cache of the site, and has settled there. */
  async take(site: SiteConfig): Promise<Evicted | undefined> {
    const { dispatcher, ownership } = this.#parts;
    const states = await Promise.all(dispatcher.lanesOf(site).map((lane) => dispatcher.inspect(lane)));
    const items = await this.#store.run<string[]>(takeScript, {
      site: site.name,
      // A window that ended before the oldest change that still waits is done everywhere.
      doneBefore: Math.min(...states.map(({ now, oldestChangeAt }) => oldestChangeAt ?? now + 1)),
      settleMs: Math.max(...states.map(({ lane }) => settlingMs(lane.target))),
    });
    if (items.length === 0) return undefined;

    const ofKind = (kind: string): string[] =>
      items.flatMap((item) => (item.startsWith(`${kind} `) ? item.slice(kind.length + 1) : []));
    const isWholeSite = items.includes(WHOLE_SITE);
    const posts = new Set(ofKind('post'));
    const edited = new Set(ownPages(ownership, site, ofKind('link')));
    const others = new Set<string>();
    for await (const page of this.#pagesWith(site, ofKind('tag'), ofKind('url'), ofKind('prefix'))) {
      if (mayRefetch(page)) (posts.has(ownPostOf(page) ?? '') ? edited : others).add(page.url);
    }
    const isByTag = isWholeSite || ofKind('tag').length > 0;
    return { edited: [...edited], others: [...others].filter((url) => !edited.has(url)), isByTag, isWholeSite };
  }

  /** Only what the index has, since a purged URL may be a file's. */
  async *#pagesWith(
    site: SiteConfig,
    tags: string[],
    urls: string[],
    prefixes: string[],
  ): AsyncGenerator<ReportedPage> {
    const { pageIndex } = this.#parts;
    for (const slice of slices(tags, TAGS_AT_ONCE)) {
      for await (const pages of pageIndex.pages(site.name, slice)) yield* pages;
    }
    for (const url of urls) {
      const known = await pageIndex.tagsOf(site.name, url);
      if (known) yield { url, tags: known };
    }
    if (prefixes.length === 0) return;
    for await (const pages of pageIndex.pages(site.name, 'all')) {
      yield* pages.filter(({ url }) => prefixes.some((prefix) => isUnderPrefix(url, prefix)));
    }
  }
}

/** Until a purge has been repeated, the edge may refill a page from a tier that is still stale. */
function settlingMs({ settleMs = 0, repeatAfterMs }: Target): number {
  return settleMs + (repeatAfterMs?.tags ? repeatAfterMs.tags + REPEAT_TAKES_MS : 0);
}

/** A post's own page has that post's tag before any other post's. */
function ownPostOf({ tags }: ReportedPage): string | undefined {
  const isList = tags.some((tag) => /(^|:)(template:(home|archive|search)|feed|sitemap)$/.test(tag));
  return isList ? undefined : tags.find((tag) => /(^|:)post:\d+$/.test(tag));
}
