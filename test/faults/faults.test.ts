// One round of every strike in each topology. The runs mostly wait, so they share the time.
import { expect, it } from 'vitest';
import { runFaults } from './support/fault-run.ts';
import { LOW_LIMITS } from './support/installation.ts';

const seed = Number(process.env.SEED ?? 1);
const options = { concurrent: true, timeout: 600_000 };

async function survive(settings) {
  const report = await runFaults({ seed, kills: 1, ...settings });
  expect(report.violations).toEqual([]);
  expect(report.kills).toBeGreaterThanOrEqual(6);
  expect(report.freezes).toBe(2);
  expect(report.sites.steady.edits).toBeGreaterThan(100);
  return report;
}

function expectLimitsReached({ sites: { limited } }) {
  expect(limited.requests).toBeGreaterThan(LOW_LIMITS.requests_per_minute);
  // A sidecar that is killed with a request in hand has used a turn that the edge never sees.
  expect(limited.busiestMinute).toBeGreaterThan(LOW_LIMITS.requests_per_minute / 2);
  expect(limited.busiestHourOfGlobals).toBeGreaterThan(0);
}

it('loses no webhook and no save in WordPress, and keeps the limits', options, async () => {
  const report = await survive({ wordPress: true, lowLimits: true, layers: true });
  expect(report.cachedEdits).toBeGreaterThan(100);
  expect(report.sites.wordpress.edits).toBeGreaterThan(10);
  expectLimitsReached(report);
});

it('holds with two sidecars, which share the limits', options, async () => {
  expectLimitsReached(await survive({ sidecars: 2, lowLimits: true, layers: true }));
});

it('holds through Sentinel failovers', options, async () => {
  expect((await survive({ topology: 'sentinel' })).failovers).toBeGreaterThanOrEqual(3);
});

it('holds on a Cluster of three', options, async () => {
  await survive({ topology: 'cluster' });
});
