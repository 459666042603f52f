import { hash } from 'node:crypto';
import type { Config } from '../config/config.ts';
import { slices } from '../purge/slices.ts';
import { NON_ASCII_ESCAPES } from '../purge/urls.ts';
import { loadScript } from '../redis/script.ts';
import type { Store } from '../redis/store.ts';

/** The share of the index open to pages that anyone can invent, so that a flood of them displaces no real page. */
const LOW_PRIORITY_SHARE = 0.2;
/** Tags that a page may gather over several renders before it is purged to begin afresh. */
const MAX_GATHERED_TAGS = 1000;
const CHUNK = 1000;
/** The tags for one script, so that a large report does not hold Redis for long. A page counts as some more. */
const TAGS_AT_ONCE = 5000;
const TAGS_A_PAGE = 100;

const addScript = loadScript('page-index/add.lua');
const excessScript = loadScript('page-index/excess.lua');
const markPurgedScript = loadScript('page-index/mark-purged.lua');
const expireScript = loadScript('page-index/expire.lua');

/** Completes the sentence "The page index …". */
export type Gap = 'is new' | 'is full' | 'was lost' | 'missed some renders';

export interface ReportedPage {
  url: string;
  tags: readonly string[];
}

/** Pages for which the index has no room. A Redis that evicts keys may have lost a page's URL. */
export interface Excess {
  now: number;
  pages: { id: string; reportedAt: number; url?: string }[];
}

export interface IndexState {
  now: number;
  urls: number;
  gapAt?: number;
  gapReason?: Gap;
}

/** A 63-bit number, which Redis stores in a set far more tightly than a URL. */
function idOf(url: string): string {
  return `${hash('sha256', url, 'buffer').readBigUInt64BE() >> 1n}`;
}

/** As a crawler may request it. */
function unescaped(url: string): string {
  return url.replace(NON_ASCII_ESCAPES, (escapes) => Buffer.from(escapes.replaceAll('%', ''), 'hex').toString());
}

function readPage(stored: string): { url: string; tags: string[] } {
  const [url = '', ...tags] = stored.trim().split(' ');
  return { url, tags };
}

function isLowPriority({ url, tags }: ReportedPage): boolean {
  return url.includes('?') || tags.some((tag) => tag.endsWith('template:404'));
}

/** Which cached URLs carry which tags, for edges that cannot tell. */
export class PageIndex {
  readonly #store: Store;
  readonly #limits: Config['pageIndex'];

  constructor(store: Store, limits: Config['pageIndex']) {
    this.#store = store;
    this.#limits = limits;
  }

  /** `lanes` are the keys of those that use the index. Returns URLs that the caller must purge, as they have too many tags. */
  async add(site: string, pages: readonly ReportedPage[], lanes: readonly string[]): Promise<string[]> {
    const toPurge: string[] = [];
    for (const slice of slices(pages, TAGS_AT_ONCE, ({ tags }) => tags.length + TAGS_A_PAGE)) {
      while (slice.length > 0) {
        const { added, overgrown } = await this.#add(site, slice, lanes);
        slice.splice(0, added);
        toPurge.push(...overgrown);
      }
    }
    return toPurge;
  }

  /** `cutAt` is when the batch that purged them was cut. */
  async markPurged(site: string, lane: string, urls: readonly string[], cutAt: number): Promise<void> {
    await this.#store.run(markPurgedScript, { key: this.#key(site), lane, ids: urls.map(idOf), cutAt });
  }

  /** `purged` are pages of an earlier result whose purges are now waiting, so that the index may forget them. */
  nextExcess(site: string, purged: Excess['pages'] = []): Promise<Excess> {
    const { maxUrls } = this.#limits;
    const maxLowPriority = Math.ceil(maxUrls * LOW_PRIORITY_SHARE);
    return this.#store.run(excessScript, { key: this.#key(site), maxUrls, maxLowPriority, purged });
  }

  async markGap(site: string, gap: Gap): Promise<void> {
    await this.#add(site, [], [], gap);
  }

  /** Also drops expired pages. */
  state(site: string): Promise<IndexState> {
    return this.#store.run(expireScript, { key: this.#key(site), ttlMs: this.#limits.ttlMs });
  }

  /** Why an edge that was last emptied at `flushedAt` may hold pages that the index lacks, if it may. */
  gapSince({ now, gapAt = now, gapReason = 'is new' }: IndexState, flushedAt: number): Gap | undefined {
    return gapAt >= Math.max(flushedAt, now - this.#limits.ttlMs) ? gapReason : undefined;
  }

  /** The pages that carry any of the tags, each once, some at a time. */
  async *pages(site: string, tags: readonly string[] | 'all'): AsyncGenerator<ReportedPage[]> {
    const key = this.#key(site);
    const seen = new Set<string>();
    for await (const found of tags === 'all' ? this.#allIds(key) : this.#idsWith(key, tags)) {
      const unseen = found.filter((id) => !seen.has(id) && seen.add(id));
      for (const ids of slices(unseen, CHUNK)) {
        const stored = await this.#store.use((redis) => redis.hmget(`${key}:pages`, ...ids));
        const pages = stored.flatMap((page) => (page ? readPage(page) : []));
        if (pages.length > 0) yield pages;
      }
    }
  }

  /** Those of the URLs that were reported with raw characters in place of their escapes, spelt that way. */
  async rawSpellingsOf(site: string, urls: readonly string[]): Promise<string[]> {
    const reported: string[] = [];
    const candidates = new Set(urls.filter((url) => unescaped(url) !== url).map(unescaped));
    for (const slice of slices(candidates, CHUNK)) {
      const pages = await this.#store.use((redis) => redis.hmget(`${this.#key(site)}:pages`, ...slice.map(idOf)));
      reported.push(...slice.filter((_url, index) => pages[index]));
    }
    return reported;
  }

  async tagsOf(site: string, url: string): Promise<string[] | undefined> {
    const page = await this.#store.use((redis) => redis.hget(`${this.#key(site)}:pages`, idOf(url)));
    return page === null ? undefined : readPage(page).tags;
  }

  async *#allIds(key: string): AsyncGenerator<string[]> {
    let cursor = '0';
    do {
      const [next, pairs] = await this.#store.use((redis) => redis.hscan(`${key}:pages`, cursor, 'COUNT', CHUNK));
      yield pairs.filter((_value, index) => index % 2 === 0);
      cursor = next;
    } while (cursor !== '0');
  }

  /** By scans, since a tag can be on every page. */
  async *#idsWith(key: string, tags: readonly string[]): AsyncGenerator<string[]> {
    let scans = tags.map((tag) => ({ set: `${key}:tag:${tag}`, cursor: '0' }));
    while (scans.length > 0) {
      const count = Math.ceil((10 * CHUNK) / Math.max(scans.length, 10));
      const steps = await this.#store.use((redis) =>
        Promise.all(scans.map(({ set, cursor }) => redis.sscan(set, cursor, 'COUNT', count))),
      );
      yield steps.flatMap(([, ids]) => ids);
      scans = scans
        .map(({ set }, index) => ({ set, cursor: steps[index]?.[0] ?? '0' }))
        .filter(({ cursor }) => cursor !== '0');
    }
  }

  #add(
    site: string,
    pages: readonly ReportedPage[],
    lanes: readonly string[],
    gap?: Gap,
  ): Promise<{ added: number; overgrown: string[] }> {
    return this.#store.run(addScript, {
      key: this.#key(site),
      pages: pages.map((page) => ({ ...page, id: idOf(page.url), lowPriority: isLowPriority(page) })),
      lanes,
      gap,
      maxTags: MAX_GATHERED_TAGS,
    });
  }

  #key(site: string): string {
    return this.#store.key('index', site);
  }
}
