import { expect, it } from 'vitest';
import { backoffMs, judgeFailure, MAX_REJECTED } from '../../src/dispatcher/settle/settlement.ts';
import { DONE, inProcess, names, scriptedTarget, site } from '../support/in-process.ts';

const start = inProcess();
const DOWN = { result: 'retry', status: 500, message: 'down' };
const REFUSED = { result: 'rejected', status: 400, message: 'bad tag' };

it('keeps a batch and its key through an outage, and merges what arrives meanwhile', async () => {
  const edge = scriptedTarget();
  edge.answer = () => DOWN;
  const sidecar = await start([site({ edge })]);
  await sidecar.purge({ tags: ['first'] });
  await sidecar.becomes('retrying');
  for (const tag of names('later:', 10)) await sidecar.purge({ tags: [tag] });
  await expect.poll(() => edge.attempts.length).toBeGreaterThan(2);
  expect(await sidecar.log()).toMatchObject([{ outcome: 'retrying', tags: ['first'], status: 500, message: 'down' }]);
  edge.answer = () => DONE;
  await sidecar.drained();

  expect(edge.batches()).toEqual([['first'], names('later:', 10).toSorted()]);
  const tries = edge.attempts.slice(0, -1);
  expect(new Set(tries.map(({ key }) => key)).size).toBe(1);
  expect(tries.map(({ attempt }) => attempt)).toEqual(tries.map((_, index) => index + 1));
  expect((await sidecar.log('?tag=first'))[0]).toMatchObject({ outcome: 'done', attempts: tries.length });
});

it('lets other work pass a batch that has failed for a minute', async () => {
  const edge = scriptedTarget();
  edge.answer = ({ items }) => (items.includes('poison') ? DOWN : DONE);
  const sidecar = await start([site({ edge })]);
  await sidecar.purge({ tags: ['poison'] });
  await sidecar.becomes('retrying');
  const ageBatch = `local key, json = unpack(redis.call('HGETALL', KEYS[1]))
    local batch = cjson.decode(json)
    batch.cutAt = batch.cutAt - 60000
    redis.call('HSET', KEYS[1], key, cjson.encode(batch))`;
  await sidecar.server.cli('eval', ageBatch, '1', `${sidecar.dispatcher.lanes[0].rules.key}:batches`);
  await sidecar.purge({ tags: ['healthy'] });
  await expect.poll(edge.items).toEqual(['healthy']);
  expect(await sidecar.target()).toMatchObject({ health: 'retrying' });
});

it('gives up on a request that hangs, and survives a target that throws', async () => {
  const edge = scriptedTarget();
  edge.answer = ({ attempt }, signal) => {
    if (attempt === 2) throw new Error('a bug');
    return attempt === 1 ? new Promise((resolve) => signal.addEventListener('abort', () => resolve(DOWN))) : DONE;
  };
  const sidecar = await start([site({ edge })], { edgeTimeoutMs: 100 });
  await sidecar.purge({ tags: ['post:1'] });
  await sidecar.drained();
  expect(edge.confirmed).toMatchObject([{ attempt: 3 }]);
});

it('waits as told after a 429, with every kind of purge, even when told to retry', async () => {
  const edge = scriptedTarget();
  edge.answer = () => (edge.attempts.length === 1 ? { result: 'throttled', waitMs: 1200, message: 'slow down' } : DONE);
  const sidecar = await start([site({ edge })]);
  await sidecar.purge({ tags: ['post:1'], urls: ['https://example.com/a'] });
  await expect.poll(() => edge.attempts).not.toEqual([]);
  await sidecar.act('retry');
  await sidecar.drained();
  expect(edge.confirmed).toHaveLength(2);
  for (const { at } of edge.confirmed) expect(at - edge.attempts[0].at).toBeGreaterThanOrEqual(1200);
});

it('keeps the work under bad credentials, raises the alarm, and sends it once they are mended', async () => {
  const edge = scriptedTarget();
  edge.answer = () => ({ result: 'blocked', status: 401, message: 'bad token' });
  const sidecar = await start([site({ edge })]);
  await sidecar.purge({ tags: names('post:', 40) });
  await sidecar.becomes('blocked');
  expect(await sidecar.target()).toMatchObject({ backlog: 40, failure: { status: 401, message: 'bad token' } });
  edge.answer = () => DONE;
  await sidecar.act('retry');
  await sidecar.drained();
  expect(edge.items()).toHaveLength(40);
  expect(await sidecar.target()).toMatchObject({ health: 'ok', failure: null, oldest_waiting_ms: null });
});

it('isolates the items that the edge rejects, and sends all others', async () => {
  const edge = scriptedTarget();
  const bad = ['post:7', 'post:22'];
  edge.answer = ({ items }) => (items.some((item) => bad.includes(item)) ? REFUSED : DONE);
  const sidecar = await start([site({ edge })]);
  const { ticket } = await (await sidecar.purge({ tags: names('post:', 45) })).json();
  await sidecar.drained();

  expect(edge.items().toSorted()).toEqual(
    names('post:', 45)
      .filter((tag) => !bad.includes(tag))
      .toSorted(),
  );
  expect(new Set(edge.attempts.map(({ key }) => key)).size).toBe(edge.attempts.length);
  const { health, rejected } = await sidecar.target();
  expect([health, rejected.map(({ value }) => value).toSorted()]).toEqual(['rejected', bad.toSorted()]);
  expect(await sidecar.log('?tag=post:7')).toMatchObject([
    { outcome: 'rejected', tags: ['post:7'], message: 'bad tag' },
  ]);
  expect(await (await sidecar.admin(`/api/v1/progress?ticket=${ticket}`)).json()).toMatchObject({ state: 'rejected' });

  bad.pop();
  await sidecar.act('retry');
  await sidecar.drained();
  expect(edge.items()).toContain('post:22');
  expect((await sidecar.target()).rejected).toMatchObject([{ value: 'post:7' }]);
  expect(await (await sidecar.act('dismiss')).json()).toMatchObject({ health: 'ok', rejected: [] });
});

it('never sets aside a broad purge, nor more items than a working edge would refuse', () => {
  const batch = (queue) => ({ queue, values: ['x'], attempts: 1 });
  const kept = { action: 'postpone', failure: { result: 'blocked' } };
  expect(judgeFailure(batch('site'), REFUSED, 0)).toMatchObject(kept);
  expect(judgeFailure(batch('global'), REFUSED, 0)).toMatchObject(kept);
  expect(judgeFailure(batch('tags'), REFUSED, MAX_REJECTED)).toMatchObject(kept);
  expect(judgeFailure(batch('tags'), REFUSED, MAX_REJECTED - 1)).toMatchObject({ action: 'reject' });
});

it('backs off by doubling, with jitter, up to a cap', () => {
  expect([1, 2, 3, 6, 5000].map((attempts) => backoffMs('retry', attempts, 1))).toEqual([250, 500, 1000, 8000, 8000]);
  expect(backoffMs('retry', 5000, 0)).toBe(4000);
});
