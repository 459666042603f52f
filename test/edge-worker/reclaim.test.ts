import { expect, test } from 'vitest';
import { startEdge } from './support/edge.ts';

const { paris, tokyo, origin, bucket, sql, count, settled, runSchedule } = await startEdge();
const tagsInR2 = async () =>
  (await bucket.list({ include: ['customMetadata'] })).objects.map((object) => object.customMetadata['surrogate-keys']);

async function fill(...paths) {
  origin.answer = ({ url }) => ({ tags: `site ${url.slice(1)}` });
  await Promise.all(paths.map((path, index) => (index % 2 ? paris : tokyo).get(path)));
  await settled();
}

test.each([{ tags: ['a'] }, { urls: ['https://example.com/a'] }, { prefixes: ['https://example.com/a'] }])(
  'a purge of %j deletes its objects and their index rows',
  async (purge) => {
    await fill('/a', '/b');
    await paris.purge(purge);
    await settled();
    expect(await tagsInR2()).toEqual(['site b']);
    expect(await sql('SELECT DISTINCT object_id AS id FROM object_scopes')).toEqual(
      await sql('SELECT id FROM objects'),
    );
  },
);

test('pages stored at the same time all enter the index under the tag that they share', async () => {
  await fill(...Array.from({ length: 40 }, (_, index) => `/${index}`));
  await paris.purge({ tags: ['site'] });
  await settled();
  expect(await tagsInR2()).toEqual([]);
});

test('a tag with more objects than one run takes is finished by the schedule', async () => {
  const keys = JSON.stringify(Array.from({ length: 3500 }, (_, index) => `v1/${index}`));
  await sql('INSERT INTO objects (key, expires_at) SELECT value, 9e15 FROM json_each(?)', keys);
  await sql("INSERT INTO object_scopes SELECT 'tag site', 1, id FROM objects");
  await paris.purge({ tags: ['site'] });
  await settled();
  expect(await count('objects')).toBe(500);
  await runSchedule();
  expect([await count('objects'), await count('object_scopes')]).toEqual([0, 0]);
});

test('an object that could not be deleted is not served, and the schedule deletes it', async () => {
  await fill('/a', '/b');
  await paris.set({ r2: 'down' });
  await paris.purge({ tags: ['a'] });
  origin.answer = () => ({ status: 500 });
  expect((await tokyo.get('/a')).status).toBe(500);
  expect(await tagsInR2()).toHaveLength(2);
  await runSchedule();
  expect(await tagsInR2()).toEqual(['site b']);
});

test('the schedule deletes expired objects, and spares one fetched after its purge', async () => {
  await paris.purge({ tags: ['b'] });
  await fill('/a', '/b');
  await sql(
    "UPDATE objects SET expires_at = 1 WHERE id IN (SELECT object_id FROM object_scopes WHERE scope = 'tag a')",
  );
  await runSchedule();
  expect(await tagsInR2()).toEqual(['site b']);
});

test('the schedule drops log rows after a week, and their purges still hold', async () => {
  await paris.get('/');
  const old = await paris.purge({ tags: ['site'] });
  await sql('UPDATE purge_log SET accepted_at = accepted_at - 86400000 * 7 - 1');
  const recent = await paris.purge({ tags: ['a'] });
  await runSchedule();
  expect((await paris.confirm(old.purge_id)).status).toBe(404);
  expect((await paris.confirm(recent.purge_id)).status).toBe(200);
  expect((await paris.get('/')).cache).toBe('MISS');
});
