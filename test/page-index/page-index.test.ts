import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { inProcess, names, scriptedTarget, site } from '../support/in-process.ts';

const start = inProcess();
const at = (path) => `https://example.com${path}`;
const page = (path, ...tags) => ({ url: at(path), tags: ['site', ...tags], duration_ms: 0 });
const URLS_ONLY = { urls: 30 };
const WITH_FLUSH = { urls: 30, global: 1 };

async function startWith(batchSizes, settings = {}) {
  const edge = scriptedTarget({ batchSizes, globalIsPerHost: true });
  const sidecar = await start([site({ edge }, { reportRenders: true })], settings);
  return {
    ...sidecar,
    edge,
    report: async (...renders) => (await sidecar.signed('/api/v1/renders', { renders })).json(),
    /** What the edge is sent for a purge. It then waits, so that later reports do not overlap it. */
    async evicted(purge) {
      edge.confirmed.length = 0;
      await sidecar.purge(purge);
      await sidecar.drained();
      await sleep(300);
      return edge.items().toSorted();
    },
    index: async () => (await sidecar.status()).sites[0].page_index,
  };
}

describe('tags on an edge without tags', () => {
  it('become exactly the URLs that were reported with them, in their spelling', async () => {
    const { report, evicted, admin } = await startWith(URLS_ONLY);
    const spellings = ['/caf%C3%A9/', '/caf%c3%a9/', '/café/'];
    const answer = await report(
      page('/', 'post:1', 'post:2'),
      page('/two/?page=2', 'post:2'),
      ...spellings.map((path) => page(path, 'post:1')),
    );
    expect(answer).toEqual({ accepted: 5, ignored: [], report_renders: true });
    expect(await evicted({ tags: ['post:1'] })).toEqual(['/', ...spellings].map(at));
    expect(await evicted({ urls: ['/café/'] })).toEqual(spellings.map(at));
    expect(await evicted({ tags: ['post:3'] })).toEqual([]);
    expect(await evicted({ global: true })).toHaveLength(5);
    expect(await (await admin('/api/v1/explain', { url: at('/') })).json()).toMatchObject({
      known: true,
      tags: ['site', 'post:1', 'post:2'],
    });
  });

  it("find the reported spelling of an event's URL, as of a manual one", async () => {
    const { report, events, drained, log } = await startWith(URLS_ONLY);
    await report(page('/caf%c3%a9/'));
    await events([{ type: 'purge', urls: [at('/café/')] }]);
    await drained();
    expect((await log()).flatMap(({ urls }) => urls).toSorted()).toEqual(['/caf%C3%A9/', '/caf%c3%a9/'].map(at));
  });

  it("takes only the site's own URLs", async () => {
    const { report, index } = await startWith(URLS_ONLY);
    const answer = await report(page('/a'), { ...page(''), url: 'https://example.com.evil.example/a' });
    expect(answer).toMatchObject({ accepted: 1, ignored: [{ field: 'renders[1].url' }] });
    expect((await index()).urls).toBe(1);
  });

  it('keeps the tags of every copy of a page, until a purge has covered the page', async () => {
    const { report, evicted } = await startWith(URLS_ONLY);
    await report(page('/', 'list', 'desktop'));
    await report(page('/', 'list', 'mobile'));
    expect(await evicted({ tags: ['desktop'] })).toEqual([at('/')]);
    await evicted({ tags: ['list'] });
    await report(page('/', 'list', 'new'));
    expect(await evicted({ tags: ['desktop', 'mobile'] })).toEqual([]);
    expect(await evicted({ tags: ['new'] })).toEqual([at('/')]);
  });

  it("keeps an older copy's tags through a purge that did not take that URL", async () => {
    const { report, evicted } = await startWith(URLS_ONLY);
    await report(page('/', 'old'));
    expect(await evicted({ tags: ['new'] })).toEqual([]);
    await report(page('/', 'new'));
    expect(await evicted({ tags: ['old'] })).toEqual([at('/')]);
  });

  it("keeps them until the last of the site's targets has purged the URL", async () => {
    const [quick, slow] = [scriptedTarget({ batchSizes: URLS_ONLY }), scriptedTarget({ batchSizes: URLS_ONLY })];
    const { signed, purge, act, pageIndex } = await start([site({ quick, slow }, { reportRenders: true })]);
    await signed('/api/v1/renders', { renders: [page('/', 'old')] });
    await act('pause', 'default/slow');
    await purge({ urls: ['/'] });
    await expect.poll(quick.items).toEqual([at('/')]);
    await sleep(300);
    await signed('/api/v1/renders', { renders: [page('/', 'new')] });
    expect(await pageIndex.tagsOf('default', at('/'))).toEqual(['site', 'new', 'old']);
  });

  it('expires, and leaves no key behind', async () => {
    const { report, index, server, config } = await startWith(URLS_ONLY, { pageIndex: { maxUrls: 10, ttlMs: 200 } });
    await report(page('/a', 'post:1'), page('/b?x', 'post:2'));
    await expect.poll(index).toEqual({ urls: 0, warning: null });
    expect(await server.cli('keys', `{${config.redis.prefix}}:index:default:*`)).toBe('');
  });
});

describe('an index that may lack pages', () => {
  it('falls back to the broad purge while it is new, and is exact after it', async () => {
    const { report, evicted, index } = await startWith(WITH_FLUSH);
    await report(page('/a', 'post:1'));
    expect((await index()).warning).toContain('is new');
    expect(await evicted({ tags: ['post:1'] })).toEqual(['global']);
    expect(await evicted({ tags: ['post:1'] })).toEqual([at('/a')]);
    expect((await index()).warning).toBeNull();
    expect(await evicted({ tags: ['site'] })).toEqual(['global']);
  });

  it('stops warning once the operator has emptied a cache that has no broad purge', async () => {
    const { report, evicted, index, act, log } = await startWith(URLS_ONLY);
    await report(page('/a', 'post:1'));
    await evicted({ tags: ['post:1'] });
    await act('emptied');
    await evicted({ tags: ['post:1'] });
    expect(await log('?tag=post:1')).toMatchObject([{ warning: null }, { warning: expect.stringContaining('is new') }]);
    expect((await index()).warning).toBeNull();
  });

  it('falls back again when the plugin has missed renders', async () => {
    const { report, evicted, signed } = await startWith(WITH_FLUSH);
    await report(page('/a', 'post:1'));
    await evicted({ global: true });
    await signed('/api/v1/events', { events: [], renders_missed: true });
    expect(await evicted({ tags: ['post:1'] })).toEqual(['global']);
  });

  it('makes room by purging the oldest junk, so that it stays whole and no edit flushes the site', async () => {
    const { report, evicted, index, drained, edge, server, config } = await startWith(WITH_FLUSH, {
      pageIndex: { maxUrls: 100, ttlMs: 3_600_000 },
    });
    await report(page('/', 'home'));
    await evicted({ global: true });
    await report(...names('/real-', 50).map((path) => page(path, 'real')));
    await report(...names('/?junk=', 900).map((path, n) => page(path, `junk:${n}`)));
    await report(...names('/missing-', 900).map((path) => page(path, 'template:404')));
    await drained();
    expect(await index()).toEqual({ urls: 71, warning: null });
    expect(edge.items()).toEqual(expect.arrayContaining(names('/?junk=', 900).map(at)));
    expect(await server.cli('keys', `{${config.redis.prefix}}:index:default:tag:junk*`)).toBe('');
    expect(await evicted({ tags: ['real'] })).toHaveLength(50);

    await report(...names('/more-', 200).map((path) => page(path)));
    expect((await index()).urls).toBe(98);
  });

  it('purges a page that it forgets from the caches behind too, so that it is rendered and reported again', async () => {
    const [varnish, nginx, cdn] = [scriptedTarget(), scriptedTarget({ batchSizes: URLS_ONLY }), scriptedTarget()];
    const targets = { varnish, nginx: { target: nginx, after: ['varnish'] }, cdn: { target: cdn, after: ['nginx'] } };
    const pageIndex = { maxUrls: 1, ttlMs: 3_600_000 };
    const { signed, drained } = await start([site(targets, { reportRenders: true })], { pageIndex });
    for (const path of ['/a', '/b']) await signed('/api/v1/renders', { renders: [page(path)] });
    await drained();
    expect([varnish.items(), nginx.items(), cdn.items()]).toEqual([[at('/a')], [at('/a')], []]);
  });

  it('shrinks to a lower limit by purging the pages that it forgets', async () => {
    const large = await startWith(URLS_ONLY);
    await large.report(...names('/page-', 900).map((path) => page(path)));
    await large.stop();
    const pageIndex = { maxUrls: 10, ttlMs: 3_600_000 };
    const { index, drained, edge } = await startWith(URLS_ONLY, { redis: large.config.redis, pageIndex });
    await expect.poll(async () => (await index()).urls).toBe(10);
    await drained();
    expect(new Set(edge.items()).size).toBe(890);
  });
});
