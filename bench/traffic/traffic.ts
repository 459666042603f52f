// A day of visitors, editors, commenters and plugins, replayed through five ways of keeping a cache.
import { type Figure, whole } from '../measure.ts';
import type { Cache } from './cache.ts';
import { Clock } from './clock.ts';
import { type Happening, PAGES, planDay } from './day.ts';
import { type Stage, startStage } from './stage.ts';

const GRACE_MS = 5000;
const LIFETIME_MS = 600_000;

export async function traffic(): Promise<Figure[]> {
  const stage = await startStage();
  const clock = new Clock(stage.isBusy);
  clock.keepRealTimeFrom(0);
  await clock.advanceTo(Number.POSITIVE_INFINITY);
  // The caches begin full. A first visit would miss in all of them, and bring every ratio closer to 1.
  const caches = Object.values(stage.caches);
  for (const path of PAGES) await Promise.all(caches.map((cache) => cache.visit(path)));
  for (const cache of caches) cache.resetCounts();

  await replay(stage, clock, planDay());
  await stage.stop();
  return figuresOf(stage.caches);
}

async function replay({ caches, truth, write }: Stage, clock: Clock, day: Happening[]): Promise<void> {
  const { warming, purging, flushing, expiring, ideal } = caches;
  /** For each visit that closely follows a write, what its page was until then. */
  const excused = new Map<Happening, string[]>();
  const expiresAt = new Map<string, number>();

  for (const happening of day) {
    const { at } = happening;
    await clock.advanceTo(at);
    if (happening.kind === 'write') {
      for (const soon of day.filter((each) => each.at >= at && each.at <= at + GRACE_MS)) {
        if (soon.kind === 'visit') excused.set(soon, [...(excused.get(soon) ?? []), (await truth(soon.path)).body]);
      }
      await write(happening.code);
      clock.keepRealTimeFrom(at);
      if (happening.isSave) await flushing.flush();
      continue;
    }

    const { path } = happening;
    const visit = async (cache: Cache): Promise<void> => {
      const [{ body }, current] = await Promise.all([cache.visit(path), truth(path)]);
      if (body === current.body) return;
      cache.counts.stale++;
      if (!excused.get(happening)?.includes(body)) cache.counts.lateStale++;
    };
    await Promise.all([warming, purging].map(visit));
    if (ideal.fetched.get(path) !== (await truth(path)).body) await ideal.evict(path);
    if ((expiresAt.get(path) ?? 0) <= at) {
      await expiring.evict(path);
      expiresAt.set(path, at + LIFETIME_MS);
    }
    await Promise.all([flushing, expiring, ideal].map(visit));
  }
  await clock.advanceTo(Number.POSITIVE_INFINITY);
}

function figuresOf(caches: Stage['caches']): Figure[] {
  const [warming, purging, flushing, expiring, ideal] = Object.values(caches).map(({ counts }) => counts);
  const describe = ({ visits, hits, renders, stale, lateStale }: Cache['counts']): string =>
    `${((100 * hits) / visits).toFixed(1)}% hits, ${whole(renders)} origin renders, ` +
    `${whole(stale)} stale responses (${whole(lateStale)} later than 5 s)`;
  const late = warming.lateStale + purging.lateStale;
  const renders = purging.renders / ideal.renders;
  const misses = warming.evictedMisses / purging.evictedMisses;
  return [
    ...[caches.warming, caches.purging, caches.flushing, caches.expiring].map(({ name, counts }) => ({
      measure: `${name}, over ${whole(counts.visits)} visits to ${whole(PAGES.length)} pages`,
      result: describe(counts),
      baseline: `${describe(ideal)} for the ideal`,
    })),
    {
      measure: 'Stale responses later than 5 s after an edit, with and without warming',
      result: whole(late),
      baseline: `${whole(flushing.lateStale)} when flushing, ${whole(expiring.lateStale)} with a 10-minute lifetime`,
      must: { reach: '0', met: late === 0 },
    },
    {
      measure: 'Origin renders without warming, against the ideal',
      result: `${whole(purging.renders)} (${renders.toFixed(2)}×)`,
      baseline: whole(ideal.renders),
      must: { reach: '1.5×', met: renders <= 1.5 },
    },
    {
      measure: "Visitors' misses on evicted pages, with warming against without",
      result: `${whole(warming.evictedMisses)} (${misses.toFixed(2)}×)`,
      baseline: whole(purging.evictedMisses),
      must: { reach: '0.3×', met: misses <= 0.3 },
    },
  ];
}
