// What each change was, in words. The audit log names only causes, such as post:12, and is joined to these when read.
import { z } from 'zod';
import type { AuditEntry } from '../audit/entry.ts';
import type { Config } from '../config/config.ts';
import { slices } from '../purge/slices.ts';
import { loadScript } from '../redis/script.ts';
import type { Store } from '../redis/store.ts';
import { causeInWords } from './sentences.ts';

const addScript = loadScript('history/add-stories.lua');
const findScript = loadScript('history/find-stories.lua');

/** A save makes several changes, which share an entry of the audit log. */
const STORIES_AN_ENTRY = 3;
/** Of one cause in one entry, as when several people edit a post while its purge waits. */
const MAX_OF_A_CAUSE = 5;
const AT_ONCE = 1000;
/** The latest time that has 13 digits, as all times in the keys do. */
const END_OF_TIME = 9_999_999_999_999;

/** What a person did comes before what followed from it. */
const MOST_TELLING_FIRST = [
  /^(site|manual)$/,
  /^(menu|template|widget):/,
  /^post:/,
  /^(term|author):/,
  /^purge$/,
  /^option:/,
];

export const describedChange = z.object({
  cause: z.string(),
  text: z.string().describe('Such as “Summer sale” edited by Ann'),
  link: z.string().nullable().describe('The page of what changed'),
  source: z.string().nullable().describe('The plugin or theme that made the write'),
  file: z.string().nullable().describe('The file that made it, from wp-content'),
});

export type DescribedChange = z.output<typeof describedChange>;

export interface Story {
  site: string;
  cause: string;
  /** When the change was accepted, on Redis's clock. */
  at: number;
  text: string;
  title?: string;
  link?: string;
  source?: string;
  file?: string;
  /** Those that it purged, unless they are many. */
  tags?: readonly string[];
}

/** The 1 in its keys is the format's version. */
export class Stories {
  readonly #store: Store;
  readonly #limits: Config['audit'];

  constructor(store: Store, limits: Config['audit']) {
    this.#store = store;
    this.#limits = limits;
  }

  async add(stories: readonly Story[]): Promise<void> {
    const { maxEntries, maxAgeMs } = this.#limits;
    for (const slice of slices(stories, AT_ONCE)) {
      await this.#store.run(addScript, {
        stories: slice.map(({ site, cause, at, ...words }) => ({
          at,
          id: `${site} ${cause} ${at} `,
          words: JSON.stringify(words),
        })),
        max: STORIES_AN_ENTRY * maxEntries,
        maxAgeMs,
      });
    }
  }

  /** For each entry, the stories of its causes, the most telling first. A cause that has none gets general words. */
  async behind(entries: readonly AuditEntry[]): Promise<Story[][]> {
    const ranges = entries.flatMap((entry) => entry.causes.map((cause) => ({ ...spanOf(entry), cause })));
    const found = await this.#find(ranges, MAX_OF_A_CAUSE);
    return entries.map(({ site, causes }) => {
      const stories = found.splice(0, causes.length).flatMap((known, index): Story[] => {
        const cause = causes[index] as string;
        return known.length > 0 ? known : [{ site, cause, at: 0, text: causeInWords(cause) }];
      });
      return stories.sort((a, b) => rankOf(a) - rankOf(b) || b.at - a.at);
    });
  }

  /** The last known title of each thing, such as post:12, that has one. */
  async titlesOf(site: string, causes: readonly string[]): Promise<Map<string, string>> {
    const ranges = causes.map((cause) => ({ site, cause, from: 0, to: END_OF_TIME }));
    const latest = (await this.#find(ranges, 1)).flat();
    return new Map(latest.flatMap(({ cause, title }) => (title ? [[cause, title]] : [])));
  }

  /** Reads them all. `mayMatch` is asked of a story's stored text, in lower case. */
  async search(mayMatch: (text: string) => boolean, matches: (story: Story) => boolean): Promise<Story[]> {
    const found: Story[] = [];
    for (let from = '-'; ; ) {
      const members = await this.#store.use((redis) =>
        redis.zrangebylex(this.#store.key('stories1'), from, '+', 'LIMIT', 0, AT_ONCE),
      );
      const candidates = members.filter((member) => mayMatch(member.toLowerCase()));
      found.push(...candidates.map(readStory).filter(matches));
      if (members.length < AT_ONCE) return found;
      from = `(${members.at(-1)}`;
    }
  }

  async #find(ranges: { site: string; cause: string; from: number; to: number }[], limit: number): Promise<Story[][]> {
    const found: Story[][] = [];
    for (const slice of slices(ranges, AT_ONCE)) {
      const bounds = slice.map(({ site, cause, from, to }) => [`${site} ${cause} ${from}`, `${site} ${cause} ${to}~`]);
      const members = await this.#store.run<string[][]>(findScript, { bounds, limit });
      found.push(...members.map((ofCause) => ofCause.map(readStory)));
    }
    return found;
  }
}

/** The time in which the changes behind an entry were accepted. */
export function spanOf({ site, changed_at, at }: AuditEntry): { site: string; from: number; to: number } {
  return { site, from: Date.parse(changed_at ?? at), to: Date.parse(at) };
}

/** Each sentence once. */
export function describeChanges(stories: readonly Story[]): DescribedChange[] {
  const byText = new Map<string, DescribedChange>();
  for (const { cause, text, link = null, source = null, file = null } of stories) {
    if (!byText.has(text)) byText.set(text, { cause, text, link, source, file });
  }
  return [...byText.values()];
}

function rankOf({ cause }: Story): number {
  const rank = MOST_TELLING_FIRST.findIndex((pattern) => pattern.test(cause.replace(/^b\d+:/, '')));
  return rank < 0 ? MOST_TELLING_FIRST.length : rank;
}

function readStory(member: string): Story {
  const [site, cause, at] = member.split(' ', 3);
  return { site, cause, at: Number(at), ...JSON.parse(member.slice(member.indexOf('{'))) };
}
