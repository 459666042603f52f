import { describe, expect, it } from 'vitest';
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
    expect(purgesAt(edge).map(({ headers }) => headers['i-x-store-url'])).toEqual([undefined]);
  });
});

describe('answers', () => {
  it('warns when Tavern holds nothing for the host', async () => {
    const outcome = await targetFor((await tavern()).env).purge('global');
    expect(outcome).toMatchObject({ result: 'done', warning: expect.stringContaining('holds nothing') });
  });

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
