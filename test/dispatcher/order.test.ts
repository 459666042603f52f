// What a target with `after` waits for, and purges that are sent twice.
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { DONE, inProcess, names, scriptedTarget, site } from '../support/in-process.ts';

const start = inProcess();
const confirmedAt = (edge, item) => edge.confirmed.find(({ items }) => items.includes(item))?.at;

describe('a target that goes after another', () => {
  async function startChain(abilities, settings = {}) {
    const [inner, cdn] = [scriptedTarget(abilities), scriptedTarget()];
    return { inner, cdn, ...(await start([site({ inner, cdn: { target: cdn, after: ['inner'] } }, settings)])) };
  }

  it.each(['in bulk', 'post by post'])("is sent an editor's tag during an import that arrived %s", async (how) => {
    const { inner, cdn, purge, together, target } = await startChain({ gapMs: 500 });
    const size = how === 'in bulk' ? 3000 : 20;
    await together(async () => {
      for (let first = 1; first <= 3000; first += size) await purge({ tags: names('import:', size, first) });
    });
    await purge({ tags: ['edited'] });
    await expect.poll(cdn.items).toContain('edited');
    expect((await target()).backlog).toBeGreaterThan(0);
    for (const { items, at } of cdn.confirmed) {
      for (const item of items) expect(confirmedAt(inner, item), item).toBeLessThanOrEqual(at);
    }
  });

  it("is sent it after its URLs on a cache without tags, and again when the import's are done", async () => {
    const { inner, cdn, purge, signed, drained } = await startChain(
      { batchSizes: { urls: 1 } },
      { reportRenders: true },
    );
    const render = (tag) => ({ url: `https://example.com/${tag}`, tags: [tag], duration_ms: 0 });
    await signed('/api/v1/renders', { renders: [...names('import:', 300), 'edited'].map(render) });
    inner.answer = () => sleep(cdn.items().includes('edited') ? 0 : 100, DONE);
    await purge({ tags: names('import:', 300) });
    await expect.poll(() => inner.confirmed.length).toBeGreaterThan(0);
    await purge({ tags: ['edited'] });
    await drained();
    const [first, again] = cdn.confirmed.filter(({ items }) => items.includes('edited'));
    expect(first.at).toBeGreaterThanOrEqual(confirmedAt(inner, 'https://example.com/edited'));
    expect(first.at).toBeLessThan(inner.confirmed.at(-100).at);
    expect(again.at).toBeGreaterThanOrEqual(inner.confirmed.at(-1).at);
  });

  it('is not sent a tag while a broad purge that stands for it is failing there', async () => {
    const { inner, cdn, purge, becomes, act, drained } = await startChain({
      batchSizes: { tags: 30, urls: 30, global: 1 },
    });
    inner.answer = ({ kind }) => (kind === 'global' ? { result: 'retry', message: 'down' } : DONE);
    await purge({ prefixes: ['/blog'] });
    await becomes('retrying');
    await purge({ tags: ['edited'] });
    await expect.poll(inner.items).toContain('edited');
    await sleep(200);
    expect(cdn.attempts).toEqual([]);
    inner.answer = () => DONE;
    await act('retry');
    await drained();
    expect(cdn.items()).toContain('edited');
  });

  it('waits until that one has acted on the broad purge that absorbed an earlier tag', async () => {
    const { inner, cdn, purge, together, drained } = await startChain({
      settleMs: 400,
      batchSizes: { tags: 30, urls: 30, global: 1 },
    });
    await together(async () => {
      await purge({ tags: ['earlier'] });
      await sleep(50);
      await purge({ prefixes: ['/blog'] });
    });
    await drained();
    expect(inner.batches()).toEqual(['global']);
    expect(confirmedAt(cdn, 'earlier') - inner.confirmed[0].at).toBeGreaterThanOrEqual(400);
  });

  it.each([{ tags: ['post:1'] }, { prefixes: ['/blog'] }])('waits until that one has acted on %o', async (what) => {
    const { inner, cdn, purge, drained } = await startChain({ settleMs: 400 });
    await purge(what);
    await drained();
    expect(cdn.confirmed[0].at - inner.confirmed[0].at).toBeGreaterThanOrEqual(400);
  });
});

describe('a purge is sent again', () => {
  it('once, after the time that its target gives for its kind', async () => {
    const edge = scriptedTarget({ repeatAfterMs: { tags: 300 } });
    const { purge, drained } = await start([site({ edge })]);
    await purge({ tags: ['post:1'], urls: ['/a'] });
    await drained();
    const [first, again, ...more] = edge.confirmed.filter(({ kind }) => kind === 'tags');
    expect(again.at - first.at).toBeGreaterThanOrEqual(300);
    expect([more, edge.confirmed.length]).toEqual([[], 3]);
  });

  it('only once, though it shares its batch with new work', async () => {
    const edge = scriptedTarget({ repeatAfterMs: { tags: 50 }, gapMs: 100 });
    const { purge, drained } = await start([site({ edge })]);
    for (const tag of names('post:', 12)) await purge({ tags: [tag] }).then(() => sleep(50));
    await drained();
    expect(edge.items().toSorted()).toEqual([...names('post:', 12), ...names('post:', 12)].toSorted());
  });

  it('before the target that goes after it is sent it at all', async () => {
    const [inner, cdn] = [scriptedTarget({ repeatAfterMs: { tags: 50 } }), scriptedTarget()];
    inner.answer = () => (inner.attempts.length === 2 ? { result: 'throttled', waitMs: 400, message: '429' } : DONE);
    const { purge, drained } = await start([site({ inner, cdn: { target: cdn, after: ['inner'] } })]);
    await purge({ tags: ['post:1'] });
    await drained();
    expect(cdn.confirmed[0].at).toBeGreaterThanOrEqual(inner.confirmed[1].at);
  });

  it("when the edge's journal has begun again, and only then", async () => {
    const edge = scriptedTarget();
    const { purge, drained } = await start([site({ edge })]);
    let position = 40;
    edge.answer = () => ({ ...DONE, journal: { position: ++position, catchUpMs: 300 } });
    for (const tag of ['before', 'skipped', 'later']) {
      if (tag === 'skipped') position = 0;
      await purge({ tags: [tag] });
      await drained();
    }
    expect(edge.items()).toEqual(['before', 'skipped', 'skipped', 'later']);
  });
});
