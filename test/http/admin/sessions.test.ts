import { afterAll, afterEach, beforeAll, expect, it, vi } from 'vitest';
import { SESSION_SECONDS, Sessions } from '../../../src/http/admin/sessions.ts';
import { connectRedis, type RedisClient } from '../../../src/redis/connect.ts';
import { Store } from '../../../src/redis/store.ts';
import { until } from '../../support/processes.ts';
import { startRedis, type TestRedis } from '../../support/redis.ts';

let redis: TestRedis;
let client: RedisClient;
/** The sessions of one more sidecar on the same Redis. */
let sidecar: (token?: string) => Sessions;

const connected = (wanted) => until('the connection', () => (client.status === 'ready') === wanted);

beforeAll(async () => {
  redis = await startRedis();
  client = connectRedis({ url: redis.url, prefix: 'wps', minReplicas: 0 }, 'prompt');
  const store = new Store(client, 'wps');
  sidecar = (token = 'the token') => new Sessions(token, store);
  await connected(true);
});
afterEach(() => vi.useRealTimers());
afterAll(() => client.disconnect());

it('holds on every sidecar with the same token, and on no other', async () => {
  const cookie = sidecar().begin();
  expect(await sidecar().find(cookie)).toBeDefined();
  expect(await sidecar('a new token').find(cookie)).toBeUndefined();
});

it('is refused with any one character changed', async () => {
  const cookie = sidecar().begin();
  for (const [index, character] of [...cookie].entries()) {
    const changed = cookie.slice(0, index) + (character === '9' ? '8' : '9') + cookie.slice(index + 1);
    expect(await sidecar().find(changed)).toBeUndefined();
  }
});

it('expires', async () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  const cookie = sidecar().begin();
  vi.setSystemTime(Date.now() + SESSION_SECONDS * 1000 - 1);
  expect(await sidecar().find(cookie)).toBeDefined();
  vi.setSystemTime(Date.now() + 1);
  expect(await sidecar().find(cookie)).toBeUndefined();
});

it('ends everywhere on sign-out, and leaves nothing in Redis for good', async () => {
  const [cookie, other] = [sidecar().begin(), sidecar().begin()];
  await sidecar().end(await sidecar().find(cookie));
  expect(await sidecar().find(cookie)).toBeUndefined();
  expect(await sidecar().find(other)).toBeDefined();
  expect(await client.ttl((await client.keys('*'))[0])).toBeGreaterThan(0);
});

it('begins and ends while Redis is away, and the other sidecars learn of the end later', async () => {
  const [here, there] = [sidecar(), sidecar()];
  await redis.stop();
  await connected(false);
  const cookie = here.begin();
  await here.end(await here.find(cookie));
  expect(await here.find(cookie)).toBeUndefined();
  expect(await there.find(cookie)).toBeDefined();
  redis = await startRedis(redis);
  await expect.poll(() => there.find(cookie)).toBeUndefined();
});
