// What the continuous checks of a site's pages have found in the last day.
import { z } from 'zod';
import type { Store } from '../redis/store.ts';

const HOUR_MS = 3_600_000;
const HOURS = 24;

export const checkCounts = z.object({
  checked: z.int().describe('Pages that were found fresh or stale'),
  stale: z.int(),
  unjudged: z.int().describe('Further pages, of which nothing could be said'),
});

export type CheckCounts = z.output<typeof checkCounts>;

export class Checks {
  readonly #store: Store;

  constructor(store: Store) {
    this.#store = store;
  }

  async note(site: string, verdict: 'fresh' | 'stale' | 'unjudged'): Promise<void> {
    const key = this.#key(site, 0);
    await this.#store.use((redis) =>
      Promise.all([redis.hincrby(key, verdict, 1), redis.pexpire(key, HOURS * HOUR_MS)]),
    );
  }

  async of(site: string): Promise<CheckCounts> {
    const hours = await this.#store.use((redis) =>
      Promise.all(Array.from({ length: HOURS }, (_, hoursAgo) => redis.hgetall(this.#key(site, hoursAgo)))),
    );
    const sum = (verdict: string): number => hours.reduce((total, hour) => total + Number(hour[verdict] ?? 0), 0);
    return { checked: sum('fresh') + sum('stale'), stale: sum('stale'), unjudged: sum('unjudged') };
  }

  /** A hash of an hour's counts. The 1 is the format's version. */
  #key(site: string, hoursAgo: number): string {
    return this.#store.key('checks1', site, `${Math.floor(Date.now() / HOUR_MS) - hoursAgo}`);
  }
}
