// TLS and ACL users. Every Redis here has the user from docs/reliability.md, and wants a client certificate.
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { until } from '../support/processes.ts';
import { startReceiver } from '../support/receiver.ts';
import { startSidecar, WEBHOOK_SECRET } from '../support/sidecar.ts';
import { createCertificates } from './support/redis/certificates.ts';
import type { Topology } from './support/redis/node.ts';
import { startSentinel } from './support/redis/sentinel.ts';
import { startSingle } from './support/redis/single.ts';
import { TOPOLOGIES } from './support/redis/topologies.ts';
import { startSidecarService } from './support/sidecars.ts';
import { change, deliver } from './support/stack.ts';

const tls = createCertificates();

it.each(Object.keys(TOPOLOGIES))('works over TLS as that user, but not with a typo: %s', async (topology) => {
  const [edge, redis] = await Promise.all([startReceiver(), TOPOLOGIES[topology](tls)]);
  const sidecar = await startSidecar({ ...edge.env, ...redis.env, REPORT_RENDERS: 'true', SECOND_PURGE_MS: '500' });
  const renders = [{ url: 'https://example.com/', tags: ['site', 'post:1'], duration_ms: 1 }];
  expect((await sidecar.signed('/api/v1/renders', { renders })).status).toBe(202);
  await deliver(sidecar, 'site');
  await until('a purge and its repeat', () => edge.tags().length === 2);
  await sidecar.drained();
  expect(await sidecar.log('?tag=site')).toHaveLength(2);
  expect(await redis.master().cli('client', 'list')).toContain('user=wps');
  expect(await sidecar.stop('SIGTERM')).toBe(0);
  for (const node of redis.nodes) expect(await node.cli('acl', 'log')).toBe('');

  const REDIS_URL = redis.env.REDIS_URL.replace('PASSWORD', 'mistyped');
  const { message } = await startSidecar({ ...redis.env, REDIS_URL }).catch((error) => error);
  expect(message).toMatch(/REDIS_URL: .*WRONGPASS/);
  expect(message).not.toContain('mistyped');
  await redis.stop();
});

it('signs in to the Sentinels as their own user, and passes over one that is down', async () => {
  const redis = await startSentinel();
  const [down, ...others] = redis.sentinels;
  await down.kill();
  for (const sentinel of others) await sentinel.cli('acl', 'setuser', 'watcher', 'on', '>secret', '&*', '+@all');
  const REDIS_URL = `${redis.env.REDIS_URL}?sentinel_username=watcher&sentinel_password=secret`;
  const sidecar = await startSidecar({ REDIS_URL });
  await deliver(sidecar, 'found');
  await expect.poll(() => others[0].cli('client', 'list')).toContain('user=watcher');
  await Promise.all([sidecar.stop(), redis.stop()]);
});

describe('one Redis', () => {
  let redis: Topology;
  beforeAll(async () => {
    redis = await startSingle(tls);
  });
  afterAll(() => redis.stop());

  it.each(['get other', 'set {other}:state 1', 'scan 0', 'keys *', 'flushall', 'config set dir /', 'script flush'])(
    'does not let that user run %s',
    async (command) => {
      expect(await redis.master().cli('acl', 'dryrun', 'wps', ...command.split(' '))).toMatch(/no permissions/i);
    },
  );

  it('stops the start for a prefix that the user may not use', async () => {
    await expect(startSidecar({ ...redis.env, REDIS_PREFIX: 'other' })).rejects.toThrow(/REDIS_URL: .*NOPERM/);
  });

  it.each([
    ['a server that the authority has not signed', () => ({ ...tls.env, REDIS_TLS_CA_FILE: createCertificates().ca })],
    ['no client certificate', () => ({ REDIS_TLS_CA_FILE: tls.ca })],
  ])('accepts nothing with %s, and says why', async (_, files) => {
    const sidecar = await startSidecarService({ WEBHOOK_SECRET, REDIS_URL: redis.env.REDIS_URL, ...files() });
    expect((await change(sidecar, 'refused')).status).toBe(503);
    await expect.poll(() => sidecar.process.output()).toMatch(/Redis is unavailable: .*certificate/);
    await sidecar.kill();
  });
});
