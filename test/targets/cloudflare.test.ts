import { beforeEach, describe, expect, it } from 'vitest';
import { refusal, startCloudflare } from '../support/edges/cloudflare.ts';
import { evictedBy, outcomeOf, SITE, startOrigin, targetFor } from './support.ts';

const origin = await startOrigin();
let edge: Awaited<ReturnType<typeof startCloudflare>>;
beforeEach(async () => {
  edge = await startCloudflare(origin.url);
});
const lastBody = () => JSON.parse(edge.requests.at(-1).body);

describe('requests', () => {
  it('sends a full batch of 100 tags as one hard purge', async () => {
    const target = targetFor(edge.env);
    const tags = Array.from({ length: target.batchSizes.tags }, (_, id) => `post:${id}`);
    expect(await target.purge('tags', tags)).toMatchObject({ result: 'done', purgeId: edge.env.EDGE_ZONE_ID });
    expect(edge.requests.map(({ path }) => path.split('/').at(-1))).toEqual(['purge_cache']);
    expect(lastBody().tags).toHaveLength(100);
  });

  it('takes a base URL with /client/v4', async () => {
    const target = targetFor(edge.env, { url: `${edge.env.EDGE_URL}/client/v4/` });
    expect(await target.purge('global')).toMatchObject({ result: 'done' });
  });

  it('sends a prefix once, without its scheme', async () => {
    await targetFor(edge.env).purge('prefixes', ['https://blog.test/a', 'http://blog.test/a']);
    expect(lastBody()).toEqual({ prefixes: ['blog.test/a'] });
  });

  it('widens a prefix of over 31 separators', async () => {
    const pages = ['/a'.repeat(40), `${'/a'.repeat(30)}/b`];
    const purge = () => targetFor(edge.env).purge('prefixes', [SITE + pages[0]]);
    expect(await evictedBy(edge, pages, purge)).toEqual([pages[0]]);
  });

  it("can keep global to the site's hosts", async () => {
    const target = targetFor(edge.env, { global: 'host' }, { siteAliases: ['https://www.blog.test'] });
    const pages = ['/', 'https://www.blog.test/', 'https://shop.blog.test/'];
    expect(await evictedBy(edge, pages, () => target.purge('global'))).toEqual(pages.slice(0, 2));
    expect(targetFor(edge.env, { global: 'host' }, { siteUrl: undefined }).batchSizes.global).toBeUndefined();
  });
});

describe('limits', () => {
  it.each([
    [undefined, 25, 5 / 60, 100, 800],
    ['Pro', 25, 5, 100, 1500],
    ['business', 50, 10, 100, 1500],
    ['enterprise', 500, 50, 500, 3000],
  ])('of the plan %s', (plan, capacity, refillPerSecond, urls, urlRate) => {
    expect(targetFor(edge.env, { plan })).toMatchObject({
      batchSizes: { tags: 100, prefixes: 100, urls },
      limits: [
        { kinds: ['tags', 'prefixes', 'global'], counts: 'requests', capacity, refillPerSecond },
        { kinds: ['urls'], counts: 'items', refillPerSecond: urlRate },
        { requests: 1200, perMs: 300_000 },
      ],
    });
  });

  it('always leave room for a full batch of URLs', () => {
    expect(targetFor(edge.env, { urls_per_second: 10 }).limits[1]).toMatchObject({
      capacity: 100,
      refillPerSecond: 10,
    });
  });

  it('are shared by zones on one account and plan, whatever their tokens', () => {
    const { account, caches } = targetFor(edge.env);
    const sibling = targetFor(edge.env, { zone_id: 'other', secret: 'other' });
    expect(sibling.account).toBe(account);
    expect(sibling.caches).not.toEqual(caches);
    expect(targetFor(edge.env, { account: 'client' }).account).not.toBe(account);
    expect(targetFor(edge.env, { plan: 'pro' }).account).not.toBe(account);
  });
});

describe('answers', () => {
  it.each([
    [
      '429 with Retry-After',
      { status: 429, headers: { 'retry-after': '40' } },
      { result: 'throttled', waitMs: 40_000 },
    ],
    ['429 alone waits for a token', refusal(429, 971), { result: 'throttled', waitMs: 12_000 }],
    ['a spent Ratelimit', { status: 429, headers: { ratelimit: '"default";r=0;t=90' } }, { waitMs: 90_000 }],
    ['an unspent Ratelimit', { status: 429, headers: { ratelimit: '"default";r=50;t=90' } }, { waitMs: 12_000 }],
    ['1134 under 400', refusal(400, 1134), { result: 'throttled' }],
    ['1134 under 200', refusal(200, 1134), { result: 'throttled' }],
    ['success: false under 200', refusal(200, 1), { result: 'retry' }],
    ['a bad token under 200', refusal(200, 10_000), { result: 'blocked' }],
    ['200 from something else', { status: 200, body: 'OK' }, { result: 'blocked' }],
    ['400 from something else', { status: 400, body: 'Bad' }, { result: 'blocked' }],
    ['a bad item', refusal(400, 1012), { result: 'rejected' }],
    ['1092', refusal(400, 1092), { result: 'blocked' }],
    ['409', refusal(409, 1), { result: 'retry' }],
  ])('%s', async (_name, reply, expected) => {
    expect(await outcomeOf(edge.env, reply)).toMatchObject(expected);
  });

  it.each([{ secret: 'wrong' }, { zone_id: 'wrong' }])('keeps the work when the settings have %o', async (wrong) => {
    expect(await targetFor(edge.env, wrong).purge('tags', ['a'])).toMatchObject({ result: 'blocked' });
  });
});
