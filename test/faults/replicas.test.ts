// REDIS_MIN_REPLICAS
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { until } from '../support/processes.ts';
import { startReceiver } from '../support/receiver.ts';
import { startRedis } from '../support/redis.ts';
import { startSidecar } from '../support/sidecar.ts';
import { startCluster } from './support/redis/cluster.ts';
import { change, deliver, startStack } from './support/stack.ts';

async function startReplicated() {
  const stack = await startStack({ REDIS_MIN_REPLICAS: '1' });
  await stack.redis.cli('config', 'set', 'repl-diskless-sync-delay', '0');
  const replica = await startRedis({ args: ['--replicaof', '127.0.0.1', `${stack.redis.port}`] });
  const sidecar = await stack.sidecar();
  await deliver(sidecar, 'replicated');
  await sidecar.drained();
  return { ...stack, replica, sidecar };
}

it('answers 503 and is not ready while the replica is behind', async () => {
  const { replica, sidecar } = await startReplicated();
  replica.signal('SIGSTOP');
  const response = await change(sidecar, 'unreplicated');
  expect(response.status).toBe(503);
  expect((await response.json()).error).toContain('0 of the 1 required replicas');
  expect((await fetch(`${sidecar.url}/readyz`)).status).toBe(503);
  await expect.poll(sidecar.output).toContain('0 of the 1 required replicas');
  replica.signal('SIGCONT');
  await deliver(sidecar, 'replicated');
});

it('does not purge the site when a failover loses only what was refused', async () => {
  const { edge, redis, redisAgain, replica, sidecar, purged } = await startReplicated();
  await replica.cli('shutdown');
  expect((await change(sidecar, 'unreplicated')).status).toBe(503);
  await redis.stop();
  const promoted = await redisAgain(replica.dir);
  await promoted.cli('config', 'set', 'repl-diskless-sync-delay', '0');
  await startRedis({ args: ['--replicaof', '127.0.0.1', `${promoted.port}`] });
  await deliver(sidecar, 'after');
  await purged('after');
  expect(await promoted.cli('hexists', '{wps}:state', 'lostAt')).toBe('0');
  await sidecar.drained();
  expect(edge.tags()).not.toContain('site');
});

it('purges the site once after a loss, though no replica is there to confirm that', async () => {
  const { edge, redis, replica, sidecar, purged } = await startReplicated();
  await replica.stop();
  await redis.cli('flushall');
  await purged('site');
  await sleep(3500);
  await sidecar.drained();
  expect(edge.tags()).toEqual(['replicated', 'site']);
});

it('keeps a change through the failover of a frozen Cluster master, whose replica had to hold it', async () => {
  const [edge, cluster] = await Promise.all([startReceiver(), startCluster()]);
  await cluster.addReplica();
  const sidecar = await startSidecar({ ...edge.env, ...cluster.env, REDIS_MIN_REPLICAS: '1' });
  edge.fault = () => ({ status: 500 });
  await deliver(sidecar, 'replicated');
  const frozenAt = sidecar.output().length;
  await cluster.master().freeze(async () => {
    await until('the new master', () => /0 of the 1 required replicas/.test(sidecar.output().slice(frozenAt)));
    edge.fault = () => undefined;
    await until('the purge', () => edge.tags().includes('replicated'));
  });
  await deliver(sidecar, 'after');
  await sidecar.drained();
  expect(edge.tags()).not.toContain('site');
});
