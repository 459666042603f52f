import { expect, test } from 'vitest';
import { EDGE_SECRET } from '../support/receiver.ts';
import { signedHeaders } from '../support/sidecar.ts';
import { PURGE_PATH, purgeBody } from './support/client.ts';
import { LAG_MS, startEdge } from './support/edge.ts';

const { paris, tokyo, origin, sql, count } = await startEdge();
const tagged = () => purgeBody({ tags: ['post:1'] });
const many = (length, make) => Array.from({ length }, (_, index) => make(index));
const statuses = (answers) => answers.map(({ status }) => status).sort();

test('a purge is accepted, logged and can be confirmed by its id', async () => {
  await paris.set({ vars: { PURGE_LAG_MS: LAG_MS } });
  const items = { tags: ['post:1', 'term:2'], urls: ['https://example.com/a'], prefixes: ['https://example.com/b'] };
  const body = purgeBody(items);
  const { status, json } = await paris.post(body);
  expect(status).toBe(202);
  expect(json).toEqual({
    purge_id: expect.stringMatching(/^purge-[0-9a-f-]{36}$/),
    status: 'accepted',
    tags_affected: items.tags,
    estimated_completion_ms: LAG_MS,
  });
  const { purge_id } = json;
  expect(await sql('SELECT purge_id FROM purge_log')).toEqual([{ purge_id }]);

  const logged = { purge_id, idempotency_key: body.idempotency_key, accepted_at: expect.any(String), global: false };
  expect((await paris.confirm(purge_id)).json).toEqual({ ...logged, ...items, status: 'accepted' });
  await sql('UPDATE purge_log SET accepted_at = accepted_at - ?', LAG_MS);
  expect((await paris.confirm(purge_id)).json.status).toBe('completed');
});

test('confirming needs a signature and a new nonce, and knows only real ids', async () => {
  const { purge_id } = await paris.purge({ tags: ['post:1'] });
  const nonce = '1'.repeat(32);
  expect((await tokyo.get(`${PURGE_PATH}/${purge_id}`)).status).toBe(401);
  expect((await tokyo.confirm(purge_id, { nonce })).status).toBe(200);
  expect((await tokyo.confirm(purge_id, { nonce })).status).toBe(401);
  expect((await tokyo.confirm('purge-unknown')).status).toBe(404);
});

test('the largest purge fits the limits of D1', async () => {
  const urls = many(30, (index) => `https://example.com/${index}/`.padEnd(4096, 'x'));
  const tags = many(30, (index) => `${index}`.padEnd(1024, 'x'));
  expect((await paris.post(purgeBody({ tags, urls, prefixes: urls }))).status).toBe(202);
});

test.each([
  ['another secret', () => ({ secret: 'not-the-secret' }), /X-Signature/],
  ['an old timestamp', () => ({ timestamp: Math.floor(Date.now() / 1000) - 302 }), /X-Timestamp/],
  ['a timestamp far ahead', () => ({ timestamp: Math.floor(Date.now() / 1000) + 400 }), /X-Timestamp/],
  ['a short nonce', () => ({ nonce: 'abc' }), /X-Nonce/],
])('%s gets 401 and writes nothing', async (_name, signing, reason) => {
  const nonces = await count('nonces');
  expect(await paris.post(tagged(), signing())).toMatchObject({ status: 401, text: expect.stringMatching(reason) });
  expect([await count('purge_log'), await count('nonces')]).toEqual([0, nonces]);
});

test('an unsigned or altered body gets 401', async () => {
  const body = JSON.stringify(tagged());
  const headers = signedHeaders(PURGE_PATH, body, { secret: EDGE_SECRET });
  expect((await paris.send('POST', PURGE_PATH, {}, body)).status).toBe(401);
  expect((await paris.send('POST', PURGE_PATH, headers, body.replace('post:1', 'post:2'))).status).toBe(401);
});

test('both keys work during a rotation, and the old one not after it', async () => {
  await paris.set({ vars: { EDGE_SECRET: 'new', EDGE_SECRET_PREVIOUS: 'old' } });
  for (const secret of ['new', 'old']) expect((await paris.post(tagged(), { secret })).status).toBe(202);
  await paris.set({ vars: { EDGE_SECRET: 'new', EDGE_SECRET_PREVIOUS: '' } });
  for (const secret of ['old', '']) expect((await paris.post(tagged(), { secret })).status).toBe(401);
});

test.each([
  ['31 tags', { tags: many(31, (index) => `post:${index}`) }, 'tags'],
  ['31 URLs', { urls: many(31, (index) => `https://example.com/${index}`) }, 'urls'],
  ['nothing to purge', { tags: [], global: false }, undefined],
  ['another zone', { tags: ['a'], zone_id: 'other' }, 'zone_id'],
  ['no idempotency key', { tags: ['a'], idempotency_key: undefined }, 'idempotency_key'],
  ['tags as text', { tags: 'a' }, 'tags'],
  ['a number for a tag', { tags: ['a', 1] }, 'tags.1'],
  ['two tags in one', { tags: ['time zone'] }, 'tags.0'],
  ['a relative URL', { urls: ['/zone'] }, 'urls.0'],
  ['a prefix with a query', { prefixes: ['https://example.com/zone?a'] }, 'prefixes.0'],
  ['global as text', { global: 'true' }, 'global'],
])('%s gets 400 and leaves its key unused', async (_name, fields, field) => {
  const body = purgeBody(fields);
  const { status, json, text } = await paris.post(body);
  expect([status, json.field]).toEqual([400, field]);
  // The sidecar takes that word for a wrong setting.
  expect(/zone/i.test(text)).toBe(field === 'zone_id');
  expect((await paris.post({ ...tagged(), idempotency_key: body.idempotency_key ?? 'key' })).status).toBe(202);
});

test.each([
  ['broken JSON', '{"tags"', 400],
  ['null', 'null', 400],
  ['deep nesting', '['.repeat(200_000), 400],
  ['an oversized body', ' '.repeat(512 * 1024 + 1), 413],
])('%s is refused', async (_name, body, status) => {
  expect((await paris.post(body)).status).toBe(status);
});

test('another method gets 405 and never reaches the origin', async () => {
  expect(await paris.get(PURGE_PATH)).toMatchObject({ status: 405, headers: { allow: 'POST' } });
  expect(origin.requests).toEqual([]);
});

test('a key gets 409 in every data centre for five minutes, and purges nothing again', async () => {
  const body = purgeBody({ tags: ['site'] });
  const { purge_id } = (await paris.post(body)).json;
  await paris.get('/');
  await sql('UPDATE purge_log SET accepted_at = accepted_at - 240000');
  expect(await tokyo.post(body)).toMatchObject({ status: 409, json: { purge_id } });
  expect((await paris.get('/')).cache).toBe('HIT');
  await sql('UPDATE purge_log SET accepted_at = accepted_at - 60000');
  expect((await tokyo.post(body)).status).toBe(202);
});

test('a reused nonce gets 409 only if its purge really is done', async () => {
  const nonce = '2'.repeat(32);
  const [first, second] = [tagged(), tagged()];
  expect((await paris.post(first, { nonce })).status).toBe(202);
  expect((await tokyo.post(first, { nonce })).status).toBe(409);
  expect(await tokyo.post(second, { nonce })).toMatchObject({ status: 401, text: expect.stringMatching(/X-Nonce/) });
  expect((await tokyo.post(second)).status).toBe(202);
});

test('a nonce is kept for as long as its timestamp can pass, and then dropped', async () => {
  const nonce = '3'.repeat(32);
  await paris.post(tagged(), { nonce });
  await sql('UPDATE nonces SET seen_at = seen_at - 601000');
  expect((await paris.post(tagged(), { nonce })).status).toBe(401);
  await sql('UPDATE nonces SET seen_at = seen_at - 60000');
  await paris.post(tagged());
  expect(await count('nonces')).toBe(1);
});

test('of concurrent requests with one key, or one nonce, exactly one is carried out', async () => {
  const body = tagged();
  const race = (send) => Promise.all(many(8, (index) => send(index % 2 ? paris : tokyo)));
  expect(statuses(await race((centre) => centre.post(body)))).toEqual([202, ...Array(7).fill(409)]);
  const nonce = '4'.repeat(32);
  expect(statuses(await race((centre) => centre.post(tagged(), { nonce })))).toEqual([202, ...Array(7).fill(401)]);
  expect(await count('purge_log')).toBe(2);
});

test('a purge that fails half way leaves no row and its key unused', async () => {
  const body = tagged();
  await sql("CREATE TRIGGER fail BEFORE INSERT ON purged_scopes BEGIN SELECT RAISE(ABORT, 'disk full'); END");
  const failed = await paris.post(body);
  await sql('DROP TRIGGER fail');
  expect(failed).toMatchObject({ status: 503, headers: { 'retry-after': '1' } });
  expect(await count('purge_log')).toBe(0);
  expect((await paris.post(body)).status).toBe(202);
});

test.each([
  { name: '1,000 purges a minute', fields: { tags: ['a'] }, limit: 1000, windowSeconds: 60 },
  { name: '5 global purges an hour', fields: { global: true }, limit: 5, windowSeconds: 3600 },
])('the limit of $name slides, and holds under concurrency', async ({ fields, limit, windowSeconds }) => {
  const tenSecondsAgo = Date.now() - 10_000;
  const earlier = "INSERT INTO purge_log SELECT value, value, ?, 1, ?, '{}' FROM json_each(?)";
  await sql(
    earlier,
    tenSecondsAgo,
    Number('global' in fields),
    JSON.stringify(many(limit - 2, (index) => `p${index}`)),
  );

  const bodies = many(6, () => purgeBody(fields));
  const answers = await Promise.all(bodies.map((body, index) => (index % 2 ? paris : tokyo).post(body)));
  expect(statuses(answers)).toEqual([202, 202, 429, 429, 429, 429]);
  const refused = answers.findIndex(({ status }) => status === 429);
  const wait = Number(answers[refused].headers['retry-after']);
  expect(wait).toBeLessThanOrEqual(windowSeconds - 10);
  expect(wait).toBeGreaterThanOrEqual(windowSeconds - (Date.now() - tenSecondsAgo) / 1000);
  expect((await paris.post(bodies[answers.findIndex(({ status }) => status === 202)])).status).toBe(409);

  await sql("UPDATE purge_log SET accepted_at = accepted_at - ? WHERE purge_id = 'p0'", wait * 1000);
  expect((await paris.post(bodies[refused])).status).toBe(202);
  expect((await paris.post(purgeBody(fields))).status).toBe(429);
});

test('a global purge over its quota evicts nothing and holds no other purge back', async () => {
  for (let index = 0; index < 5; index++) await paris.purge({ global: true });
  await paris.get('/');
  expect((await paris.post(purgeBody({ global: true }))).status).toBe(429);
  expect((await paris.post(tagged())).status).toBe(202);
  expect((await paris.get('/')).cache).toBe('HIT');
});

test.each(['EDGE_SECRET', 'EDGE_ZONE_ID'])('without %s, purges get 503 naming it', async (name) => {
  await paris.set({ vars: { [name]: '' } });
  expect(await paris.post(tagged())).toMatchObject({ status: 503, text: expect.stringContaining(name) });
});
