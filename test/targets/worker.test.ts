import { describe, expect, it } from 'vitest';
import { dryRunTarget } from '../../src/targets/dry-run.ts';
import { startServer } from '../support/edges/server.ts';
import { EDGE_SECRET, signatureOf, startReceiver } from '../support/receiver.ts';
import { outcomeOf, SITE, targetFor } from './support.ts';

const receiver = await startReceiver();
const env = { EDGE_TYPE: 'worker', ...receiver.env };
const KEY = 'purge-1b9d6bcd-bbfd-4b2d-9b5d-ab8dfbbd4bed';

describe('requests', () => {
  it.each([
    ['tags', ['post:1', 'feed']],
    ['urls', [`${SITE}/caf%C3%A9/`]],
    ['prefixes', [`${SITE}/blog`]],
  ])('sends signed %s', async (kind, items) => {
    const outcome = await targetFor(env).purge(kind, items);
    const purge = receiver.purges.at(-1);
    expect(purge).toMatchObject({ [kind]: items, global: false });
    expect(outcome).toMatchObject({ result: 'done', status: 202, purgeId: `id-${purge.key}` });
  });

  it('sends global with no items', async () => {
    await targetFor(env).purge('global');
    expect(receiver.purges.at(-1)).toMatchObject({ global: true, tags: [], urls: [] });
  });

  it('uses a secret that looks like hex as text', async () => {
    const hex = await startReceiver('ab'.repeat(32));
    expect(await targetFor({ ...env, ...hex.env }).purge('tags', ['a'])).toMatchObject({ result: 'done' });
  });

  it.each([
    ['/', '/api/v1/purge'],
    ['/api/v1/purge', '/api/v1/purge'],
    ['/edge/', '/edge/api/v1/purge'],
  ])('signs the path, not the URL, under the base %s', async (base, expected) => {
    const edge = await startServer(() => ({ status: 202 }));
    await targetFor(env, { url: edge.url + base }).purge('global');
    const [{ path, headers, body }] = edge.requests;
    expect(path).toBe(expected);
    expect(headers['x-signature']).toBe(
      signatureOf(EDGE_SECRET, path, headers['x-timestamp'], headers['x-nonce'], body),
    );
  });

  it('keeps the key and changes the nonce after a lost reply, and takes the 409 as done', async () => {
    const lossy = await startReceiver();
    lossy.fault = () => (lossy.attempts.length === 1 ? 'lose-reply' : undefined);
    const target = targetFor({ ...env, ...lossy.env });
    expect(await target.purge('tags', ['a'], { key: KEY })).toMatchObject({ result: 'retry' });
    expect(await target.purge('tags', ['a'], { key: KEY, attempt: 2 })).toMatchObject({ result: 'done', status: 409 });
    expect(lossy.attempts.map(({ key }) => key)).toEqual([KEY, KEY]);
    expect(lossy.attempts[0].nonce).not.toBe(lossy.attempts[1].nonce);
  });
});

describe('answers', () => {
  it.each([
    ['a 409 at the first attempt', { status: 409 }, 1, 'retry'],
    ['a 409 about the nonce', { status: 409, body: { error: 'Nonce already used' } }, 2, 'retry'],
    ['a 400 about an item', { status: 400, body: { error: 'Invalid tag' } }, 1, 'rejected'],
    ['a 400 about the zone', { status: 400, body: { error: 'Wrong', field: 'zone_id' } }, 1, 'blocked'],
    ['the 200 of the dialect that evicts nothing', { status: 200, body: { ok: true, queued: 1 } }, 1, 'blocked'],
    ["that dialect's 404", { status: 404 }, 1, 'blocked'],
    ['a 503', { status: 503 }, 1, 'retry'],
  ])('%s', async (_name, reply, attempt, result) => {
    expect(await outcomeOf(env, reply, 'tags', { attempt })).toMatchObject({ result, status: reply.status });
  });

  it('does not take an item named zone for a complaint about the zone', async () => {
    const items = [`${SITE}/zone/`];
    const reply = { status: 400, body: { error: `${items[0]} is too long` } };
    expect(await outcomeOf(env, reply, 'urls', { items })).toMatchObject({ result: 'rejected' });
  });

  it('points at the secret and the clock on 401', async () => {
    const outcome = await targetFor(env, { secret: 'another' }).purge('tags', ['a']);
    expect(outcome).toMatchObject({ result: 'blocked', message: expect.stringMatching(/secret.*clock/) });
  });

  it('waits as a 429 says', async () => {
    const outcome = await outcomeOf(env, { status: 429, headers: { 'retry-after': '7' } });
    expect(outcome).toMatchObject({ result: 'throttled', waitMs: 7000 });
  });
});

describe('limits', () => {
  const quotas = ({ limits }) => limits.map(({ requests, perMs, kinds }) => [requests, perMs, kinds.length]);

  it('are the documented ones, without prefixes', () => {
    const target = targetFor(env);
    expect(target.batchSizes).toEqual({ tags: 30, urls: 30, global: 1 });
    expect(target.gapMs).toBe(100);
    expect(quotas(target)).toEqual([
      [1000, 60_000, 4],
      [10_000, 3_600_000, 4],
      [5, 3_600_000, 1],
    ]);
  });

  it('can be set, from text too', () => {
    const target = targetFor(env, { prefixes: 'true', batch_size: '10', gap_ms: 0, global_per_hour: '9' });
    expect(target).toMatchObject({ batchSizes: { tags: 10, prefixes: 10 }, gapMs: 0 });
    expect(quotas(target)[2]).toEqual([9, 3_600_000, 1]);
  });
});

it('a dry run batches every kind and says that it sent nothing', async () => {
  const target = dryRunTarget();
  expect(target).toMatchObject({ dryRun: true, batchSizes: { tags: 30, urls: 30, prefixes: 30, global: 1 } });
  const outcome = await target.send({ key: KEY, kind: 'global', items: [], attempt: 1 }, AbortSignal.timeout(1000));
  expect(outcome).toEqual({ result: 'done', message: expect.stringContaining('nothing was sent') });
});
