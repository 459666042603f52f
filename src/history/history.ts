import type { ChangeEvent } from '../collector/collect.ts';
import type { Config } from '../config/config.ts';
import type { Change } from '../purge/purge.ts';
import { ifAvailable, type Store } from '../redis/store.ts';
import { readAbout } from './about.ts';
import { type Cause, causeOf, causeOfManualPurge } from './cause.ts';
import { Ranking, type Tally } from './ranking.ts';
import { sentenceOf } from './sentences.ts';
import { Stories, type Story } from './stories.ts';

/** Between two saves. An import's further changes are then described only in general words. */
const MAX_UNSAVED_STORIES = 2000;
const MAX_UNSAVED_CAUSES = 200;
const MAX_TAGS_IN_A_STORY = 40;

/** An accepted event, what it purges, and what it said of itself. An event of an unknown type has only the change. */
export interface Reported {
  change: Change;
  event?: ChangeEvent;
  about?: unknown;
}

/**
 * Keeps what changed, for people to read. It is noted in memory and saved about once a second, apart from the purges,
 * so that it never slows or fails a webhook. A crash can lose that second's words, but none of its purges.
 */
export class History {
  readonly stories: Stories;
  readonly ranking: Ranking;
  #stories: Story[] = [];
  #tallies = new Map<string, Map<string, Tally>>();

  constructor(store: Store, limits: Config['audit']) {
    this.stories = new Stories(store, limits);
    this.ranking = new Ranking(store);
  }

  /** `at` is when one request's events were accepted, on Redis's clock. */
  note(site: string, at: number, reported: readonly Reported[]): void {
    const causes: Cause[] = [];
    for (const { event, change, about: given } of reported) {
      if (!event) {
        causes.push({ text: 'Changes of a kind that this version does not know', share: 1 });
        continue;
      }
      const about = readAbout(given);
      causes.push(causeOf(event, about));
      if (!about || this.#stories.length >= MAX_UNSAVED_STORIES) continue;
      const { title, link, source, file } = about;
      const tags = (change.tags?.length ?? 0) <= MAX_TAGS_IN_A_STORY ? change.tags : undefined;
      const text = sentenceOf(event, about);
      this.#stories.push({ site, cause: change.cause, at, text, title, link, source, file, tags });
    }
    this.#tally(site, causes);
  }

  noteManualPurge(site: string, change: Change): void {
    this.#tally(site, [causeOfManualPurge(change)]);
  }

  /** Call this before a read too, so that the read has what this sidecar has just accepted. */
  async save(): Promise<void> {
    const [stories, tallies] = [this.#stories, this.#tallies];
    [this.#stories, this.#tallies] = [[], new Map()];
    const counts = Array.from(tallies, ([site, ofSite]) => this.ranking.count(site, ofSite));
    await ifAvailable(Promise.all([this.stories.add(stories), ...counts]));
  }

  #tally(site: string, causes: readonly Cause[]): void {
    if (causes.length === 0) return;
    const tallies = this.#tallies.get(site) ?? new Map<string, Tally>();
    this.#tallies.set(site, tallies);
    // However many changes one request makes, it empties the cache only once.
    const emptied = new Map<Tally, number>();
    for (const cause of causes) {
      const id = cause.name ?? `${cause.text} ${cause.source ?? ''}`;
      const tally = tallies.get(id) ?? { cause, times: 0, emptied: 0 };
      if (tallies.size < MAX_UNSAVED_CAUSES) tallies.set(id, tally);
      tally.cause = cause;
      tally.times += 1;
      emptied.set(tally, (emptied.get(tally) ?? 0) + cause.share);
    }
    for (const [tally, share] of emptied) tally.emptied += Math.min(share, 1);
  }
}
