import { describe, expect, it } from 'vitest';
import { startServer } from '../support/edges/server.ts';
import { startTavern } from '../support/edges/tavern.ts';
import { visit } from '../support/visit.ts';
import { evictedBy, page, startOrigin, targetFor } from './support.ts';

const origin = await startOrigin();
const tavern = (settings = {}) => startTavern(origin.url, settings);
const purgesAt = ({ requests }) => requests.filter(({ method }) => method === 'PURGE');

describe('hard and soft', () => {
  it.each([
    ['urls', {}, 'file,hard', 'MISS'],
    ['urls', { soft: true }, 'file', 'STALE'],
    ['prefixes', {}, 'dir,hard', 'MISS'],
    ['prefixes', { soft: true }, 'dir', 'STALE'],
    ['global', { soft: true }, 'dir,hard', 'MISS'],
  ])('%s with %o is sent as %s', async (kind, options, type, state) => {
    const edge = await tavern();
    await visit(edge.url, page('/a/b'));
    await targetFor(edge.env, options).purge(kind, [page(kind === 'urls' ? '/a/b' : '/a')]);
    expect(purgesAt(edge)[0].headers['purge-type']).toBe(type);
    expect((await visit(edge.url, page('/a/b'))).cache).toBe(state);
  });

  it('uses the header that Tavern was told to read', async () => {
    const edge = await tavern({ headerName: 'x-purge' });
    await visit(edge.url, page('/a'));
    await targetFor(edge.env, { header: 'X-Purge' }).purge('urls', [page('/a')]);
    expect((await visit(edge.url, page('/a'))).cache).toBe('MISS');
  });
});

describe('the key', () => {
  it('has the scheme https only when told so', async () => {
    const edge = await tavern({ scheme: 'https' });
    const purge = (options) => () => targetFor(edge.env, options).purge('urls', [page('/a?b')]);
    expect(await evictedBy(edge, ['/a?b'], purge({}))).toEqual([]);
    expect(await evictedBy(edge, ['/a?b'], purge({ scheme: 'https' }))).toEqual(['/a?b']);
  });

  it.each([
    [false, false],
    [false, undefined],
    [true, undefined],
  ])('is found with include_query_in_cache_key %s and query_in_key %s', async (queryInKey, query_in_key) => {
    const edge = await tavern({ queryInKey });
    const target = targetFor(edge.env, { query_in_key });
    const pages = ['/caf%C3%A9/%E4%B8%96%20x?y', '/plain?y', '/other'];
    expect(await evictedBy(edge, pages, () => target.purge('urls', [page(pages[0])]))).toEqual([pages[0]]);
    expect(await evictedBy(edge, pages, () => target.purge('urls', [page(pages[1])]))).toEqual([pages[1]]);
    expect(await evictedBy(edge, pages, () => target.purge('prefixes', [page('/caf%C3%A9')]))).toEqual([pages[0]]);
  });

  it.each(['/100%25', '/a%0D%0AX:%20y', '/a%20'])('is never sent unparsable, as %s would be', async (path) => {
    const edge = await tavern();
    const purge = (options) => targetFor(edge.env, options).purge('urls', [page(path)]);
    expect(await purge({ query_in_key: false })).toMatchObject({ result: 'rejected' });
    expect(await evictedBy(edge, [path], () => purge({}))).toEqual([path]);
    expect(purgesAt(edge).map(({ headers }) => headers['i-x-store-url'])).toEqual([undefined, undefined]);
  });
});

describe('variants', () => {
  /** The states of a page's variants after a purge, and then that of a page whose URL begins the same. */
  async function statesAfter(kind, path, options = {}, vary = 'Accept-Encoding') {
    const edge = await startTavern((await startOrigin({ vary })).url);
    const get = async (url, value) => (await visit(edge.url, page(url), { headers: { [vary]: value } })).cache;
    const states = async () => [await get(path, 'gzip'), await get(path, 'gzip, br'), await get(`${path}x`, 'gzip')];
    await states();
    expect(await targetFor(edge.env, options).purge(kind, [page(path)])).toMatchObject({ result: 'done' });
    return states();
  }

  it.each([
    ['urls', '/a', {}],
    ['urls', '/caf%C3%A9/?b=c', {}],
    ['urls', '/a', { soft: true }],
    ['prefixes', '/a', {}],
  ])('all go with the %s purge of %s and %j', async (kind, path, options) => {
    expect(await statesAfter(kind, path, options)).toEqual(['MISS', 'MISS', 'HIT']);
  });

  it('are sought by the headers that `vary` names', async () => {
    const vary = 'Accept-Encoding,User-Agent';
    expect(await statesAfter('urls', '/a', { vary }, 'User-Agent')).toEqual(['MISS', 'MISS', 'HIT']);
    expect(await statesAfter('urls', '/a', { vary: 'none' })).toEqual(['MISS', 'HIT', 'HIT']);
  });
});

describe('an empty answer to a directory purge', () => {
  it.each([
    ['global', []],
    ['prefixes', [page('/a')]],
    ['urls', [page('/a/b')]],
  ])('blocks a purge of %s when diraware has a store path', async (kind, items) => {
    const edge = await tavern({ dirawareStorePath: true });
    await visit(edge.url, page('/a/b'));
    const outcome = await targetFor(edge.env).purge(kind, items);
    expect(outcome).toMatchObject({ result: 'blocked', message: expect.stringContaining('store_path') });
  });

  it('is done for a site with nothing cached, and the probe leaves nothing', async () => {
    const edge = await tavern();
    expect(await targetFor(edge.env).purge('prefixes', [page('/a')])).toMatchObject({ result: 'done' });
    expect((await visit(edge.url, page('/purge-sidecar-probe'))).cache).toBe('MISS');
  });

  it('is done with a warning for an alias with nothing cached', async () => {
    const target = targetFor((await tavern()).env, {}, { siteAliases: ['https://www.blog.test'] });
    const warning = expect.stringContaining('holds nothing for www.blog.test');
    expect(await target.purge('global')).toMatchObject({ result: 'done', warning });
  });

  it.each([
    [false, '/page', 'done'],
    [false, '/robots.txt', 'done'],
    [true, '/robots.txt', 'blocked'],
    [true, '/page', 'retry'],
  ])('waits while nothing can be stored; with a store path %s and %s stored, it is %s', async (...row) => {
    const [dirawareStorePath, path, result] = row;
    let served = '';
    const site = await startServer((request) => ({ status: request.path === served ? 200 : 503, body: 'Text' }));
    const edge = await startTavern(site.url, { dirawareStorePath });
    const purge = () => targetFor(edge.env).purge('global');
    expect(await purge()).toMatchObject({ result: 'retry', message: expect.stringContaining('reaches WordPress') });
    served = path;
    await visit(edge.url, page(path));
    expect(await purge()).toMatchObject({ result });
  });
});

describe('answers', () => {
  it.each([
    [{ plugin: false }, page('/a'), 'purge plugin'],
    [{ plugin: false }, page('/missing'), 'purge plugin'],
    [{ allowHosts: ['127.0.0.0/8'] }, page('/a'), 'allow_hosts'],
    [{}, 'http://localhost/a', 'admin API'],
  ])('with %j, a purge of %s is blocked', async (settings, url, hint) => {
    const outcome = await targetFor((await tavern(settings)).env).purge('urls', [url]);
    expect(outcome).toMatchObject({ result: 'blocked', message: expect.stringContaining(hint) });
  });
});
