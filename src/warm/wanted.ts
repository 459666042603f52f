// Which pages visitors want most. Hits never reach WordPress, so it goes by how often they have had one rendered.
import type { SiteConfig } from '../config/config.ts';
import { slices } from '../purge/slices.ts';
import { ifAvailable, type Store } from '../redis/store.ts';

const MAX_PAGES = 10_000;
const AT_ONCE = 1000;

export class Wanted {
  readonly #store: Store;

  constructor(store: Store) {
    this.#store = store;
  }

  async note(site: SiteConfig, urls: readonly string[]): Promise<void> {
    if (urls.length === 0) return;
    const key = this.#key(site);
    await ifAvailable(
      this.#store.use((redis) =>
        Promise.all([...urls.map((url) => redis.zincrby(key, 1, url)), redis.zremrangebyrank(key, 0, -MAX_PAGES - 1)]),
      ),
    );
  }

  /** The most wanted first, and otherwise in the order given. */
  async ranked(site: SiteConfig, urls: readonly string[]): Promise<{ url: string; renders: number }[]> {
    const pages: { url: string; renders: number }[] = [];
    for (const slice of slices(urls, AT_ONCE)) {
      const counts = await this.#store.use((redis) => redis.zmscore(this.#key(site), ...slice));
      pages.push(...slice.map((url, index) => ({ url, renders: Number(counts[index]) })));
    }
    return pages.sort((a, b) => b.renders - a.renders);
  }

  /** A sorted set of URL -> renders. The 1 is the format's version. */
  #key(site: SiteConfig): string {
    return this.#store.key('wanted1', site.name);
  }
}
