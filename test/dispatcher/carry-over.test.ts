import { expect, it } from 'vitest';
import { inProcess, names, scriptedTarget, site } from '../support/in-process.ts';

const start = inProcess();

/** Leaves the purge waiting at a blocked edge, and returns the settings that bring the same Redis back. */
async function stranded(purge) {
  const edge = scriptedTarget();
  edge.answer = () => ({ result: 'blocked', message: 'wrong kind of edge' });
  const sidecar = await start([site({ edge })]);
  await sidecar.purge(purge);
  await sidecar.becomes('blocked');
  await sidecar.stop();
  return { redis: sidecar.config.redis };
}

it('gives the waiting work of a replaced target to its successor, once', async () => {
  const settings = await stranded({ tags: names('post:', 40) });
  const successor = scriptedTarget();
  for (let starts = 0; starts < 2; starts++) {
    const sidecar = await start([site({ successor })], settings);
    await expect.poll(() => successor.items().length).toBe(40);
    await sidecar.drained();
    await sidecar.stop();
  }
  expect(successor.items().toSorted()).toEqual(names('post:', 40).toSorted());
});

it("gives none of it to another site's target", async () => {
  const settings = await stranded({ tags: ['post:1'] });
  const edge = scriptedTarget();
  await (await start([site({ edge }, { name: 'other' })], settings)).drained();
  expect(edge.attempts).toEqual([]);
});

it('widens waiting purges of a kind that the target has stopped doing', async () => {
  const settings = await stranded({ prefixes: names('/section-', 40) });
  const edge = scriptedTarget({ batchSizes: { tags: 30, urls: 30, global: 1 } });
  await (await start([site({ edge })], settings)).drained();
  expect(edge.batches()).toEqual(['global']);
});

it('goes on carrying over what an old sidecar accepts during a rolling deploy', async () => {
  const successor = scriptedTarget();
  const old = await start([site({ edge: scriptedTarget() })], { windowMs: 60_000 });
  await start([site({ successor })], { redis: old.config.redis, windowMs: 20 });
  await old.purge({ tags: ['post:1'] });
  await old.stop();
  await old.server.cli('hdel', old.dispatcher.lanes[0].rules.siteKey, 'windowEnd');
  await expect.poll(successor.items).toEqual(['post:1']);
});

it('carries the work back when the deploy is rolled back', async () => {
  const settings = await stranded({ tags: ['post:1'] });
  const broken = scriptedTarget();
  broken.answer = () => ({ result: 'blocked', message: 'no better' });
  const failed = await start([site({ successor: broken })], settings);
  await failed.becomes('blocked');
  const edge = scriptedTarget();
  const back = await start([site({ edge })], settings);
  expect((await back.target()).backlog + edge.attempts.length).toBe(0);
  await failed.stop();
  await expect.poll(edge.items).toEqual(['post:1']);
});

it('warns of work that arrives for a target that was only removed', async () => {
  const kept = scriptedTarget();
  const old = await start([site({ kept, removed: scriptedTarget() })]);
  await old.act('pause', 'default/removed');
  const { log } = await start([site({ kept })], { redis: old.config.redis });
  await old.purge({ tags: ['post:1'] });
  await old.stop();
  await expect

    .poll(() => log('?outcome=notice'))
    .toMatchObject([{ message: expect.stringMatching(/default.removed/) }]);
});

it('keeps the order while the target that goes first has two names', async () => {
  const cdn = scriptedTarget();
  const old = await start([site({ edge: scriptedTarget(), cdn: { target: cdn, after: ['edge'] } })]);
  const renamed = scriptedTarget();
  const { drained } = await start([site({ renamed, cdn: { target: cdn, after: ['renamed'] } })], {
    redis: old.config.redis,
  });
  await old.act('pause');
  await old.purge({ tags: ['post:1'] });
  await old.stop();
  await drained();
  expect(cdn.confirmed.at(-1).at).toBeGreaterThanOrEqual(renamed.confirmed[0].at);
});

it('takes an old name that returns beside its successor for another target', async () => {
  const settings = await stranded({ tags: ['post:1'] });
  await (await start([site({ successor: scriptedTarget() })], settings)).stop();
  const edge = scriptedTarget();
  const sidecar = await start(
    [site({ successor: scriptedTarget(), edge: { target: edge, after: ['successor'] } })],
    settings,
  );
  await sidecar.purge({ urls: ['/a'] });
  await expect.poll(edge.items).toContain('https://example.com/a');
});
