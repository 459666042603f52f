import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { checkBrowsers } from '../../src/cli/doctor/sharing.ts';
import { isHit } from '../../src/pages/cache-headers.ts';
import { startParapet } from '../support/edges/parapet.ts';
import { startNginx } from '../support/nginx.ts';
import { freePort, until } from '../support/processes.ts';
import { startRedis } from '../support/redis.ts';
import { ADMIN_TOKEN, startSidecar, WEBHOOK_SECRET } from '../support/sidecar.ts';
import { startVarnish } from '../support/varnish.ts';
import { visit } from '../support/visit.ts';
import { cli, startWithEdge } from './support.ts';

async function doctor(env: object, ...args: string[]) {
  const { status, json, stdout } = await cli(['doctor', '--json', ...args], env);
  const { checks } = json();
  const lines = (wanted: string) =>
    checks.filter(({ result }) => result === wanted).map(({ check, message }) => `${check}: ${message}`);
  for (const { result, fix } of checks) expect(Boolean(fix)).toBe(result !== 'ok');
  expect(stdout).not.toMatch(/hunter2|for-tests/);
  return { status, ok: lines('ok'), warnings: lines('warn'), failures: lines('fail') };
}

async function serve(listener: RequestListener): Promise<number> {
  const server = createServer(listener).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return server.address().port;
}

const like = (pattern: RegExp) => expect.stringMatching(pattern);

test('a sound set-up passes, having purged nothing that a page has', async () => {
  const { edge, sidecar, command } = await startWithEdge();
  expect((await doctor(sidecar.env)).warnings).toEqual([like(/^wordpress: Nothing has been heard from WordPress yet/)]);
  await sidecar.events([]);
  const { ok, ...rest } = await doctor(sidecar.env);
  expect(rest).toEqual({ status: 0, warnings: [], failures: [] });
  expect(ok).toContain('persistence: The append-only file is on, with appendfsync always');
  expect(new Set(edge.tags())).toEqual(new Set(['purge-sidecar-doctor']));
  expect((await command('doctor')).stdout).toMatch(/^ok +edge +default\/worker confirmed/m);
});

test("WordPress's own page cache, for as long as the plugin reports one", async () => {
  const { sidecar } = await startWithEdge();
  const report = (body: object) => sidecar.signed('/api/v1/events', { events: [], ...body });
  const reported = async () => (await sidecar.status()).sites[0].page_cache;
  expect(await reported()).toBeNull();

  await report({ page_cache: true });
  await report({ events: [{ type: 'post', id: 1 }] });
  expect(await doctor(sidecar.env)).toMatchObject({
    status: 0,
    warnings: [like(/^page-cache: .*advanced-cache\.php/)],
  });
  expect(await reported()).toBe(true);

  await report({ page_cache: false, events: [{ type: 'post', id: 1 }] });
  expect(await reported()).toBe(false);
  expect((await doctor(sidecar.env)).warnings).toEqual([]);
});

test('a bad setting, and servers that are down', async () => {
  expect(await doctor({ PORT: 'x', LOG_LEVEL: 'x' })).toMatchObject({
    status: 1,
    failures: [like(/PORT/), like(/LOG_LEVEL/)],
  });
  const env = {
    ADMIN_TOKEN,
    WEBHOOK_SECRET,
    PORT: `${await freePort()}`,
    REDIS_URL: `redis://:hunter2@127.0.0.1:${await freePort()}`,
  };
  expect((await doctor(env)).failures).toEqual([like(/^redis: .*ECONNREFUSED/), like(/^sidecar: Cannot reach/)]);
});

test('a Redis that forgets or evicts, even where CONFIG is forbidden', async () => {
  const redis = await startRedis({
    args: ['--appendonly', 'no', '--maxmemory-policy', 'allkeys-lru', '--rename-command', 'CONFIG', ''],
  });
  const sidecar = await startSidecar({ REDIS_URL: redis.url });
  await sidecar.events([]);
  expect(await doctor(sidecar.env)).toMatchObject({
    status: 1,
    failures: [like(/^persistence: The append-only file is off/), like(/^eviction: .*allkeys-lru/)],
    warnings: [like(/^edge: .* sends nothing/)],
  });
});

test('a Redis with a replica in place of the append-only file', async () => {
  const args = ['--appendonly', 'no', '--repl-diskless-sync-delay', '0'];
  const redis = await startRedis({ args });
  await startRedis({ args: [...args, '--replicaof', '127.0.0.1', `${redis.port}`] });
  await until('the replica', async () => (await redis.cli('info', 'replication')).includes('state=online'));
  const { sidecar } = await startWithEdge({ REDIS_URL: redis.url });
  await sidecar.events([]);
  expect(await Promise.all([doctor(sidecar.env), doctor({ ...sidecar.env, REDIS_MIN_REPLICAS: '1' })])).toMatchObject([
    { status: 0, warnings: [like(/^persistence: .*a failover loses/)] },
    { status: 0, warnings: [] },
  ]);
});

test('wrong credentials', async () => {
  const { sidecar } = await startWithEdge({ EDGE_SECRET: 'hunter2-0123456789' });
  expect((await doctor({ ...sidecar.env, WEBHOOK_SECRET: 'hunter2-9876543210' })).failures).toEqual([
    like(/^webhook: .* 401/),
    like(/^edge: .*signature was refused/),
  ]);
  expect((await doctor({ ...sidecar.env, ADMIN_TOKEN: 'hunter2-token-0123456789' })).failures).toEqual([
    like(/refused the token/),
  ]);
});

test('an edge whose clock is behind', async () => {
  const port = await serve((_, response) =>
    response.writeHead(202, { date: new Date(Date.now() - 600_000).toUTCString() }).end('{}'),
  );
  const { sidecar } = await startWithEdge({ EDGE_URL: `http://127.0.0.1:${port}` });
  expect((await doctor(sidecar.env)).failures).toEqual([
    "clock: The edge default/worker's clock is 10 min behind this machine's",
  ]);
});

test('a page in Varnish: hit, purge, miss, or the reason why not', async () => {
  const pages = {
    '/post/': { 'surrogate-key': 'site post:1', link: '</?p=1>; rel=shortlink' },
    '/untagged/': { 'cache-control': 'max-age=600', link: '</?p=2>; rel=shortlink' },
    '/cookie/': { 'surrogate-key': 'site', 'set-cookie': 'a=b' },
    '/cart/': { 'surrogate-key': 'site', 'cache-control': 'private, no-store', 'x-cache-reason': 'It has a session' },
  };
  const varnish = await startVarnish({
    backendPort: await serve(({ url }, response) => response.writeHead(200, pages[url]).end()),
  });
  const proof = ['page: Hit, purge by its URL, miss', 'page: Hit, purge by the tag post:1, miss'];
  const [hard, soft] = await Promise.all(
    ['false', 'true'].map((EDGE_SOFT) => startSidecar({ ...varnish.env, EDGE_SOFT })),
  );
  for (const { env } of [hard, soft]) {
    expect(await doctor(env, `${varnish.url}/post/`)).toMatchObject({ status: 0, ok: expect.arrayContaining(proof) });
  }

  const failures = async ({ env }, path: string) => (await doctor(env, varnish.url + path, '--timeout', '8')).failures;
  const elsewhere = await startWithEdge({ SITE_URL: varnish.url });
  expect(
    await Promise.all([
      failures(hard, '/untagged/'),
      failures(hard, '/cookie/'),
      failures(hard, '/cart/'),
      failures(elsewhere.sidecar, '/post/'),
    ]),
  ).toEqual([
    ['page: It is still a hit after a confirmed purge by the tag post:2'],
    ['page: It is never a hit: it sets a cookie'],
    ['page: It is never a hit: it has Cache-Control: private, no-store. WordPress says: "It has a session"'],
    ['page: It is still a hit after a confirmed purge by its URL'],
  ]);
});

test('a page in nginx, where no tag is tried while the page index is new', async () => {
  const backendPort = await serve((_, response) => response.writeHead(200, { 'surrogate-key': 'site post:1' }).end());
  const nginx = await startNginx({ form: 'separate-location', backendPort });
  const sidecar = await startSidecar({ ...nginx.env, SITE_URL: nginx.url });
  await sidecar.events([]);
  expect(await doctor(sidecar.env, `${nginx.url}/café/`)).toMatchObject({
    status: 0,
    ok: expect.arrayContaining(['edge: default/nginx confirmed a test purge', 'page: Hit, purge by its URL, miss']),
    warnings: [
      like(/^wordpress: Some cached pages/),
      like(/^page: No prefix or site-wide purge is tried/),
      like(/^page: The page index /),
    ],
  });
});

test('a prefix is proved where it takes little else, and the whole site only when asked', async () => {
  const headers = { 'surrogate-key': 'site', 'content-type': 'text/html' };
  const varnish = await startVarnish({
    backendPort: await serve((_, response) => response.writeHead(200, headers).end()),
  });
  const { env } = await startSidecar({ ...varnish.env, EDGE_BANS: 'true', SITE_URL: varnish.url });
  const otherPage = async () => (await visit(varnish.url, `${varnish.url}/other/`)).cache;
  await otherPage();

  const [post, root] = await Promise.all(['/post/', '/?p=1'].map((path) => doctor(env, varnish.url + path)));
  expect(post.ok.slice(-4)).toEqual([
    'bypass: A request with a logged-in cookie is not answered from the cache',
    'browsers: Browsers ask for the page each time',
    'page: Hit, purge by its URL, miss',
    `page: Hit, purge by the prefix ${varnish.url}/post, miss`,
  ]);
  expect(root.warnings).toContainEqual(like(/^page: No prefix or site-wide purge is tried/));
  expect(await otherPage()).toBe('HIT');

  expect((await doctor(env, `${varnish.url}/`, '--everything')).ok).toContain('page: Hit, purge by everything, miss');
  expect(await otherPage()).toBe('MISS');
  expect((await cli(['doctor', '--everything'], env)).status).toBe(2);
});

test('a cache that heeds no cookie, in front of pages that browsers keep', async () => {
  const headers = { 'cache-control': 'max-age=14400', 'content-type': 'text/html' };
  const port = await serve((_, response) => response.writeHead(200, headers).end());
  const edge = await startParapet(`http://127.0.0.1:${port}`);
  const { env } = await startSidecar({ ...edge.env, SITE_URL: edge.url });
  expect(await doctor(env, `${edge.url}/`)).toMatchObject({
    status: 1,
    failures: [like(/^bypass: .* is answered from the cache/)],
    warnings: expect.arrayContaining([like(/^browsers: Browsers may keep the page for 4 h/)]),
  });
});

const DATE = 'Tue, 14 Nov 2023 22:00:00 GMT';
const LATER = 'Tue, 14 Nov 2023 23:00:00 GMT';

test.each([
  [{}, 'ok'],
  [{ 'cache-control': 'max-age=0, s-maxage=600', expires: LATER, 'last-modified': DATE }, 'ok'],
  [{ 'cache-control': 'no-cache, max-age=600' }, 'ok'],
  [{ expires: DATE, 'last-modified': DATE }, 'ok'],
  [{ 'cache-control': 'private, max-age=600' }, 'warn'],
  [{ 'cache-control': 's-maxage=600', expires: LATER }, 'warn'],
  [{ 'last-modified': DATE }, 'warn'],
  [{ 'cache-control': 'max-age=600', 'content-type': 'image/png' }, undefined],
])('for browsers, %j is %s', (headers, result) => {
  const [finding] = checkBrowsers({ 'content-type': 'text/html', date: DATE, ...headers });
  expect(finding?.result).toBe(result);
});

test.each([
  [{ 'cf-cache-status': 'HIT' }, true],
  [{ 'cf-cache-status': 'MISS', 'x-cache': 'HIT' }, true],
  [{ 'x-cache': 'MISS, HIT' }, true],
  [{ 'x-cache': 'TCP_HIT from edge' }, true],
  [{ 'x-cache': 'MISS from white.example', age: '3' }, false],
  [{ 'cache-status': 'Edge; fwd=uri-miss' }, false],
  [{ 'x-varnish': '5 3' }, true],
  [{ 'x-varnish': '5', age: '0' }, false],
  [{ age: '12' }, true],
  [{}, undefined],
])('%j is a hit: %s', (headers, hit) => {
  expect(isHit(headers)).toBe(hit);
});
