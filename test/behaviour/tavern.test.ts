// What deploy/tavern does beyond the rules that every shipped config is held to.
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { startServer } from '../support/edges/server.ts';
import { startTavernWithNginx } from '../support/edges/tavern-with-nginx.ts';
import { shippedConfig } from '../support/shipped-config.ts';
import { visit } from '../support/visit.ts';
import { page, targetFor } from '../targets/support.ts';

const EXPIRES = 'Wed, 01 Jan 2098 00:00:00 GMT';
const origin = await startServer(({ headers }) => {
  const { status = 200, ...sent } = JSON.parse(headers['x-send'] ?? '{}');
  return { status, headers: { 'surrogate-key': 'site', ...sent }, body: 'A page' };
});
const edge = await startTavernWithNginx(origin.port);

let pages = 0;
const get = (address, sent = {}, headers = {}) =>
  visit(address, page(`/${++pages}`), { headers: { 'x-send': JSON.stringify(sent), ...headers } });

describe('nginx', () => {
  it.each([
    [{}, '604800'],
    [{ 'cache-control': 'max-age=0, s-maxage=30, must-revalidate' }, '30'],
    [{ 'cache-control': 'public, max-age=90' }, '90'],
    [{ 'cache-control': 'max-age=0' }, '0'],
    [{ 'cache-control': 'private, max-age=90' }, '0'],
    [{ 'cache-control': ['s-maxage=30', 'no-store'] }, '0'],
    [{ 'cache-control': 's-maxage=30', 'set-cookie': 'a=b' }, '0'],
    [{ 'cache-control': 'no-store', 'x-cachetime': '60' }, '0'],
    [{ expires: EXPIRES }, '0'],
    [{ vary: 'User-Agent' }, '0'],
    [{ status: 307 }, '0'],
  ])('tells Tavern to keep an answer with %j for %s seconds', async (sent, seconds) => {
    expect((await get(edge.tavern.url, sent)).headers['x-cachetime']).toBe(seconds);
  });

  it("gives browsers the origin's Expires and Vary, and never Tavern's lifetime", async () => {
    expect((await get(edge.tavern.url)).headers.expires).toBeDefined();
    expect(Object.keys((await get(edge.url)).headers).filter((name) => /expires|cachetime/.test(name))).toEqual([]);
    const sent = { expires: EXPIRES, vary: 'User-Agent' };
    expect((await get(edge.url, sent)).headers).toMatchObject(sent);
    expect((await get(edge.url, sent, { cookie: 'PHPSESSID=1' })).headers).toMatchObject(sent);
  });

  it.each([303, 307, 403, 404, 503])('gets a %i of no stated length through Tavern', async (status) => {
    const answer = await get(edge.url, { status });
    expect(answer).toMatchObject({ status, body: 'A page', cache: 'MISS' });
    expect(answer.headers['content-range']).toBeUndefined();
  });

  it("passes on the origin's answer to a range", async () => {
    const sent = { status: 206, 'content-range': 'bytes 0-5/60' };
    const { status, cache, headers } = await get(edge.url, sent, { range: 'bytes=0-5' });
    expect({ status, cache, ...headers }).toMatchObject({ ...sent, cache: 'BYPASS' });
  });

  it('gives Tavern no variants to keep', async () => {
    expect((await get(edge.tavern.url, { vary: 'Accept-Encoding, Origin' })).headers.vary).toBeUndefined();
  });

  it("keeps visitors from Tavern's own headers and from its admin API", async () => {
    const steering = { 'i-x-ups-addr': `127.0.0.1:${origin.port}`, 'i-x-fp': '1', 'i-xtrace': '1', 'x-prefetch': '1' };
    expect((await get(edge.url, {}, steering)).cache).toBe('MISS');
    expect(Object.keys(origin.requests.at(-1).headers).filter((name) => name in steering)).toEqual([]);
    for (const headers of [{ host: 'localhost' }, { host: '127.1:80' }]) {
      expect(await get(edge.url, {}, headers)).toMatchObject({ status: 200, cache: 'BYPASS' });
    }
  });

  it.each([
    [{}, 'done'],
    [{ dirawareStorePath: true }, 'blocked'],
  ])('lets the sidecar judge an empty Tavern with %j while WordPress is down', async (settings, result) => {
    const down = await startServer(() => ({ status: 503 }));
    const { env } = await startTavernWithNginx(down.port, settings);
    expect(await targetFor(env).purge('global')).toMatchObject({ result });
  });
});

it("Tavern's config fits nginx's, and has none of the settings that lose purges or share pages", () => {
  const { server, storage, upstream } = parse(shippedConfig('tavern/config.yaml'));
  const nginx = shippedConfig('tavern/nginx.conf');
  expect(nginx).toContain(`server ${server.addr};`);
  expect(nginx).toContain(`listen ${new URL(upstream.address[0]).host};`);
  expect([storage.diraware, storage.async_load]).toEqual([{ enabled: true }, false]);
  expect(server.middleware.at(-1)).toEqual({
    name: 'caching',
    options: { include_query_in_cache_key: true, collapsed_request: false, fuzzy_refresh: false },
  });
});
