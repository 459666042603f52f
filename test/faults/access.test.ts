// TLS and ACL users. Every Redis here has the user from docs/reliability.md, and wants a client certificate.
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { until } from '../support/processes.ts';
import { startReceiver } from '../support/receiver.ts';
import { startSidecar, WEBHOOK_SECRET } from '../support/sidecar.ts';
import { createCertificates } from './support/redis/certificates.ts';
import type { Topology } from './support/redis/node.ts';
import { startSingle } from './support/redis/single.ts';
import { TOPOLOGIES } from './support/redis/topologies.ts';
import { startSidecarService } from './support/sidecars.ts';
import { change, deliver } from './support/stack.ts';

const tls = createCertificates();

it.each(Object.keys(TOPOLOGIES))('works over TLS with the documented rights: %s', async (topology) => {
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
  await redis.stop();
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

  it.each([
    ['a wrong password', (env) => ({ REDIS_URL: env.REDIS_URL.replace('PASSWORD', 'mistyped') }), /WRONGPASS/],
    ['a prefix that the user may not use', () => ({ REDIS_PREFIX: 'other' }), /NOPERM/],
  ])('stops the start for %s, without showing the password', async (_, settings, cause) => {
    const { message } = await startSidecar({ ...redis.env, ...settings(redis.env) }).catch((error) => error);
    expect(message).toMatch(/REDIS_URL: /);
    expect(message).toMatch(cause);
    expect(message).not.toMatch(/mistyped|PASSWORD/);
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
