// Both Varnish targets on real Varnish, with VCL that people already have as well as the shipped one.
import { describe, expect, it } from 'vitest';
import { freePort } from '../support/processes.ts';
import { startVarnish } from '../support/varnish.ts';
import { visit } from '../support/visit.ts';
import { evictedBy, outcomeOf, page, startOrigin, targetFor } from './support.ts';

const origin = await startOrigin();
const backendPort = origin.port;
const BY_ID = { EDGE_TYPE: 'varnish-purgebyid' };

/** The least that the xkey manual describes, behind hosts that stand for other set-ups. */
const [stock, shipped] = await Promise.all([
  startVarnish({
    backendPort,
    vcl: `import xkey;
      sub vcl_recv {
        if (req.http.host == "refused.test") { return (synth(403)); }
        if (req.http.host == "refused-by-id.test") { return (synth(405)); }
        if (req.method == "XPURGE") { return (synth(200, "Invalidated " + xkey.purge(req.http.xkey-purge) + " objects")); }
        if (req.method == "PURGE" && req.http.host != "no-rule.test") {
          if (req.http.xkey) { return (synth(200, "Invalidated " + xkey.purge(req.http.xkey) + " objects")); }
          return (purge);
        }
      }
      sub vcl_backend_response { set beresp.http.xkey = beresp.http.Surrogate-Key; }
      sub vcl_deliver { if (obj.hits > 0) { set resp.http.X-Cache = "HIT"; } }`,
  }),
  startVarnish({ backendPort }),
]);
const PAGES = ['/post-1', '/post-2'];

describe('a stock xkey VCL', () => {
  it('is asked only for tags and URLs, and does them', async () => {
    const target = targetFor(stock.env);
    expect(Object.keys(target.batchSizes)).toEqual(['tags', 'urls']);
    expect(await evictedBy(stock, PAGES, () => target.purge('tags', ['post:1']))).toEqual(['/post-1']);
    expect(await evictedBy(stock, PAGES, () => target.purge('urls', [page('/post-2')]))).toEqual(['/post-2']);
  });

  it('may have its own method and header', async () => {
    const target = targetFor(stock.env, { method: 'xpurge', header: 'xkey-purge' });
    expect(await evictedBy(stock, PAGES, () => target.purge('tags', ['post:1']))).toEqual(['/post-1']);
  });

  it.each([
    ['a header that it does not know', {}, { header: 'xkey-other' }, 'tags', '200 Purged'],
    ['a soft purge', {}, { soft: true }, 'tags', '200 Purged'],
    ['a purge by id', BY_ID, {}, 'tags', '200 Purged'],
    ['a prefix', {}, { bans: true }, 'prefixes', '400 Bad Request'],
    ['a host', {}, { bans: true }, 'global', '400 Bad Request'],
  ])('is blocked, not done, on %s', async (_name, env, options, kind, said) => {
    const items = { tags: ['post:1'], prefixes: [page('/a')] }[kind];
    const outcome = await targetFor({ ...stock.env, ...env }, options).purge(kind, items);
    expect(outcome).toMatchObject({ result: 'blocked', message: expect.stringMatching(`no rule.*${said}`) });
  });

  it.each([
    ['no-rule.test', 200, 'no rule'],
    ['refused.test', 403, 'purge list'],
    ['refused-by-id.test', 405, 'purge list'],
  ])('is blocked at %s', async (host, status, hint) => {
    const target = targetFor(stock.env, {}, { siteUrl: `https://${host}` });
    const expected = { result: 'blocked', status, message: expect.stringContaining(hint) };
    expect(await target.purge('tags', ['post:1'])).toMatchObject(expected);
    expect(await target.purge('urls', [`https://${host}/a`])).toMatchObject(expected);
  });
});

describe('the header line', () => {
  /** Tags that make a header value of this many bytes, the last of them `post:1`. */
  const tagsOf = (bytes: number) => [...Array(81).fill('x'.repeat(99)), 'y'.repeat(bytes - 8107), 'post:1'];

  it.each([8186, 8187])('carries %i bytes of tags', async (bytes) => {
    expect(tagsOf(bytes).join(' ')).toHaveLength(bytes);
    expect(await evictedBy(stock, PAGES, () => targetFor(stock.env).purge('tags', tagsOf(bytes)))).toEqual(['/post-1']);
  });

  it('would be refused one byte later', async () => {
    const outcome = await targetFor(stock.env, { header_bytes: 8193 }).purge('tags', tagsOf(8187));
    expect(outcome).toMatchObject({ result: 'rejected', status: 400 });
  });

  it('carries a full batch of the longest tags, which as one line would reset the connection', async () => {
    const target = targetFor(stock.env);
    const tags = ['post:1', ...Array(target.batchSizes.tags - 2).fill('x'.repeat(256)), 'post:2'];
    expect(await evictedBy(stock, PAGES, () => target.purge('tags', tags))).toEqual(PAGES);
  });
});

describe('soft purges on the shipped VCL', () => {
  it.each([
    ['tags', 'post:7', '/post-7'],
    ['urls', page('/post-8'), '/post-8'],
  ])('of %s serve the old page while fetching the new', async (kind, item, path) => {
    const fetches = () => origin.requests.filter((request) => request.path === path);
    await visit(shipped.url, page(path));
    expect(await targetFor(shipped.env, { soft: true }).purge(kind, [item])).toMatchObject({ result: 'done' });
    expect((await visit(shipped.url, page(path))).cache).toBe('HIT');
    await expect.poll(fetches).toMatchObject([{ method: 'GET' }, { method: 'GET' }]);
  });

  it('of a URL that is not held or not cacheable never reach the origin', async () => {
    await visit(shipped.url, page('/untagged'));
    for (const path of ['/untagged', '/never-visited']) {
      expect(await targetFor(shipped.env, { soft: true }).purge('urls', [page(path)])).toMatchObject({
        result: 'done',
      });
      expect(origin.requests.filter((request) => request.path === path && request.method !== 'GET')).toEqual([]);
    }
  });
});

describe('several nodes', () => {
  it('are all purged', async () => {
    const target = targetFor(stock.env, { url: `${stock.url}, ${shipped.url}` });
    for (const node of [stock, shipped]) {
      expect(await evictedBy(node, PAGES, () => target.purge('tags', ['post:1']))).toEqual(['/post-1']);
    }
  });

  it('keep the batch open while one is down, and name it', async () => {
    const down = `127.0.0.1:${await freePort()}`;
    const outcome = await targetFor(stock.env, { url: [stock.url, `http://${down}`] }).purge('tags', ['post:1']);
    expect(outcome).toMatchObject({ result: 'retry', message: expect.stringMatching(`^${down}: `) });
  });
});

describe('purge by id', () => {
  it('never percent-encodes', async () => {
    await targetFor({ ...BY_ID, EDGE_URL: origin.url }).purge('tags', ['b2:post:12']);
    expect(origin.requests.at(-1)).toMatchObject({ method: 'PURGE', path: '/@@purgebyid/b2:post:12' });
  });

  it.each(['a.b', 'c+d', 'a|b', 'a(b', 'a#b'])('refuses %s, which a ban would read as a pattern', async (id) => {
    const outcome = await outcomeOf(BY_ID, { status: 200, reason: 'Ban added' }, 'tags', { items: [id] });
    expect(outcome).toEqual({ result: 'rejected', message: expect.stringContaining('letters, digits') });
  });

  it('refuses a URL that Varnish would read as an id', async () => {
    const items = [page('/@@purgebyid/site')];
    const outcome = await outcomeOf(BY_ID, { status: 200, reason: 'Ban added' }, 'urls', { items });
    expect(outcome).toEqual({ result: 'rejected', message: expect.stringContaining('/@@purgebyid') });
  });
});
