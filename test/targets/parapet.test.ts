import { expect, it } from 'vitest';
import { startParapet } from '../support/edges/parapet.ts';
import { evictedBy, LIFETIME, outcomeOf, startOrigin, targetFor } from './support.ts';

const origin = await startOrigin(LIFETIME);
const edge = await startParapet(origin.url);
const PAGES = ['/', 'https://www.blog.test/', 'https://tenant.test/'];

it("keeps global to the site's hosts", async () => {
  const target = targetFor(edge.env, {}, { siteAliases: ['https://www.blog.test', 'https://*.blog.test'] });
  expect(await evictedBy(edge, PAGES, () => target.purge('global'))).toEqual(PAGES.slice(0, 2));
  expect(edge.requests.filter(({ body }) => body.includes('*'))).toEqual([]);
});

it('flushes every tenant only when asked by name', async () => {
  const target = targetFor(edge.env, { global: 'flush-all' });
  expect(target.globalIsPerHost).toBe(false);
  expect(await evictedBy(edge, PAGES, () => target.purge('global'))).toEqual(PAGES);
});

it('journals a purge at every replica of the control plane', async () => {
  const replicas = [await startParapet(origin.url), await startParapet(origin.url)];
  const target = targetFor(edge.env, { url: replicas.map(({ env }) => env.EDGE_URL) });
  expect(await target.purge('tags', ['post:1'])).toMatchObject({ result: 'done', purgeId: '1' });
  for (const { requests } of replicas) expect(requests).toMatchObject([{ body: '{"scope":"tag","tag":"post:1"}' }]);
});

it('gives a position that shows a restart, after which an edge skips a purge until it is repeated', async () => {
  const lagging = await startParapet(origin.url, { pullsAtOnce: false });
  const target = targetFor(lagging.env);
  const positions = [];
  const purgeAndPull = async (tag) => {
    const outcome = await target.purge('tags', [tag]);
    positions.push(outcome.journal.position);
    lagging.pull();
    return outcome;
  };
  await purgeAndPull('post:1');
  lagging.restartControlPlane();
  expect(await evictedBy(lagging, ['/post-2'], () => purgeAndPull('post:2'))).toEqual([]);
  expect(await evictedBy(lagging, ['/post-2'], () => purgeAndPull('post:2'))).toEqual(['/post-2']);
  expect(positions).toEqual([1, 1, 2]);
});

it("gives the lowest position of a batch, and a time to catch up that outlasts the edges' poll", async () => {
  const [older, restarted] = [await startParapet(origin.url), await startParapet(origin.url)];
  await targetFor(older.env).purge('global');
  const url = [older.env.EDGE_URL, restarted.env.EDGE_URL];
  const journalOf = async (options) => (await targetFor(edge.env, options).purge('global')).journal;
  expect(await journalOf({ url })).toEqual({ position: 1, catchUpMs: 15_000 });
  expect(await journalOf({ url, poll_ms: '30000' })).toEqual({ position: 2, catchUpMs: 35_000 });
});

it('says how to turn purging on, and which token it takes', async () => {
  const off = await startParapet(origin.url, { purgeEnabled: false });
  expect(await targetFor(off.env).purge('global')).toMatchObject({
    result: 'blocked',
    message: expect.stringContaining('CP_PURGE_ENABLED'),
  });
  expect(await targetFor(edge.env, { secret: 'wrong' }).purge('global')).toMatchObject({
    result: 'blocked',
    message: expect.stringContaining('CP_PURGE_ADMIN_TOKEN'),
  });
});

it.each([
  [{ status: 200, body: 'A page' }, 'blocked'],
  [{ status: 400, body: 'invalid purge' }, 'rejected'],
  [{ status: 400, body: 'Client sent an HTTP request to an HTTPS server.' }, 'blocked'],
])('%j is %s', async (reply, result) => {
  expect(await outcomeOf(edge.env, reply)).toMatchObject({ result });
});
