import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { gate, names } from '../support/in-process.ts';
import { sitemapOf, startWebServer } from '../support/web-server.ts';
import { withPages } from './support.ts';

const start = withPages();
const spanOf = (requests) => requests.at(-1).at - requests[0].at;

describe('what is asked for', () => {
  it('names the sidecar, and never sends a cookie', async () => {
    const { web, run } = await start();
    web.otherwise = { headers: { 'set-cookie': 'session=1' } };
    expect(await run('warm', { urls: ['/a', '/b', '/c'] })).toMatchObject({ counts: { uncached: 3 } });
    for (const { headers } of web.requests) {
      expect(headers['user-agent']).toMatch(/^wp-purge-sidecar /);
      expect(headers.cookie).toBeUndefined();
    }
  });

  it("is nothing at another site's address, whoever names it", async () => {
    const { web, run, admin } = await start();
    const other = await startWebServer();
    const away = { status: 302, headers: { location: `${other.url}/sitemap.xml` } };
    web.pages['/robots.txt'] = { body: `Sitemap: ${other.url}/sitemap.xml\nSitemap: ${web.url}/sitemap-a.xml` };
    web.pages['/sitemap-a.xml'] = away;
    web.pages['/wp-sitemap.xml'] = sitemapOf([`${other.url}/page`, `${web.url}/moved`]);
    web.pages['/moved'] = away;

    const { total, notes } = await run('warm');
    expect(total).toBe(2);
    expect(notes.join('\n')).toMatch(/is not this site's.*is not this site's.*left out/s);
    expect((await admin('/api/v1/warm', { urls: [`${other.url}/page`] })).status).toBe(400);
    expect(other.requests).toEqual([]);
  });

  it("repeats no visitor's query, and leaves out what is missing or personal", async () => {
    const { web, run, rendered } = await start();
    await rendered(['/shop/?add-to-cart=7', 'site'], ['/typo/', 'template:404'], ['/wp-login.php'], ['/shop/', 'site']);
    web.pages['/wp-sitemap.xml'] = sitemapOf([`${web.url}/?p=7`, `${web.url}/?p=7&amp;action=delete`]);
    await run('warm');
    expect(web.paths().sort()).toEqual(['/', '/?p=7', '/shop/']);
  });

  it('is nothing at all until it is set or asked for', async () => {
    const { web, origin, rendered, purge, drained, status } = await start();
    await rendered(['/a', 'post:1']);
    await purge({ tags: ['post:1', 'site'] });
    await drained();
    await sleep(1500);
    expect([...web.requests, ...origin.requests]).toEqual([]);
    expect((await status()).sites[0]).toMatchObject({ checks: null, warming: null });
  });
});

describe('sitemaps', () => {
  it("are followed through an index, the site's own redirect and gzip, without their images", async () => {
    const { web, run } = await start();
    const image = `<image:image><image:loc>${web.url}/a.png</image:loc></image:image>`;
    web.pages['/wp-sitemap.xml'] = { status: 301, headers: { location: '/sitemap_index.xml' } };
    web.pages['/sitemap_index.xml'] = sitemapOf(
      ['sitemap_index.xml', 'sitemap-1.xml', 'sitemap-2.xml.gz'].map((name) => `${web.url}/${name}`),
      'sitemapindex',
    );
    web.pages['/sitemap-1.xml'] = {
      body: `\uFEFF<urlset>\r\n<url><loc>\r\n <![CDATA[${web.url}/café/]]> </loc>${image}</url></urlset>`,
    };
    web.pages['/sitemap-2.xml.gz'] = { body: gzipSync(sitemapOf([`${web.url}/packed/`]).body) };
    expect((await run('warm')).notes).toEqual([]);
    expect(web.paths().sort()).toEqual(['/', '/caf%C3%A9/', '/packed/']);
  });

  it('are given up past their limits, with a note', async () => {
    const { web, run } = await start();
    const many = names(`${web.url}/sitemap-`, 300);
    web.pages['/wp-sitemap.xml'] = sitemapOf(many, 'sitemapindex');
    for (const url of many) web.pages[new URL(url).pathname] = sitemapOf([]);
    web.pages['/sitemap-1'] = { body: gzipSync(Buffer.alloc(17 << 20)) };
    web.pages['/sitemap-2'] = { status: 302, headers: { location: '/sitemap-2' } };
    expect((await run('warm')).notes).toEqual([
      expect.stringContaining('larger than 16 MiB'),
      expect.stringContaining('It answers 302'),
      'Only the first 200 sitemaps and 50000 pages are read.',
    ]);
    expect(web.requests.filter(({ path }) => path === '/sitemap-250')).toEqual([]);
  });

  it('are missed aloud', async () => {
    expect(await (await start()).run('warm')).toMatchObject({ total: 1, notes: ['No sitemap was found.'] });
  });
});

describe('limits', () => {
  it('refuse a page that is too large', async () => {
    const { web, run } = await start();
    web.pages['/big'] = { body: Buffer.alloc(5 << 20) };
    expect((await run('warm', { urls: ['/big', '/small'] })).findings).toEqual([
      { url: `${web.url}/big`, verdict: 'failed', reason: 'The answer is larger than 4 MiB' },
    ]);
  });

  it('on the rate are shared by two sidecars', async () => {
    const { web, begin, ended, startAnother } = await start({ fetchPerSecond: 10, fetchConcurrency: 8 });
    const second = await startAnother();
    const { run } = await (await second.admin('/api/v1/warm', { urls: names('/b', 8) })).json();
    await Promise.all([ended(run), ended(await begin('warm', { urls: names('/a', 8) }))]);
    expect(web.requests).toHaveLength(16);
    expect(spanOf(web.requests)).toBeGreaterThan(1200);
  });

  it('on concurrency are shared by two sidecars', async () => {
    const { web, begin, ended, startAnother } = await start({ fetchConcurrency: 3 });
    const second = await startAnother();
    const answer = gate();
    web.otherwise = () => answer.opened.then(() => ({}));
    await second.admin('/api/v1/warm', { urls: names('/b', 8) });
    const run = await begin('warm', { urls: names('/a', 8) });
    await expect.poll(() => web.requests.length).toBe(3);
    await sleep(1200);
    answer.open();
    await ended(run);
    expect(web.mostAtOnce).toBe(3);
  });

  it('tighten when the origin is slow', async () => {
    const { web, run } = await start({ fetchConcurrency: 1 });
    web.pages['/slow'] = () => sleep(1000, {});
    await run('warm', { urls: ['/slow', '/next'] });
    expect(spanOf(web.requests)).toBeGreaterThan(1450);
  });

  it('obey Retry-After', async () => {
    const { web, run } = await start({ fetchConcurrency: 1 });
    web.pages['/busy'] = { status: 503, headers: { 'retry-after': '2' } };
    expect(await run('warm', { urls: ['/busy', '/next'] })).toMatchObject({ counts: { failed: 1, warmed: 1 } });
    expect(spanOf(web.requests)).toBeGreaterThan(1950);
  });

  it('leave a site alone that keeps failing, and still end the run', async () => {
    const { web, run } = await start({ fetchConcurrency: 5 });
    const together = gate();
    web.otherwise = () => together.opened.then(() => ({ status: 502 }));
    const ended = run('warm', { urls: names('/a', 100) });
    await expect.poll(() => web.requests.length).toBe(5);
    together.open();
    const { counts, findings } = await ended;
    expect(counts.failed).toBe(100);
    expect(findings.at(-1).reason).toContain('keeps failing');
    expect(web.requests.length).toBeLessThan(12);
  });
});
