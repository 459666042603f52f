import { describe, expect, it } from 'vitest';
import { startFastly } from '../support/edges/fastly.ts';
import { visit } from '../support/visit.ts';
import { evictedBy, outcomeOf, page, startOrigin, targetFor } from './support.ts';

const origin = await startOrigin();
const edge = await startFastly(origin.url);

describe('requests', () => {
  it('sends a full batch of 256 keys, and counts each against the quota', async () => {
    const target = targetFor(edge.env);
    const tags = Array.from({ length: target.batchSizes.tags }, (_, id) => `post:${id}`);
    expect(await target.purge('tags', tags)).toMatchObject({ result: 'done' });
    expect(JSON.parse(edge.requests.at(-1).body).surrogate_keys).toHaveLength(256);
    expect(target.limits).toMatchObject([
      { kinds: ['tags', 'urls'], counts: 'items', refillPerSecond: 100_000 / 3600 },
      { kinds: ['global'], requests: 1000, perMs: 3_600_000 },
    ]);
  });

  it.each([
    ['tags', ['post:1'], 'true', 'STALE'],
    ['urls', [page('/post-1')], 'true', 'STALE'],
    ['tags', ['post:1'], '0', 'MISS'],
    ['global', [], 'true', 'MISS'],
  ])('%s %j with soft=%s leaves a %s', async (kind, items, soft, state) => {
    await expect.poll(async () => (await visit(edge.url, page('/post-1'))).cache).toBe('HIT');
    await targetFor(edge.env, { soft }).purge(kind, items);
    expect((await visit(edge.url, page('/post-1'))).cache).toBe(state);
  });

  it('asks for each purge to be repeated, unless the service has no shield', () => {
    expect(targetFor(edge.env).repeatAfterMs).toEqual({ tags: 2000, urls: 2000, global: 30_000 });
    expect(targetFor(edge.env, { shielding: 'false' }).repeatAfterMs).toBeUndefined();
  });

  it.each(['/../../service/x/purge_all', '/%2e%2e/%2E%2E/service/x'])('never lets %s reach the API', async (path) => {
    const sent = edge.requests.length;
    expect(await targetFor(edge.env).purge('urls', [page(path)])).toMatchObject({ result: 'rejected' });
    expect(edge.requests).toHaveLength(sent);
  });
});

describe('answers', () => {
  it('names the scope that a token lacks, and can do without it', async () => {
    const narrow = await startFastly(origin.url, ['purge_select']);
    const outcome = await targetFor(narrow.env).purge('global');
    expect(outcome).toMatchObject({ result: 'blocked', message: expect.stringContaining('purge_all scope') });
    const target = targetFor(narrow.env, { global: 'site-tag' });
    expect(target.batchSizes.global).toBeUndefined();
    expect(await evictedBy(narrow, ['/a'], () => target.purge('tags', ['site']))).toEqual(['/a']);
  });

  it("reads the reset as a time on Fastly's clock, not as a delay", async () => {
    const headers = { date: 'Tue, 14 Nov 2023 22:13:20 GMT', 'fastly-ratelimit-reset': '1700000090' };
    expect(await outcomeOf(edge.env, { status: 429, headers })).toMatchObject({ result: 'throttled', waitMs: 90_000 });
    expect(await outcomeOf(edge.env, { status: 429 })).toMatchObject({ result: 'throttled', waitMs: undefined });
  });

  it.each([
    ['tags', { status: 200, body: 'A page' }, 'blocked'],
    ['tags', { status: 200, body: { msg: 'Hello' } }, 'blocked'],
    ['urls', { status: 200, body: { msg: 'Hello' } }, 'blocked'],
    ['tags', { status: 400, body: { msg: 'Bad key' } }, 'rejected'],
    ['tags', { status: 404, body: { msg: 'No such service' } }, 'blocked'],
    ['urls', { status: 404, body: { msg: 'No such domain' } }, 'rejected'],
    ['urls', { status: 404, body: 'Not Fastly' }, 'blocked'],
  ])('%s: %j is %s', async (kind, reply, result) => {
    expect(await outcomeOf(edge.env, reply, kind)).toMatchObject({ result });
  });
});
