// No change is purged before it is a moment old. These tests put only lower bounds on time.
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { seededRandom } from '../faults/support/random.ts';
import { DONE, inProcess, names, scriptedTarget, site } from '../support/in-process.ts';

const start = inProcess();
const MIN_AGE_MS = 500;
const seed = Number(process.env.SEED ?? 1);

async function startWith(targets, windowMs = 600) {
  const sidecar = await start([site(targets)], { windowMs });
  const changes = [];
  async function change(...tags) {
    const submission = { site: sidecar.config.sites[0], changes: [{ cause: 'edit', tags }] };
    const receipt = await sidecar.dispatcher.submit(submission);
    changes.push(...tags.map((tag) => ({ tag, ...receipt })));
    return receipt;
  }
  /** The changes for which the edge has no purge that was sent late enough. */
  function uncovered(edge) {
    const covers = ({ items, at }, { tag, acceptedAt }) =>
      (items.includes(tag) || items.includes('site')) && at >= acceptedAt + Math.min(MIN_AGE_MS, windowMs);
    return changes.filter((made) => !edge.confirmed.some((batch) => covers(batch, made)));
  }
  return { ...sidecar, changes, change, uncovered };
}

it('holds a window for its last change, and sends it in one request', async () => {
  const edge = scriptedTarget();
  const { change, drained, uncovered } = await startWith({ edge }, 1000);
  const first = await change('early', 'both');
  await sleep(750);
  const last = await change('late', 'both');
  await drained();
  expect(uncovered(edge)).toEqual([]);
  expect(edge.confirmed.length).toBeLessThanOrEqual(new Set([first.due, last.due]).size);
});

it.each([
  ['the same item', ['post:1'], ['post:1']],
  ['an item that a waiting broad purge covers', ['site'], ['post:1']],
  ['a waiting item that a broad purge covers', ['site', 'post:1'], ['post:1']],
  ['items that are folded with older ones', ['post:1'], names('post:', 301)],
])('sends a purge for a change to %s just before the cut', async (_name, waiting, young) => {
  const limits = [{ name: 'hourly', type: 'window', requests: 10, perMs: 3_600_000, kinds: ['tags'] }];
  const edge = scriptedTarget({ limits });
  const { act, change, drained, uncovered } = await startWith({ edge });
  await act('pause');
  await change(...waiting);
  await sleep(650);
  await change(...young);
  await act('resume');
  await drained();
  expect(uncovered(edge)).toEqual([]);
  expect(edge.confirmed.length).toBeLessThanOrEqual(3);
});

it('sends a waiting item once if its last change is old enough, though that window is still open', async () => {
  const edge = scriptedTarget();
  const { act, change, drained } = await startWith({ edge }, 1500);
  await act('pause');
  await change('post:1');
  await sleep(1550);
  await change('post:1');
  await sleep(MIN_AGE_MS + 20);
  await act('resume');
  await drained();
  expect(edge.batches()).toEqual([['post:1']]);
});

it('sends an item that never stops changing, at most once a window, and does not count it as overdue', async () => {
  const edge = scriptedTarget();
  const { change, changes, drained, uncovered, log } = await startWith({ edge });
  while (edge.confirmed.length < 4) {
    await change('post:1');
    await sleep(20);
  }
  await drained();
  expect(uncovered(edge)).toEqual([]);
  expect(edge.confirmed.length).toBeLessThanOrEqual(new Set(changes.map(({ due }) => due)).size);
  const [latest] = await log();
  expect(Date.parse(latest.changed_at)).toBeGreaterThan(changes[0].due);
});

it('holds for the URLs that a tag stands for', async () => {
  const edge = scriptedTarget({ batchSizes: { urls: 30 } });
  const sidecar = await startWith({ edge });
  await sidecar.pageIndex.add('default', [{ url: 'https://example.com/a', tags: ['post:1'] }], []);
  await sidecar.act('pause');
  await sidecar.change('post:1');
  await sleep(650);
  const { acceptedAt } = await sidecar.change('post:1');
  await sidecar.act('resume');
  await sidecar.drained();
  expect(edge.confirmed.at(-1).at).toBeGreaterThanOrEqual(acceptedAt + MIN_AGE_MS);
});

it.each([60, 200, 700])(
  `holds on every target under random edits and faults, with a window of %i ms`,
  async (windowMs) => {
    const [edits, faults] = ['edits', 'faults'].map((stream) => seededRandom(seed, `${stream} ${windowMs}`));
    const quota = { name: 'quota', type: 'window', requests: 2, perMs: 300, kinds: ['tags'] };
    const [plain, flaky, ordered] = [scriptedTarget(), scriptedTarget(), scriptedTarget()];
    const limited = scriptedTarget({ batchSizes: { tags: 3 }, limits: [quota] });
    flaky.answer = async () => {
      await sleep(faults.between(0, 60));
      return faults.chance(0.3) ? { result: 'retry', message: 'down' } : DONE;
    };
    const targets = { plain, flaky, limited, ordered: { target: ordered, after: ['flaky'] } };
    const { change, drained, uncovered } = await startWith(targets, windowMs);

    // Tags go out of use, so that a later change's purge cannot make up for one that was too early.
    for (let step = 0; step < 80; step++) {
      const isBroad = step < 40 && edits.chance(0.05);
      await change(isBroad ? 'site' : `post:${Math.floor(step / 4) + edits.between(0, 3)}`);
      await sleep(edits.between(0, 70));
    }
    await drained();
    expect([plain, flaky, limited, ordered].map(uncovered)).toEqual([[], [], [], []]);
  },
);
