import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { until } from '../support/processes.ts';
import { startSidecar, WEBHOOK_SECRET } from '../support/sidecar.ts';
import { startSidecarService } from './support/sidecars.ts';
import { deliver, startStack } from './support/stack.ts';

const logs = (sidecar, text) => until(`"${text}" in the log`, () => sidecar.output().includes(text), 30);

async function expectRefusal(sidecar, error) {
  const response = await sidecar.events([{ type: 'post', id: 1 }]);
  expect([response.status, response.headers.get('retry-after')]).toEqual([503, '2']);
  expect((await response.json()).error).toMatch(error);
  expect((await fetch(`${sidecar.url}/readyz`)).status).toBe(503);
  expect((await fetch(`${sidecar.url}/healthz`)).status).toBe(200);
}

describe('with Redis away', () => {
  it('answers 503, and sends what it held once Redis is back', async () => {
    const { redis, redisAgain, purged, ...stack } = await startStack();
    const sidecar = await stack.sidecar();
    await deliver(sidecar, 'held');
    await redis.stop();
    await expectRefusal(sidecar, /Redis is unavailable/);
    await logs(sidecar, 'Changes are refused with 503 meanwhile');
    await redisAgain(redis.dir);
    await purged('held');
    await logs(sidecar, 'Redis is working again');
  });

  it('starts all the same, and works once Redis is there', async () => {
    const { edge, redis, redisAgain, purged } = await startStack();
    await redis.stop();
    const sidecar = await startSidecarService({ ...edge.env, WEBHOOK_SECRET, REDIS_URL: redis.url });
    await expectRefusal(sidecar, /ECONNREFUSED/);
    await redisAgain();
    await deliver(sidecar, 'first');
    await purged('first');
    await sidecar.kill();
  });

  it.each(['SIGKILL', 'SIGSTOP'])('stops cleanly on SIGTERM after Redis had %s', async (signal) => {
    const { redis, holdNextAnswer, ...stack } = await startStack();
    const sidecar = await stack.sidecar();
    const held = holdNextAnswer();
    await deliver(sidecar, 'in-flight');
    await held;
    redis.signal(signal);
    expect(await sidecar.stop('SIGTERM')).toBe(0);
  });
});

it('answers 503 to every waiting webhook while Redis is frozen', async () => {
  const { redis, purged, ...stack } = await startStack();
  const sidecar = await stack.sidecar();
  redis.signal('SIGSTOP');
  const answers = await Promise.all(
    Array.from({ length: 50 }, (_, index) => sidecar.events([{ type: 'post', id: index + 1 }])),
  );
  expect(new Set(answers.map(({ status }) => status))).toEqual(new Set([503]));
  await expectRefusal(sidecar, /Redis is unavailable/);
  redis.signal('SIGCONT');
  await deliver(sidecar, 'thawed');
  await purged('thawed');
});

describe('with Redis full', () => {
  it('answers 503, goes on sending, and accepts again once that has made room', async () => {
    const { edge, redis, purged, ...stack } = await startStack({ EDGE_GAP_MS: '0', AUDIT_MAX_ENTRIES: '5' });
    const sidecar = await stack.sidecar();
    await sidecar.admin('/api/v1/targets/default/worker/pause', {});
    const tags = Array.from({ length: 6000 }, (_, index) => `tag-${index}-${'x'.repeat(80)}`);
    const usedMemory = async () => Number(/used_memory:(\d+)/.exec(await redis.cli('info', 'memory'))[1]);
    const empty = await usedMemory();
    for (let first = 0; first < tags.length; first += 500) await deliver(sidecar, ...tags.slice(first, first + 500));
    await redis.cli('config', 'set', 'maxmemory', `${Math.round((empty + (await usedMemory())) / 2)}`);

    await expectRefusal(sidecar, /^Redis is full$/);
    await logs(sidecar, 'Redis is full');
    await sidecar.admin('/api/v1/targets/default/worker/resume', {});
    await sidecar.drained();
    expect(edge.tags().sort()).toEqual(tags.sort());
    await deliver(sidecar, 'after');
    await purged('after');
  });

  it('sends what is waiting after a restart, though Redis stays full', async () => {
    const { edge, redis, purged, ...stack } = await startStack();
    edge.fault = () => ({ status: 500 });
    const first = await stack.sidecar();
    await deliver(first, 'waiting');
    await first.stop();
    await redis.cli('config', 'set', 'maxmemory', '1');
    edge.fault = () => undefined;
    const second = await startSidecarService({ ...edge.env, WEBHOOK_SECRET, REDIS_URL: redis.url });
    await purged('waiting');
    await expectRefusal(second, /^Redis is full$/);
    await second.kill();
  });
});

it('says so when Redis takes changes but refuses the commands that send them', async () => {
  const { redis, purged, ...stack } = await startStack();
  const sidecar = await stack.sidecar();
  await redis.cli('acl', 'setuser', 'default', '-zrangebyscore');
  await deliver(sidecar, 'stuck');
  await logs(sidecar, 'Sending is held up');
  await redis.cli('acl', 'setuser', 'default', '+zrangebyscore');
  await purged('stuck');
});

describe('with data in a newer format', () => {
  it('refuses to start, and names the cause', async () => {
    const { edge, redis } = await startStack();
    await redis.cli('hset', '{wps}:state', 'format', '999');
    await expect(startSidecar({ ...edge.env, REDIS_URL: redis.url })).rejects.toThrow(
      /REDIS_URL: Redis holds data in format 999.*Upgrade the sidecar/,
    );
  });

  it('neither accepts nor sends, if it was already running', async () => {
    const { edge, redis, ...stack } = await startStack();
    const sidecar = await stack.sidecar();
    await sidecar.admin('/api/v1/targets/default/worker/pause', {});
    await deliver(sidecar, 'migrated');
    await redis.cli('hset', '{wps}:state', 'format', '999');
    await expectRefusal(sidecar, /format 999/);
    await sidecar.admin('/api/v1/targets/default/worker/resume', {});
    await sleep(2500);
    expect(edge.attempts).toEqual([]);
  });
});
