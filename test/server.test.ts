import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { startReceiver } from './support/receiver.ts';
import { startRedis } from './support/redis.ts';
import { startSidecar } from './support/sidecar.ts';

it('on SIGTERM finishes the request under way, exits 0, and sends the rest after the next start', async () => {
  const edge = await startReceiver();
  const { url } = await startRedis();
  const first = await startSidecar({ ...edge.env, REDIS_URL: url });
  edge.fault = async () => {
    first.signal('SIGTERM');
    while (!first.output().includes('Stopping')) await sleep(10);
  };
  const tags = Array.from({ length: 200 }, (_, index) => `post:${index}`);
  await first.purge({ tags });
  expect(await first.exited).toBe(0);
  expect(edge.tags().length).toBeLessThan(200);

  edge.fault = () => undefined;
  await (await startSidecar(first.env)).drained();
  expect(edge.tags().toSorted()).toEqual(tags.toSorted());
  expect(edge.attempts).toHaveLength(7);
});

it('stops while the edge hangs and Redis is away', async () => {
  const edge = await startReceiver();
  const redis = await startRedis();
  const sidecar = await startSidecar({ ...edge.env, REDIS_URL: redis.url, EDGE_TIMEOUT_MS: '120000' });
  edge.fault = () => 'hang';
  await sidecar.purge({ tags: ['post:1'] });
  await expect.poll(() => edge.attempts).toHaveLength(1);
  await redis.stop();
  expect([(await fetch(`${sidecar.url}/healthz`)).status, (await fetch(`${sidecar.url}/readyz`)).status]).toEqual([
    200, 503,
  ]);
  expect(await sidecar.stop('SIGTERM')).toBe(0);
});

it('marks a dry run in its answers, its audit log and its own log', async () => {
  const sidecar = await startSidecar();
  expect(await (await sidecar.purge({ tags: ['post:1'] })).json()).toMatchObject({ dry_run: true });
  await sidecar.drained();
  expect(await sidecar.log()).toMatchObject([{ outcome: 'dry_run', tags: ['post:1'] }]);
  expect(sidecar.output()).toContain('Dry run');
  expect(await sidecar.stop('SIGTERM')).toBe(0);
});

it('does not start with a wrong Redis password, and does not show it', async () => {
  const { port } = await startRedis({ args: ['--requirepass', 'right'] });
  const error = await startSidecar({ REDIS_URL: `redis://:not-the-password@127.0.0.1:${port}` }).catch(
    (thrown) => thrown,
  );
  expect(error.message).toMatch(/REDIS_URL: .*WRONGPASS/);
  expect(error.message).not.toContain('not-the-password');
});
