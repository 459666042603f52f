// What has purged a site in the last day, by how much of its cache each cause has emptied.
import { z } from 'zod';
import { loadScript } from '../redis/script.ts';
import type { Store } from '../redis/store.ts';
import type { Cause } from './cause.ts';

const script = loadScript('history/count-causes.lua');

const HOUR_MS = 3_600_000;
const HOURS = 24;
/** For each site. Past it, the cause that has emptied least makes way. */
const MAX_CAUSES = 100;
/** A cause is a storm when it has emptied the cache this many times over in a day, and has not stopped for an hour. */
const STORM_EMPTYINGS = 20;

const REACHES = [
  [0.9, 'every page'],
  [0.4, 'most pages'],
  [0.04, 'some pages'],
  [0, 'a few pages'],
] as const;

export const rankedCause = z.object({
  text: z.string(),
  source: z.string().nullable().describe('The plugin or theme that made the last such write'),
  file: z.string().nullable().describe('The file that made it, from wp-content'),
  name: z.string().nullable().describe("The name by which the plugin's page can ignore it"),
  keys: z.array(z.string()).describe('The keys that changed last, if it is an array of settings'),
  times: z.int().describe('Changes in the last 24 hours'),
  reach: z.enum(REACHES.map(([, words]) => words)).describe('An estimate of what one change purges'),
  emptied: z.number().describe('An estimate of how many times over it has emptied the cache'),
  last_at: z.iso.datetime(),
  storm: z.boolean(),
  ignored: z.boolean().describe('The owner has since told the plugin to ignore it'),
});

export type RankedCause = z.output<typeof rankedCause>;

/** A cause's changes since the last count. */
export interface Tally {
  cause: Cause;
  times: number;
  emptied: number;
}

/** What the plugin ignores: a whole name, or one key of it. */
export interface Ignored {
  name: string;
  key?: string;
}

interface Counted {
  cause: string;
  lastAt: number;
  hours: { hour: number; times: number; emptied: number }[];
}

/** The 1 in its keys is the format's version. */
export class Ranking {
  readonly #store: Store;

  constructor(store: Store) {
    this.#store = store;
  }

  async count(site: string, tallies: ReadonlyMap<string, Tally>): Promise<void> {
    await this.#store.run(script, {
      key: this.#store.key('causes1', site),
      tallies: Array.from(tallies, ([id, tally]) => ({ ...tally, id, cause: JSON.stringify(tally.cause) })),
      hours: HOURS,
      maxCauses: MAX_CAUSES,
    });
  }

  /** The worst first. `now` is on Redis's clock. */
  async of(site: string, now: number, ignored: readonly Ignored[]): Promise<RankedCause[]> {
    const stored = await this.#store.use((redis) => redis.hvals(this.#store.key('causes1', site)));
    return stored
      .map((json) => rank(JSON.parse(json), now, ignored))
      .filter(({ times }) => times > 0)
      .sort((a, b) => b.emptied - a.emptied || b.times - a.times);
  }
}

function rank({ cause, lastAt, hours }: Counted, now: number, ignored: readonly Ignored[]): RankedCause {
  const { text, source = null, file = null, name = null, keys = [], share } = JSON.parse(cause) as Cause;
  const recent = hours.filter(({ hour }) => hour > Math.floor(now / HOUR_MS) - HOURS);
  const emptied = recent.reduce((sum, hour) => sum + hour.emptied, 0);
  const ignores = (key?: string): boolean => ignored.some((rule) => rule.name === name && rule.key === key);
  const isIgnored = ignores() || (keys.length > 0 && keys.every(ignores));
  return {
    text,
    source,
    file,
    name,
    keys,
    times: recent.reduce((sum, hour) => sum + hour.times, 0),
    reach: REACHES.find(([least]) => share >= least)?.[1] ?? 'a few pages',
    emptied: Math.round(emptied * 100) / 100,
    last_at: new Date(lastAt).toISOString(),
    storm: emptied >= STORM_EMPTYINGS && now - lastAt < HOUR_MS && !isIgnored,
    ignored: isIgnored,
  };
}
