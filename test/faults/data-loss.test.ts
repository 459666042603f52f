import { cpSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { scratchDir, until } from '../support/processes.ts';
import { change, deliver, startStack } from './support/stack.ts';

const WARNING = 'Redis came back empty or without its latest writes';

/** The number of `site` purges once the sidecar has had two more sweeps in which to send another. */
async function sitePurges(sidecar, edge) {
  await sleep(2500);
  await sidecar.drained();
  return edge.tags().filter((tag) => tag === 'site').length;
}

function copyOf({ dir }) {
  const copy = scratchDir('backup');
  cpSync(dir, copy, { recursive: true });
  return copy;
}

describe('purges the site once, and says why,', () => {
  it('when Redis comes back empty', async () => {
    const { edge, redis, redisAgain, purged, ...stack } = await startStack();
    const sidecar = await stack.sidecar();
    await redis.stop();
    await redisAgain();
    await purged('site');
    expect(await sitePurges(sidecar, edge)).toBe(1);
    expect(sidecar.output()).toContain(WARNING);
    expect(JSON.stringify(await sidecar.log())).toContain(WARNING);
  });

  it('when Redis was emptied while the sidecar was down', async () => {
    const { edge, redis, purged, ...stack } = await startStack();
    const first = await stack.sidecar();
    await first.stop();
    await redis.cli('flushall');
    const second = await stack.sidecar(first.env);
    await purged('site');
    await second.drained();
    expect(second.output()).toContain(WARNING);
    await second.stop('SIGTERM');
    expect(await sitePurges(await stack.sidecar(first.env), edge)).toBe(1);
  });

  it('when Redis comes back without its last write', async () => {
    const { edge, redis, redisAgain, purged, ...stack } = await startStack();
    const sidecar = await stack.sidecar();
    await deliver(sidecar, 'kept');
    await sidecar.drained();
    const older = copyOf(redis);
    await deliver(sidecar, 'gone');
    await redis.stop();
    await redisAgain(older);
    await purged('site');
    expect(await sitePurges(sidecar, edge)).toBe(1);
  });
});

it('notices a lost write that followed one which timed out and was applied all the same', async () => {
  const { redis, redisAgain, purged, ...stack } = await startStack();
  const sidecar = await stack.sidecar();
  await until('a write that is applied after its 503', async () => {
    await sidecar.drained();
    const before = await redis.cli('hget', '{wps}:site:default', 'serial');
    redis.signal('SIGSTOP');
    const { status } = await change(sidecar, 'late');
    redis.signal('SIGCONT');
    await sleep(200);
    return status === 503 && before !== (await redis.cli('hget', '{wps}:site:default', 'serial'));
  });
  await purged('late');
  await sidecar.drained();
  const older = copyOf(redis);
  await deliver(sidecar, 'gone');
  await redis.stop();
  await redisAgain(older);
  await purged('site');
});

it('does not let a purge from before the loss absorb changes from after it', async () => {
  const { edge, redis, holdNextAnswer, ...stack } = await startStack({ EDGE_TIMEOUT_MS: '60000' });
  const sidecar = await stack.sidecar();
  for (let count = 0; count < 10; count += 1) await deliver(sidecar, 'earlier');
  await sidecar.drained();
  const held = holdNextAnswer();
  await deliver(sidecar, 'site');
  const release = await held;

  // Paused, so that the old answer arrives while the new work is still waiting.
  const script = "redis.call('FLUSHALL') redis.call('HSET', KEYS[1], 'paused', 1)";
  await redis.cli('eval', script, '1', '{wps}:lane:default/worker');
  await until('the loss to be noticed', () => sidecar.output().includes(WARNING));
  const logged = sidecar.output().length;
  release();
  await until('the old answer', () => sidecar.output().includes('Purged', logged));
  await sidecar.admin('/api/v1/targets/default/worker/resume', {});
  expect(await sitePurges(sidecar, edge)).toBe(2);
});

it('purges nothing broad after a first start, or a kill that lost nothing', async () => {
  const { edge, redis, redisAgain, purged, ...stack } = await startStack();
  const sidecar = await stack.sidecar();
  await deliver(sidecar, 'before');
  await redis.stop();
  await redisAgain(redis.dir);
  await purged('before');
  await deliver(sidecar, 'after');
  expect(await sitePurges(sidecar, edge)).toBe(0);
});

it("goes on sending when Redis has evicted the notes on a queue's items", async () => {
  const { redis, purged, ...stack } = await startStack();
  const sidecar = await stack.sidecar();
  await sidecar.admin('/api/v1/targets/default/worker/pause', {});
  await deliver(sidecar, 'survivor');
  expect(await redis.cli('del', '{wps}:lane:default/worker:tags:notes')).toBe('1');
  expect((await sidecar.status()).targets).toMatchObject([{ backlog: 1 }]);
  await sidecar.admin('/api/v1/targets/default/worker/resume', {});
  await purged('survivor');
});

it('goes on sending when Redis has evicted a queue and left its priority items', async () => {
  const { redis, purged, ...stack } = await startStack();
  const sidecar = await stack.sidecar();
  await sidecar.admin('/api/v1/targets/default/worker/pause', {});
  await deliver(sidecar, 'survivor');
  expect(await redis.cli('del', '{wps}:lane:default/worker:tags')).toBe('1');
  const moreThanABatch = Array.from({ length: 40 }, (_, index) => `bulk-${index}`);
  await deliver(sidecar, ...moreThanABatch);
  await sidecar.admin('/api/v1/targets/default/worker/resume', {});
  await Promise.all(['survivor', ...moreThanABatch].map(purged));
});
