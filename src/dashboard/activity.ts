// What the charts show, made from the audit log so that it covers all sidecars and outlasts a restart.
import type { AuditEntry } from '../audit/entry.ts';

const MINUTE = 60_000;
export const RANGES = {
  hour: { stepMs: MINUTE, steps: 60 },
  day: { stepMs: 30 * MINUTE, steps: 48 },
  week: { stepMs: 180 * MINUTE, steps: 56 },
};

/** Twice the log's default length. A log that is set far longer must not make each chart a long scan. */
export const MAX_ENTRIES_READ = 20_000;

export interface Summary {
  /** Items that were confirmed, or logged by a dry run. */
  purged: number;
  rejected: number;
  median_ms: number | null;
  slowest_ms: number | null;
}

export interface Activity {
  step_ms: number;
  steps: (Summary & { from: number })[];
  total: Summary;
  /** Set when the log may have lost, or was not read for, the part of the range before this time. */
  known_from: number | null;
}

interface Tally {
  purged: number;
  rejected: number;
  latencies: number[];
}

/** `entries` are newest first, from a log that holds at most `maxEntries`. */
export async function activityOf(
  entries: AsyncIterable<AuditEntry>,
  { stepMs, steps }: (typeof RANGES)['hour'],
  { now, maxEntries }: { now: number; maxEntries: number },
): Promise<Activity> {
  const start = (Math.floor(now / stepMs) + 1 - steps) * stepMs;
  const empty = (): Tally => ({ purged: 0, rejected: 0, latencies: [] });
  const tallies = Array.from({ length: steps }, empty);
  const total = empty();
  let left = Math.min(maxEntries, MAX_ENTRIES_READ);
  let knownFrom: number | null = null;

  for await (const entry of entries) {
    const at = Date.parse(entry.at);
    if (at < start) break;
    // Redis's clock may be ahead of this one.
    add(tallies[Math.min(Math.floor((at - start) / stepMs), steps - 1)] as Tally, entry);
    add(total, entry);
    left -= 1;
    if (left === 0) {
      knownFrom = at;
      break;
    }
  }
  return {
    step_ms: stepMs,
    steps: tallies.map((tally, index) => ({ from: start + index * stepMs, ...summarise(tally) })),
    total: summarise(total),
    known_from: knownFrom,
  };
}

function add(tally: Tally, { outcome, tags, urls, prefixes, global, latency_ms }: AuditEntry): void {
  const items = tags.length + urls.length + prefixes.length + Number(global);
  if (outcome === 'rejected') tally.rejected += items;
  if (outcome === 'done' || outcome === 'dry_run') tally.purged += items;
  if (latency_ms !== null) tally.latencies.push(latency_ms);
}

function summarise({ purged, rejected, latencies }: Tally): Summary {
  const sorted = latencies.toSorted((a, b) => a - b);
  return { purged, rejected, median_ms: sorted[(sorted.length - 1) >> 1] ?? null, slowest_ms: sorted.at(-1) ?? null };
}
