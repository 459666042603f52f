// Every edge that we ship rules for, held to one list of what bypasses the cache and to the origin's lifetimes.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { describeWorker, startWorkers } from '../../edge-worker/dev/runtime.ts';
import { BYPASS } from '../../src/purge/bypass.ts';
import { startFastlyRulesOnVarnish } from '../support/edges/fastly-vcl.ts';
import { startTavernWithNginx } from '../support/edges/tavern-with-nginx.ts';
import { startNginx } from '../support/nginx.ts';
import { freePort, scratchDir } from '../support/processes.ts';
import { startVarnish, VARNISH_FORMS } from '../support/varnish.ts';
import { visit } from '../support/visit.ts';
import { startFpm } from '../support/wordpress/servers.ts';
import { targetFor } from '../targets/support.ts';
import { PERSONAL_PATHS, SHARED_PATHS } from './paths.ts';

const SITE = 'http://blog.test';
const ORDINARY = 'Cache-Control: max-age=0, s-maxage=600';
const SHORT_LIVED = 'Cache-Control: max-age=0, s-maxage=1, must-revalidate';
/** Differs each time, shows the cookies that it was made for, and sends the headers that the request asks for. */
const PAGE = `<?php
  header('Surrogate-Key: site');
  foreach (json_decode($_SERVER['HTTP_X_SEND'] ?? '["${ORDINARY}"]') as $header) header($header);
  echo json_encode(['render' => uniqid('', true), 'cookie' => $_SERVER['HTTP_COOKIE'] ?? '']);`;

const root = scratchDir('site');
const scripts = ['index', 'wp-login', 'wp-admin/index', 'blog/wp-cron', 'blog/wp-admin/index', 'blog/index'];
for (const script of [...scripts, 'wp-includes/version']) {
  mkdirSync(dirname(join(root, script)), { recursive: true });
  writeFileSync(join(root, `${script}.php`), PAGE);
}
const backendPort = await freePort();
const { fpmSocket } = await startFpm({ dir: scratchDir('fpm'), root, port: backendPort, ini: [] });

async function startWorker() {
  const worker = await describeWorker(new URL(`http://127.0.0.1:${backendPort}`), {});
  const miniflare = await startWorkers([worker], 0, scratchDir('edge'));
  return { url: (await miniflare.ready).origin, stop: () => miniflare.dispose() };
}

it('has an example of each personal path', () => {
  expect(BYPASS.paths.filter((pattern) => !PERSONAL_PATHS.some((path) => pattern.test(path)))).toEqual([]);
});

describe.each([
  ...Object.keys(VARNISH_FORMS).map((form) => [`Varnish, ${form}`, () => startVarnish({ backendPort, form })]),
  ['nginx, same location', () => startNginx({ form: 'same-location', root, fpmSocket })],
  ['nginx, separate location', () => startNginx({ form: 'separate-location', backendPort })],
  ['a fake Tavern inside nginx', () => startTavernWithNginx(backendPort)],
  ["Fastly's rules on Varnish", () => startFastlyRulesOnVarnish(backendPort)],
  ['the Worker', startWorker],
])('%s', (name, start) => {
  let edge: Awaited<ReturnType<typeof start>>;
  beforeAll(async () => {
    edge = await start();
  });
  afterAll(() => edge.stop());

  let pages = 0;
  const newPage = () => `/page-${++pages}/`;
  const sending = (...headers) => ({ 'x-send': JSON.stringify(headers) });
  const get = async (path, headers = {}) => JSON.parse((await visit(edge.url, SITE + path, { headers })).body);
  async function isKept(path, headers = {}) {
    const [first, second] = [await get(path, headers), await get(path, headers)];
    return first.render === second.render;
  }

  it.each([
    ...BYPASS.cookies.flatMap((start) => [{ cookie: `${start}=1` }, { cookie: `a=b; ${start}0a1b=1; c=d` }]),
    ...BYPASS.harmlessCookies.map((harmless) => ({ cookie: `${harmless}=1;${harmless}_2=1` })),
    ...BYPASS.headers.map((header) => ({ [header]: '0', cookie: 'a=b' })),
  ])('bypasses for %j, whether or not the page is cached', async (headers) => {
    const path = newPage();
    const answers = [await get(path, headers), await get(path), await get(path, headers), await get(path)];
    expect(answers.map(({ cookie }) => cookie)).toEqual([headers.cookie, '', headers.cookie, '']);
    expect(new Set(answers.map(({ render }) => render)).size).toBe(3);
    expect(answers[3]).toEqual(answers[1]);
  });

  it.each([
    ...BYPASS.harmlessCookies.map((harmless) => `a=b; ${harmless}=1`),
    ...BYPASS.cookies.map((start) => `a=${start}1; b=c,${start}1=1; my_${start}=1`),
    '_ga=1',
  ])('shares a page with a visitor who has %s, and renders it without that', async (cookie) => {
    const path = newPage();
    const first = await get(path, { cookie });
    expect(first.cookie).toBe('');
    expect([await get(path), await get(path, { cookie })]).toEqual([first, first]);
  });

  it.each(PERSONAL_PATHS)('bypasses for %s', async (path) => {
    const { cache, headers } = await visit(edge.url, SITE + path);
    // nginx has no cache at all for files, folders and other scripts than the front one.
    expect(headers['x-cache-detail'] ?? cache ?? 'BYPASS').toMatch(/^BYPASS$|^bypassed: path$/);
  });

  it("passes the visitor's cookies to a personal path", async () => {
    expect((await get('/wp-json/wc/store/v1/cart', { cookie: 'a=b' })).cookie).toBe('a=b');
  });

  it.each(SHARED_PATHS)('keeps %s', async (path) => {
    expect(await isKept(path)).toBe(true);
  });

  it('withholds a cookie that is not listed even from a page that is not stored', async () => {
    const headers = { cookie: 'member=ann', ...sending('Cache-Control: private, no-store') };
    expect((await get(newPage(), headers)).cookie).toBe('');
  });

  it('keeps one copy of a page with Vary: Cookie, which a listed cookie still bypasses', async () => {
    const path = newPage();
    const first = await get(path, { cookie: 'a=1', ...sending(ORDINARY, 'Vary: Cookie') });
    expect([first.cookie, await get(path, { cookie: 'a=2' }), await get(path)]).toEqual(['', first, first]);
    expect((await get(path, { cookie: 'PHPSESSID=1' })).cookie).toBe('PHPSESSID=1');
  });

  it.each([
    ['Cache-Control: private, no-store', 'X-None: 1'],
    ['Cache-Control: private, s-maxage=600', 'Surrogate-Control: max-age=600'],
    ['Cache-Control: no-store', 'CDN-Cache-Control: max-age=600'],
    ...['Surrogate-Control', 'CDN-Cache-Control', 'Cloudflare-CDN-Cache-Control'].flatMap((header) =>
      ['no-store', 'Private', 'no-cache'].map((directive) => [ORDINARY, `${header}: ${directive}`]),
    ),
  ])('does not keep a page with %s and %s', async (...headers) => {
    expect(await isKept(newPage(), sending(...headers))).toBe(false);
  });

  it('keeps a page that must be revalidated for its lifetime, and no longer', async () => {
    expect(await isKept(newPage(), sending('Cache-Control: max-age=0, s-maxage=600, must-revalidate'))).toBe(true);

    const stored = [];
    for (const headers of [[SHORT_LIVED], [SHORT_LIVED, 'CDN-Cache-Control: max-age=600']]) {
      const path = newPage();
      stored.push({ path, page: await get(path, sending(...headers)) });
    }
    // nginx counts in whole seconds, and serves a page to the end of the one in which it expires.
    await sleep(name.startsWith('nginx') ? 2050 : 1050);
    for (const { path, page } of stored) expect(await get(path)).not.toEqual(page);
  });

  if (name !== 'Varnish, xkey') return;

  it.each([
    [[], true],
    [[ORDINARY], true],
    [['Cache-Control: max-age=0, s-maxage=600, must-revalidate'], false],
  ])('after a soft purge, serves a page with %j once more: %s', async (headers, hasGrace) => {
    const path = newPage();
    const { render } = await get(path, sending(...headers));
    await targetFor(edge.env, { soft: true }).purge('tags', ['site']);
    expect((await get(path)).render === render).toBe(hasGrace);
    await expect.poll(async () => (await get(path)).render).not.toBe(render);
  });
});
