import { request } from 'node:http';
import { expect, test } from 'vitest';
import { readHealth } from '../../src/health/health.ts';
import { problemsOf } from '../../src/health/problems.ts';
import { inProcess, scriptedTarget, site } from '../support/in-process.ts';
import { signedHeaders } from '../support/sidecar.ts';

const start = inProcess();
const WRONG = 'an-older-secret-0123456789';
const PATH = '/api/v1/events';
const one = () => start([site({ edge: scriptedTarget() })]);
const codes = async (sidecar) => (await sidecar.status()).problems.map(({ code }) => code);

function report(sidecar, { payload = {}, headers = {}, from = '127.0.0.1', ...signing } = {}) {
  const body = JSON.stringify({ events: [], ...payload });
  const options = {
    method: 'POST',
    localAddress: from,
    headers: { ...signedHeaders(PATH, body, signing), ...headers },
  };
  return new Promise((resolve) => request(sidecar.url + PATH, options, (answer) => resolve(answer.resume())).end(body));
}

test('a site that has never reported is not called healthy', async () => {
  const sidecar = await one();
  expect(await codes(sidecar)).toEqual(['unheard']);
  await report(sidecar, { secret: WRONG });
  expect(await codes(sidecar)).toEqual(['refused']);
  await report(sidecar);
  expect(await codes(sidecar)).toEqual([]);
});

test.each([
  ['secret', { secret: WRONG }, 'check the secret'],
  ['clock', { timestamp: 1 }, 'X-Timestamp is'],
  ['tag prefix', { payload: { prefix: 'other' } }, 'PURGE_SIDECAR_TAG_PREFIX'],
])('a wrong %s is an error until the site is accepted again', async (_, fault, reason) => {
  const sidecar = await one();
  await report(sidecar);
  await report(sidecar, fault);
  await sidecar.status();
  await report(sidecar, fault);
  expect(await sidecar.status()).toMatchObject({
    problems: [{ code: 'refused', level: 'error', detail: expect.stringContaining(reason) }],
    sites: [{ refused_since: 2, last_heard_at: expect.any(String) }],
  });
  await report(sidecar);
  expect(await sidecar.status()).toMatchObject({ problems: [], sites: [{ refused_since: 0 }] });
});

test('strangers leave a working site alone', async () => {
  const sidecar = await one();
  await report(sidecar, { headers: { 'user-agent': 'WordPress/6.1; https://example.com' } });
  await report(sidecar, {
    secret: WRONG,
    from: '127.0.0.2',
    headers: { 'user-agent': 'WordPress/6.1; https://example.com' },
  });
  await report(sidecar, { secret: WRONG, headers: { 'user-agent': 'WordPress/6.1; https://staging.example.com' } });
  await report(sidecar, { headers: { 'user-agent': 'WordPress/6.1; https://example.com', 'x-signature': 'junk' } });
  expect(await sidecar.status()).toMatchObject({ problems: [], sites: [{ refused_since: 0, refused_strangers: 2 }] });

  await report(sidecar, { secret: WRONG, headers: { 'user-agent': 'WordPress/7.1; https://example.com' } });
  expect(await codes(sidecar)).toEqual(['refused']);
});

test('the plugin is known at a new address, and its refusals outlast the reports of another sender', async () => {
  const sidecar = await one();
  const headers = { 'x-sender': 'from-the-salts' };
  await report(sidecar, { headers });
  await report(sidecar, { headers, secret: WRONG, from: '127.0.0.2' });
  await report(sidecar);
  expect(await codes(sidecar)).toEqual(['refused']);
});

test("one site's refusals show on every sidecar, and only for that site", async () => {
  const sites = () =>
    ['a', 'b'].map((name) =>
      site(
        { edge: scriptedTarget() },
        { name, url: `https://${name}.example`, secrets: [`secret-of-${name}-0123456789`] },
      ),
    );
  const first = await start(sites());
  const second = await start(sites(), { redis: first.config.redis });
  for (const name of ['a', 'b'])
    await report(first, { secret: `secret-of-${name}-0123456789`, headers: { 'x-sender': name } });
  await first.status();
  await report(second, { secret: WRONG, headers: { 'x-sender': 'b' } });
  await expect
    .poll(async () => (await first.status()).problems.map(({ headline }) => headline))
    .toEqual(['Reports from the WordPress of b are being refused']);
});

test('a day of silence is a warning', async () => {
  const sidecar = await one();
  await report(sidecar);
  await sidecar.status();
  const key = `{${sidecar.config.redis.prefix}}:contact1:site:default`;
  await sidecar.server.cli('hset', key, 'heardAt', `${Date.now() - 25 * 3_600_000}`);
  expect((await sidecar.status()).problems).toMatchObject([{ code: 'silent', level: 'warning' }]);
});

test('a handshake that describes its site is told the problems, and any other is answered as before', async () => {
  const sidecar = await one();
  const shake = async (said) => (await sidecar.signed(PATH, { events: [], site: said })).json();
  expect(await shake({ home: 'http://example.com/' })).toMatchObject({ problems: [] });
  expect(await shake({ home: 'https://www.example.com' })).toMatchObject({ problems: [{ code: 'other-address' }] });
  for (const said of [undefined, { home: 'javascript:alert(1)' }, 7]) {
    expect(await shake(said)).toEqual({ accepted: 0, ignored: [], report_renders: false });
  }
});

test('a healthy target whose backlog is old is late', async () => {
  const sidecar = await one();
  await report(sidecar);
  const health = await readHealth(sidecar, sidecar.config.sites[0]);
  const lanes = health.lanes.map((lane) => ({ ...lane, backlog: 9000, oldestChangeAt: lane.now - 60_000 }));
  expect(problemsOf({ ...health, lanes })).toMatchObject([{ headline: 'Purges to edge are running late' }]);
});
