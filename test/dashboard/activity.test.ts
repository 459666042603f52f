import { expect, it } from 'vitest';
import { toEntry } from '../../src/audit/entry.ts';
import { activityOf, RANGES } from '../../src/dashboard/activity.ts';

const NOW = Date.parse('2026-01-01T12:00:30Z');

/** Each row is seconds ago, outcome, latency and what was purged. */
async function activity(rows, maxEntries = 100) {
  async function* entries() {
    for (const [ago, outcome, latency, purge = { tags: ['a', 'b'] }] of rows) {
      const at = NOW - ago * 1000;
      yield toEntry('id', at, { site: 's', causes: [], message: '', outcome, changedAt: at - latency, ...purge });
    }
  }
  return activityOf(entries(), RANGES.hour, { now: NOW, maxEntries });
}

it('sums each minute of the last hour, counting only what went to an edge', async () => {
  const { steps, total, known_from } = await activity([
    [-90, 'done', 100, { global: true }],
    [5, 'done', 9000],
    [6, 'done', 2000],
    [7, 'notice', 1],
    [8, 'looked_up', 1],
    [31, 'rejected', 1, { urls: ['u'] }],
    [3570, 'done', 3000],
    [3571, 'done', 50_000],
  ]);
  expect(steps).toHaveLength(60);
  expect(steps[59]).toEqual({ from: NOW - 30_000, purged: 5, rejected: 0, median_ms: 2000, slowest_ms: 9000 });
  expect(steps[58]).toMatchObject({ purged: 0, rejected: 1, median_ms: null, slowest_ms: null });
  expect(steps[0]).toMatchObject({ purged: 2 });
  expect(total).toEqual({ purged: 7, rejected: 1, median_ms: 2000, slowest_ms: 9000 });
  expect(known_from).toBeNull();
});

it('says when a full log does not reach back over the range', async () => {
  const rows = [1, 2].map((ago) => [ago, 'done', 1]);
  expect((await activity(rows, 2)).known_from).toBe(NOW - 2000);
});
