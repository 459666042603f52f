import { expect, it } from 'vitest';
import { DONE, gate, inProcess, scriptedTarget, site } from '../support/in-process.ts';
import { ADMIN_TOKEN, WEBHOOK_SECRET } from '../support/sidecar.ts';

const start = inProcess();

it('takes tags, URLs and prefixes as people type them', async () => {
  const edge = scriptedTarget();
  const sidecar = await start([site({ edge })]);
  const response = await sidecar.purge({
    tags: [' Post:1 ', 'term:café'],
    urls: ['HTTPS://Example.com:443/a b#top', '/é'],
    prefixes: ['/blog/'],
  });
  expect([response.status, await response.json()]).toMatchObject([
    202,
    { site: 'default', accepted: 5, dry_run: false, notes: [] },
  ]);
  await sidecar.drained();
  expect(edge.items().toSorted()).toEqual([
    'https://example.com/%C3%A9',
    'https://example.com/%c3%a9',
    'https://example.com/a%20b',
    'https://example.com/blog',
    'post:1',
    'term:caf_c3_a9',
  ]);
});

it('reads JSON whatever its content type, as from a bare curl -d', async () => {
  const sidecar = await start([site({ edge: scriptedTarget() })]);
  const headers = { authorization: `bearer ${ADMIN_TOKEN}`, 'content-type': 'application/x-www-form-urlencoded' };
  expect((await fetch(`${sidecar.url}/api/v1/purge`, { method: 'POST', headers, body: '{"tags":["a"]}' })).status).toBe(
    202,
  );
});

it('refuses bad input, names the field, and purges none of it', async () => {
  const edge = scriptedTarget();
  const sidecar = await start([site({ edge })]);
  for (const [purge, field] of [
    [{}, 'body'],
    [{ tags: [], global: false }, 'body'],
    [{ tag: ['a'] }, 'tag'],
    [{ tags: 'a' }, 'tags'],
    [{ tags: ['a', 'b c'] }, 'tags[1]'],
    [{ tags: ['a,b'] }, 'tags[0]'],
    [{ tags: [''] }, 'tags[0]'],
    [{ tags: Array(10_001).fill('a') }, 'tags'],
    [{ global: 'yes' }, 'global'],
    [{ tags: ['a'], urls: ['ftp://example.com/'] }, 'urls[0]'],
    [{ urls: ['https://example.com/a\r\nX: y'] }, 'urls[0]'],
    [{ urls: ['https://other.example/'] }, 'urls[0]'],
    [{ prefixes: ['https://example.com/blog/*'] }, 'prefixes[0]'],
    [{ site: 'other', tags: ['a'] }, 'site'],
  ]) {
    const response = await sidecar.purge(purge);
    expect([response.status, (await response.json()).field]).toEqual([400, field]);
  }
  await sidecar.drained();
  expect(edge.attempts).toEqual([]);
});

it('takes a signature once, in place of the token', async () => {
  const sidecar = await start([site({ edge: scriptedTarget() })]);
  const send = async () => (await sidecar.signed('/api/v1/purge', { tags: ['a'] }, { nonce: 'cd'.repeat(16) })).status;
  expect([await send(), await send()]).toEqual([202, 409]);
});

it.each([
  ['POST', '/api/v1/purge'],
  ['GET', '/api/v1/purges'],
  ['GET', '/api/v1/status'],
  ['GET', '/api/v1/progress'],
  ['POST', '/api/v1/explain'],
  ['POST', '/api/v1/targets/default/edge/pause'],
])('%s %s needs the admin token', async (method, path) => {
  const sidecar = await start([site({ edge: scriptedTarget() })]);
  for (const headers of [{}, { authorization: `Bearer ${WEBHOOK_SECRET}` }, { authorization: ADMIN_TOKEN }]) {
    expect((await fetch(sidecar.url + path, { method, headers })).status).toBe(401);
  }
});

it("says by a purge's ticket when every target has confirmed it, whatever came later", async () => {
  const [quick, slow] = [scriptedTarget(), scriptedTarget()];
  const answer = gate();
  slow.answer = ({ items }) =>
    items.includes('later') ? { result: 'retry', message: 'down' } : answer.opened.then(() => DONE);
  const sidecar = await start([site({ quick, slow })]);
  const { ticket } = await (await sidecar.purge({ tags: ['a'] })).json();
  const progress = async (given = ticket) => (await sidecar.admin(`/api/v1/progress?ticket=${given}`)).json();
  await expect.poll(() => slow.attempts).toHaveLength(1);
  await sidecar.purge({ tags: ['later'] });
  await expect.poll(progress).toMatchObject({ state: 'waiting', targets: [{ backlog: 0 }, { backlog: 1 }] });
  answer.open();
  await expect.poll(progress).toMatchObject({ state: 'confirmed' });
  expect(await progress('junk')).toMatchObject({ field: 'ticket' });
});

it.each([
  [
    'waits for its quota',
    { limits: [{ name: 'hourly', kinds: ['global'], type: 'window', requests: 1, perMs: 3_600_000 }] },
  ],
  ['is told to wait', {}],
])('confirms a later ticket while a global %s', async (_name, abilities) => {
  const edge = scriptedTarget(abilities);
  const sidecar = await start([site({ edge })]);
  const stateOf = async (purge) => {
    const { ticket } = await (await sidecar.purge(purge)).json();
    return async () => (await (await sidecar.admin(`/api/v1/progress?ticket=${ticket}`)).json()).state;
  };
  await expect.poll(await stateOf({ global: true })).toBe('confirmed');
  edge.answer = ({ kind }) => (kind === 'global' ? { result: 'throttled', waitMs: 3_000_000, message: 'later' } : DONE);
  const waiting = await stateOf({ global: true, tags: ['a'] });
  await expect.poll(edge.items).toContain('a');

  await expect.poll(await stateOf({ tags: ['b'] })).toBe('confirmed');
  expect([await waiting(), await (await stateOf({ global: true }))()]).toEqual(['waiting', 'waiting']);
});

it('explains an event without purging it', async () => {
  const edge = scriptedTarget();
  const sidecar = await start([site({ edge }, { tagPrefix: 'shop' })]);
  const explain = async (body) => (await sidecar.admin('/api/v1/explain', body)).json();
  expect(await explain({ event: { type: 'post', id: 5 } })).toMatchObject({
    known: true,
    tags: expect.arrayContaining(['shop:post:5']),
  });
  expect(await explain({ event: { type: 'post' } })).toMatchObject({ field: 'event.id' });
  expect(await explain({ url: 'https://example.com/' })).toMatchObject({ known: false, tags: [] });
  expect(await sidecar.target()).toMatchObject({ backlog: 0, last_confirmed_at: null });
});

it('says that a path needs the address of the site', async () => {
  const sidecar = await start([site({ edge: scriptedTarget() }, { url: undefined })]);
  const { error } = await (await sidecar.purge({ prefixes: ['/blog'] })).json();
  expect(error).toBe('prefixes[0]: is a path, and SITE_URL is not set');
});
