// Chooses the pages that are checked continuously: in turn, one that was just purged and the one longest unchecked.
import type { SiteConfig } from '../config/config.ts';
import type { Listing } from '../pages/sitemaps.ts';
import { slices } from '../purge/slices.ts';
import { loadScript } from '../redis/script.ts';
import type { Store } from '../redis/store.ts';

const script = loadScript('verify/sample.lua');

const HOUR_MS = 3_600_000;
/** How often the site's pages are listed again. */
const LIST_EVERY_MS = 6 * HOUR_MS;
/** A listing that fails is tried again after the time of this many checks. */
const CHECKS_TO_RELIST = 10;
const MAX_PURGED = 200;
const MAX_AT_ONCE = 20;
const AT_ONCE = 1000;

export interface Sample {
  urls: string[];
  /** Whether the list of pages is due to be made again. */
  needsList: boolean;
  nextInMs: number;
}

/** The 1 in its keys is the format's version. */
export class Sampler {
  readonly #store: Store;

  constructor(store: Store) {
    this.#store = store;
  }

  /** The pages that are due now. All sidecars share the site's rate. */
  take(site: SiteConfig): Promise<Sample> {
    const gapMs = HOUR_MS / site.verifyPerHour;
    const relistMs = Math.ceil(Math.min(CHECKS_TO_RELIST * gapMs, LIST_EVERY_MS));
    return this.#store.run(script, { key: this.#key(site), gapMs, maxAtOnce: MAX_AT_ONCE, relistMs });
  }

  /** `urls` are the most important first. */
  async notePurged(site: SiteConfig, urls: readonly string[]): Promise<void> {
    if (urls.length === 0) return;
    const key = `${this.#key(site)}:purged`;
    const scored = urls.slice(0, MAX_PURGED).flatMap((url, rank) => [Date.now() - rank, url]);
    await this.#store.use((redis) =>
      Promise.all([redis.zadd(key, ...scored), redis.zremrangebyrank(key, 0, -MAX_PURGED - 1)]),
    );
  }

  /** Pages that were known keep the time of their last check. */
  async setPages(site: SiteConfig, { urls, hasFailed }: Listing): Promise<void> {
    const key = `${this.#key(site)}:checked`;
    for (const slice of slices(urls, AT_ONCE)) {
      await this.#store.use((redis) => redis.zadd(key, 'NX', ...slice.flatMap((url) => [0, url])));
    }
    if (hasFailed) return;

    const current = new Set(urls);
    const known = await this.#store.use((redis) => redis.zrange(key, '0', '-1'));
    const gone = known.filter((url) => !current.has(url));
    for (const slice of slices(gone, AT_ONCE)) await this.#store.use((redis) => redis.zrem(key, ...slice));
    await this.#store.use((redis) => redis.hset(this.#key(site), 'listAt', Date.now() + LIST_EVERY_MS));
  }

  #key(site: SiteConfig): string {
    return this.#store.key('samples1', site.name);
  }
}
