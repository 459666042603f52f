import { expect, test } from 'vitest';
import { inProcess, names, scriptedTarget, site } from '../support/in-process.ts';

const start = inProcess();
const SITE = 'https://example.com';

async function purged(purge, before = async (_sidecar) => {}) {
  const edge = scriptedTarget();
  const sidecar = await start([site({ edge })]);
  await before(sidecar);
  await sidecar.drained();
  edge.confirmed.length = 0;
  const answer = await (await sidecar.purge({ guess: true, ...purge })).json();
  await sidecar.drained();
  return { ...answer, items: edge.items().sort() };
}

test.each([
  [`${SITE}/about/`, [`${SITE}/about/`]],
  ['example.com/about/', [`${SITE}/about/`]],
  ['/about', [`${SITE}/about`, `${SITE}/about/`]],
  ['about/team', [`${SITE}/about/team/`]],
  ['about', ['about', `${SITE}/about/`]],
  ['Café', ['caf_c3_a9', `${SITE}/caf%c3%a9/`]],
  ['12', ['12', 'post:12']],
  [`${SITE}/wp-admin/post.php?post=12&action=edit`, ['post:12']],
])('the "tag" %s purges what was meant, and says so', async (tag, expected) => {
  const { items, notes } = await purged({ tags: [tag] });
  expect(items).toEqual(expect.arrayContaining(expected));
  expect(notes).not.toEqual([]);
});

test('a slug finds its page wherever that was last edited', async () => {
  const link = `${SITE}/2024/05/sale/`;
  const { items } = await purged({ tags: ['sale'] }, ({ events }) =>
    events([{ type: 'post', id: 1, about: { link } }]),
  );
  expect(items).toEqual([link, 'sale']);
});

test("nothing is added to the plugin's tags, to files, to a program's purge or to a long list", async () => {
  const exact = { tags: ['feed', 'post:1', 'stock:42'], urls: [`${SITE}/`, `${SITE}/a.css`, `${SITE}/b/?c`] };
  expect(await purged(exact)).toMatchObject({ items: [...exact.urls, ...exact.tags].sort(), notes: [] });
  expect((await purged({ tags: ['12'], urls: ['/a'], guess: undefined })).items).toEqual(['12', `${SITE}/a`]);
  expect((await purged({ tags: names('own-', 21) })).items).toHaveLength(21);
});

test("another site's address is refused, also as a tag", async () => {
  expect(await purged({ tags: ['feed', 'https://elsewhere.example/'] })).toMatchObject({ field: 'tags[1]', items: [] });
});
