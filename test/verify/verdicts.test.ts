import { describe, expect, it } from 'vitest';
import { withPages } from '../pages/support.ts';
import { DONE, gate, names, scriptedTarget } from '../support/in-process.ts';
import { sitemapOf } from '../support/web-server.ts';

const start = withPages();
const hit = (body: string) => ({ headers: { 'x-cache': 'HIT', age: '600' }, body });
const render = (body: string) => ({ headers: { 'surrogate-key': 'site post:1' }, body });

it('waits for a purge that is under way, and then looks again', async () => {
  const edge = scriptedTarget();
  const { web, origin, purge, begin, ended } = await start({}, { edge });
  const answer = gate();
  edge.answer = async () => {
    await answer.opened;
    web.otherwise = hit('New');
    return DONE;
  };
  [web.otherwise, origin.otherwise] = [hit('Old'), render('New')];
  await purge({ tags: ['post:1'] });
  const run = await begin('verify', { urls: ['/a'] });
  await expect.poll(() => origin.requests.length).toBe(2);
  answer.open();
  expect((await ended(run)).counts).toMatchObject({ fresh: 1, stale: 0 });
});

it('names a paused target as the cause', async () => {
  const { web, origin, run, act } = await start();
  [web.otherwise, origin.otherwise] = [hit('Old'), render('New')];
  await act('pause');
  const [{ age_ms, ...finding }] = (await run('verify', { urls: ['/a'] })).findings;
  expect(finding).toMatchObject({ verdict: 'stale', reason: expect.stringContaining('paused') });
  expect(age_ms).toBeGreaterThanOrEqual(600_000);
});

it('finds a page that is gone, or has moved', async () => {
  const { web, origin, run } = await start();
  web.otherwise = hit('Text');
  origin.pages = { '/gone': { status: 404 }, '/moved': { status: 301, headers: { location: '/new' } } };
  const { findings } = await run('verify', { urls: ['/gone', '/moved'] });
  expect(findings.map(({ difference }) => difference.rendered).sort()).toEqual([
    'It answers 404',
    'It redirects to /new',
  ]);
});

it('allows for what a CDN adds to every page', async () => {
  const { web, origin, run } = await start();
  const added = '<script src="/cdn.js"></script>';
  origin.otherwise = render('<p>New</p>');
  web.otherwise = (path) =>
    web.requests.findLast((request) => request.path === path).headers['x-http-method-override']
      ? { headers: { 'x-cache-reason': 'the request has x-http-method-override' }, body: `<p>New</p>${added}` }
      : hit(`<p>${path.slice(1)}</p>${added}`);
  const { counts, findings } = await run('verify', { urls: ['/New', '/Old'] });
  expect([counts.fresh, findings]).toMatchObject([1, [{ difference: { cached: 'Old', rendered: 'New' } }]]);
});

let made = 0;
it.each([
  ['WordPress answers 500', { status: 500 }],
  ['WordPress answers 401', { status: 401 }],
  ['ORIGIN_URL is answered by a cache', hit('<li>Old</li>')],
  ['Most of it is different each time', () => render(`<li>Quote${made++}</li>`)],
])('does not count a page as fresh if: %s', async (reason, answer) => {
  const { web, origin, run } = await start();
  [web.otherwise, origin.otherwise] = [hit('<li>Old</li>'), answer];
  expect(await run('verify', { urls: ['/a'] })).toMatchObject({
    counts: { fresh: 0, stale: 0, unjudged: 1 },
    findings: [{ reason: expect.stringContaining(reason) }],
  });
});

it.each([
  ['The cache answers 403', { status: 403, headers: { 'cache-control': 'no-store' } }, render('New')],
  ['Check ORIGIN_URL', { headers: { 'x-cache': 'HIT', 'x-rendered-at': '1700000000' } }, { status: 404 }],
])('judges nothing behind a firewall or at a wrong origin: %s', async (reason, copy, answer) => {
  const { web, origin, run } = await start();
  [web.otherwise, origin.otherwise] = [copy, answer];
  expect((await run('verify', { urls: ['/a'] })).findings).toMatchObject([
    { verdict: 'unjudged', reason: expect.stringContaining(reason) },
  ]);
});

it('finds a stale page behind an edge that tells browsers not to cache', async () => {
  const { web, origin, run } = await start();
  [web.otherwise, origin.otherwise] = [{ headers: { 'cache-control': 'no-cache' }, body: 'Old' }, render('New')];
  expect((await run('verify', { urls: ['/a'] })).counts.stale).toBe(1);
});

it('finds a stale page on a site that is never without a purge', async () => {
  const { web, origin, run, purge } = await start({}, { edge: scriptedTarget({ settleMs: 300 }) });
  [web.otherwise, origin.otherwise] = [hit('Old'), render('New')];
  const busy = setInterval(() => purge({ tags: ['post:2'] }), 100);
  const { counts } = await run('verify', { urls: ['/a'] }).finally(() => clearInterval(busy));
  expect(counts.stale).toBe(1);
});

describe('continuous checks', () => {
  it('go round the site, heal what is stale, and say so', async () => {
    const edge = scriptedTarget();
    const { web, origin, status, log, admin } = await start({ verifyPerHour: 36_000 }, { edge });
    origin.pages['/wp-sitemap.xml'] = sitemapOf(names(`${web.url}/a`, 5));
    [web.otherwise, origin.otherwise] = [hit('New'), render('New')];
    web.pages['/a3'] = () => hit(edge.items().includes(`${web.url}/a3`) ? 'New' : 'Old');

    await expect.poll(() => log('?outcome=notice')).toMatchObject([{ message: expect.stringContaining('had “Old”') }]);
    await expect.poll(() => new Set(web.paths()).size).toBe(6);
    await expect.poll(() => edge.items()).toContain(`${web.url}/a3`);
    const { sites, problems } = await status();
    expect(sites[0].checks.stale).toBe(1);
    expect(problems.map(({ code }) => code)).toContain('stale-pages');
    expect(await (await admin('/metrics')).text()).toContain('pages_verified_total{site="default",result="stale"} 1');
  });

  it('take a page that was just purged before its turn', async () => {
    const { web, origin, rendered, purge } = await start({ verifyPerHour: 7200 });
    origin.pages['/wp-sitemap.xml'] = sitemapOf(names(`${web.url}/a`, 1000));
    await expect.poll(() => web.paths().length).toBeGreaterThan(0);
    await rendered(['/z', 'post:1']);
    await purge({ tags: ['post:1'] });
    await expect.poll(() => web.paths()).toContain('/z');
    expect(new Set(web.paths()).size).toBe(web.paths().length);
  });

  it('list the pages again soon if the sitemaps failed', async () => {
    const { web, origin } = await start({ verifyPerHour: 36_000 });
    origin.pages['/wp-sitemap.xml'] = { status: 500 };
    await expect.poll(() => web.paths()).toContain('/');
    origin.pages['/wp-sitemap.xml'] = sitemapOf([`${web.url}/a`]);
    await expect.poll(() => web.paths()).toContain('/a');
  });

  it('warn when they can judge nothing', async () => {
    const { web, origin, status } = await start({ verifyPerHour: 36_000 });
    origin.pages['/wp-sitemap.xml'] = sitemapOf(names(`${web.url}/a`, 5));
    origin.otherwise = { status: 403 };
    await expect.poll(async () => (await status()).problems.map(({ code }) => code)).toContain('unverified');
    expect((await status()).sites[0].checks.checked).toBe(0);
  });
});
