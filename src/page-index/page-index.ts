import { hash } from 'node:crypto';
import type { Config } from '../config/config.ts';
import { loadScript } from '../redis/script.ts';
import type { Store } from '../redis/store.ts';

/** The share of the index open to pages that anyone can invent, so that a flood of them displaces no real page. */
const LOW_PRIORITY_SHARE = 0.2;
/** Tags that a page may gather over several renders before it is purged to begin afresh. */
const MAX_GATHERED_TAGS = 1000;
const CHUNK = 1000;
/** Pages for one script, so that a large report does not hold Redis for long. */
const PAGES_AT_ONCE = 100;

const addScript = loadScript('page-index/add.lua');
const expireScript = loadScript('page-index/expire.lua');

/** Completes the sentence "The page index …". */
export type Gap = 'is new' | 'is full' | 'was lost' | 'missed some renders';

export interface ReportedPage {
  url: string;
  tags: readonly string[];
  /** When a purge last covered it, or 0. */
  changedAt: number;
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

function spellings(url: string): string[] {
  const respell = (spell: (escapes: string) => string): string => url.replace(/(?:%[89a-f][0-9a-f])+/gi, spell);
  return [
    respell((escapes) => escapes.toLowerCase()),
    respell((escapes) => escapes.toUpperCase()),
    respell((escapes) => Buffer.from(escapes.replaceAll('%', ''), 'hex').toString()),
  ];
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

  /** Returns URLs that the caller must purge, because the index no longer knows all their tags. */
  async add(site: string, pages: readonly ReportedPage[]): Promise<string[]> {
    const toPurge: string[] = [];
    for (let first = 0; first < pages.length; first += PAGES_AT_ONCE) {
      toPurge.push(...(await this.#add(site, pages.slice(first, first + PAGES_AT_ONCE))));
    }
    return toPurge;
  }

  async markGap(site: string, gap: Gap): Promise<void> {
    await this.#add(site, [], gap);
  }

  /** Also drops expired pages. */
  state(site: string): Promise<IndexState> {
    return this.#store.run(expireScript, { key: this.#key(site), ttlMs: this.#limits.ttlMs });
  }

  /** Why an edge that was last emptied at `flushedAt` may hold pages that the index lacks, if it may. */
  gapSince({ now, gapAt = now, gapReason = 'is new' }: IndexState, flushedAt: number): Gap | undefined {
    return gapAt >= Math.max(flushedAt, now - this.#limits.ttlMs) ? gapReason : undefined;
  }

  /** The URLs that carry any of the tags, each once, some at a time. */
  async *urls(site: string, tags: readonly string[] | 'all'): AsyncGenerator<string[]> {
    const key = this.#key(site);
    const ids = await this.#store.use((redis) =>
      tags === 'all' ? redis.hkeys(`${key}:pages`) : redis.sunion(tags.map((tag) => `${key}:tag:${tag}`)),
    );
    for (let first = 0; first < ids.length; first += CHUNK) {
      const pages = await this.#store.use((redis) => redis.hmget(`${key}:pages`, ...ids.slice(first, first + CHUNK)));
      const urls = pages.flatMap((page) => page?.split(' ', 1) ?? []);
      if (urls.length > 0) yield urls;
    }
  }

  /** The spellings that these URLs were reported in. WordPress writes escapes in lower case, and browsers in upper. */
  async spellingsOf(site: string, urls: readonly string[]): Promise<string[]> {
    const candidates = urls.filter((url) => url.includes('%')).flatMap(spellings);
    if (candidates.length === 0) return [];
    const pages = await this.#store.use((redis) => redis.hmget(`${this.#key(site)}:pages`, ...candidates.map(idOf)));
    return candidates.filter((_url, index) => pages[index]);
  }

  async tagsOf(site: string, url: string): Promise<string[] | undefined> {
    const page = await this.#store.use((redis) => redis.hget(`${this.#key(site)}:pages`, idOf(url)));
    return page?.trim().split(' ').slice(1);
  }

  #add(site: string, pages: readonly ReportedPage[], gap?: Gap): Promise<string[]> {
    const { maxUrls } = this.#limits;
    return this.#store.run(addScript, {
      key: this.#key(site),
      pages: pages.map((page) => ({ ...page, id: idOf(page.url), lowPriority: isLowPriority(page) })),
      gap,
      maxUrls,
      maxLowPriority: Math.ceil(maxUrls * LOW_PRIORITY_SHARE),
      maxTags: MAX_GATHERED_TAGS,
    });
  }

  #key(site: string): string {
    return this.#store.key('index', site);
  }
}
