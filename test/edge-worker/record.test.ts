import { expect, test } from 'vitest';
import { purgeBody } from './support/client.ts';
import { LAG_MS, startEdge } from './support/edge.ts';

const { paris, tokyo, origin, sql, count, evictedBy, settled } = await startEdge();
const lagging = { vars: { PURGE_LAG_MS: LAG_MS } };

/** Starts a visit that the origin has rendered but does not answer until `finish`. */
async function slowVisit(centre) {
  const held = [];
  origin.answer = () => new Promise((release) => held.push(release));
  const visit = centre.get('/');
  await expect.poll(() => held).toHaveLength(1);
  origin.answer = () => undefined;
  return () => {
    held[0]();
    return visit;
  };
}

test.each([
  {
    purge: { tags: ['POST:1', 'menu:Café'] },
    evicted: ['/?tags=post:1', '/?tags=site,post:1', '/?tags=menu:caf_c3_a9'],
    kept: ['/?tags=post:12', '/?tags=b2:post:1', '/?tags=everything'],
  },
  {
    purge: { urls: ['https://Example.com/café/?b=2&a=1', 'https://example.com/~ann'] },
    evicted: ['/caf%C3%A9/?b=2&a=1', '/caf%c3%a9/?a=1&b=2', '/caf%C3%A9/?a=1&utm_source=x&b=2', '/%7Eann', '/~ann?'],
    kept: ['/caf%C3%A9/', '/~ann/', '/~Ann', '/~ann?p=2', 'http://other.test/~ann'],
  },
  {
    purge: { prefixes: ['https://example.com/blog/'] },
    evicted: ['/blog', '/blog/', '/blog?p=2', '/blog/a/b', '//blog/a', '/%62log/a', `/blog/${'x'.repeat(500)}`],
    kept: ['/', '/blogger', '/a/blog', 'http://other.test/blog'],
  },
  {
    purge: { prefixes: ['https://example.com'] },
    evicted: ['/', '/a/b?c', 'http://example.com:8080/', 'http://example.com./'],
    kept: ['http://www.example.com/', 'http://example.com.au/'],
  },
  { purge: { global: true }, evicted: ['/', 'http://other.test/file.png?tags='], kept: [] },
])('$purge evicts what it covers and nothing else', async ({ purge, evicted, kept }) => {
  origin.answer = ({ url }) => ({ tags: url.split('tags=')[1] });
  expect(await evictedBy([...evicted, ...kept], () => tokyo.purge(purge))).toEqual(evicted);
});

test('two data centres with their own Cache APIs both stop serving a purged page', async () => {
  await paris.get('/');
  await settled();
  expect((await tokyo.get('/')).detail).toBe('r2');
  for (const centre of [paris, tokyo]) expect((await centre.get('/')).detail).toBe('cache-api');
  // With R2 out of reach nothing is reclaimed or shared, so each has only the record to go by.
  for (const centre of [paris, tokyo]) await centre.set({ r2: 'down' });
  await paris.purge({ tags: ['site'] });
  expect((await paris.get('/')).text).toBe('render 2');
  expect((await tokyo.get('/')).text).toBe('render 3');
});

test('hits cost no database read, and a data centre lags by no more than it says', async () => {
  await tokyo.get('/');
  await settled();
  await tokyo.get('/');
  const { d1Calls } = await tokyo.set(lagging);
  await paris.purge({ tags: ['site'] });
  for (let visit = 0; visit < 20; visit++) expect((await tokyo.get('/')).cache).toBe('HIT');
  expect((await tokyo.set({ skewMs: LAG_MS })).d1Calls).toBe(d1Calls);
  expect((await tokyo.get('/')).text).toBe('render 2');
});

test('concurrent visitors share one read of the record', async () => {
  await tokyo.get('/');
  await settled();
  const { d1Calls } = await tokyo.set({ ...lagging, skewMs: LAG_MS });
  const answers = await Promise.all(Array.from({ length: 10 }, () => tokyo.get('/')));
  expect(answers.map(({ cache }) => cache)).toEqual(Array(10).fill('HIT'));
  expect((await tokyo.set({})).d1Calls).toBe(d1Calls + 1);
});

test('the instance that takes a purge does not lag', async () => {
  await paris.set(lagging);
  expect(await evictedBy(['/'], () => paris.purge({ tags: ['site'] }))).toEqual(['/']);
  expect((await paris.get('/')).cache).toBe('HIT');
});

test('a purge during a slow origin fetch leaves no stale entry, and the newer entry stays', async () => {
  const finish = await slowVisit(tokyo);
  await paris.purge({ tags: ['site'] });
  expect((await tokyo.get('/')).text).toBe('render 2');
  expect(await finish()).toMatchObject({ text: 'render 1', detail: 'not stored: overtaken' });
  await settled();
  for (const centre of [tokyo, paris]) expect(await centre.get('/')).toMatchObject({ cache: 'HIT', text: 'render 2' });
});

test.each([-200_000, 0, 200_000])(
  'a slow fetch stored by a data centre that lags, with its clock %i ms off, is still purged',
  async (skewMs) => {
    await tokyo.set({ ...lagging, skewMs });
    await tokyo.purge({ tags: ['so-that-it-reads-the-record'] });
    const finish = await slowVisit(tokyo);
    await paris.purge({ tags: ['site'] });
    expect((await finish()).detail).toBe('stored');
    await settled();
    expect((await paris.get('/')).text).toBe('render 2');
    await tokyo.set({ skewMs: skewMs + LAG_MS });
    expect((await tokyo.get('/')).text).not.toBe('render 1');
    expect((await tokyo.get('/')).cache).toBe('HIT');
  },
);

test('a purge of something else spares a slow fetch', async () => {
  const finish = await slowVisit(tokyo);
  await paris.purge({ tags: ['post:1'] });
  await finish();
  expect(await tokyo.get('/')).toMatchObject({ cache: 'HIT', text: 'render 1' });
});

test("purge times never go backwards, even if the database's clock does", async () => {
  await sql('UPDATE purged_scopes SET purged_at = purged_at + 3600000');
  expect(await evictedBy(['/'], () => paris.purge({ tags: ['site'] }))).toEqual(['/']);
  expect((await paris.get('/')).cache).toBe('HIT');
});

test('a full record folds its oldest scopes into everything, and forgets no purge', async () => {
  origin.answer = ({ url }) => ({ tags: url.slice(1) });
  await tokyo.get('/old');
  await paris.set({ r2: 'down' });
  await paris.purge({ tags: ['old'] });
  await paris.get('/newer');
  const others = JSON.stringify(Array.from({ length: 9999 }, (_, id) => `tag post:${id}`));
  const [{ latest }] = await sql('SELECT max(purged_at) AS latest FROM purged_scopes');
  await sql('INSERT INTO purged_scopes SELECT value, ? + key + 1 FROM json_each(?)', latest, others);
  await paris.purge({ tags: ['one-more'] });

  expect(await count('purged_scopes')).toBe(10_001);
  expect(await count("purged_scopes WHERE scope = 'tag old'")).toBe(0);
  expect((await tokyo.get('/old')).cache).toBe('MISS');
  expect((await paris.get('/newer')).cache).toBe('HIT');
});

test.each(['down', 'slow'])('with the record %s, visitors get the origin and nothing is stored', async (d1) => {
  await paris.get('/');
  await settled();
  await paris.set({ d1 });
  expect(await paris.get('/')).toMatchObject({ text: 'render 2', detail: 'bypassed: no purge record' });
  expect((await paris.set({ d1: 'up' })).errors).toEqual([expect.stringContaining('Cannot read the purge record')]);
  expect(await paris.get('/')).toMatchObject({ cache: 'HIT', text: 'render 1' });
});

test('a database of a newer format is refused by name', async () => {
  await paris.get('/');
  await sql('UPDATE format SET version = 2');
  const [page, purge] = [await paris.get('/'), await paris.post(purgeBody({ global: true }))];
  await sql('UPDATE format SET version = 1');
  expect(page.text).toBe('render 2');
  expect(purge).toMatchObject({ status: 503, text: expect.stringContaining('format 2') });
  expect(await count('purge_log')).toBe(0);
});
