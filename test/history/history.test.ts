import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { meaningOf } from '../../src/history/tag-meanings.ts';
import { inProcess, names, scriptedTarget, site } from '../support/in-process.ts';

const start = inProcess();
const one = (settings?) => start([site({ edge: scriptedTarget() }, { tagPrefix: 'shop' })], settings);
const live = { date: '2024-03-01', author: 1, parent: 0, terms: [] };
const edit = (id, about) => ({
  type: 'post',
  id,
  post_type: 'post',
  before: live,
  after: live,
  changed: ['content'],
  about,
});
const texts = async (sidecar, query?) =>
  (await sidecar.log(query)).map(({ changes }) => changes.map(({ text }) => text));

async function send(sidecar, ...events) {
  expect((await sidecar.events(events)).status).toBe(202);
  await sidecar.drained();
}

describe('the log', () => {
  test('keeps who made each edit, and puts the edit before its side effects', async () => {
    const sidecar = await one();
    const sideEffect = { type: 'data', name: 'table:seo', profiles: ['a'], about: { by: 'Ann', source: 'SEO' } };
    await send(sidecar, sideEffect, edit(1, { title: 'Sale', by: 'Ann' }));
    await send(sidecar, edit(1, { title: 'Big sale', by: 'Bob' }));
    await send(sidecar, edit(1));
    expect(await texts(sidecar)).toEqual([
      ['Post 1 changed'],
      ['“Big sale” edited by Bob'],
      ['“Sale” edited by Ann', 'Table “seo” changed by Ann, through SEO'],
    ]);
    const { meanings } = await (await sidecar.admin('/api/v1/purges')).json();
    expect(meanings.default['shop:post:1']).toBe('Pages that show “Big sale”');
  });

  test('is searched by title, person, address and path, however they are spelt', async () => {
    const sidecar = await one();
    await send(sidecar, edit(1, { title: 'Ann’s "Café"', by: 'Zoë', link: 'https://example.com/caf%c3%a9/' }));
    await send(sidecar, edit(2, { title: 'Other', link: 'https://example.com/caf%c3%a9/more/' }));
    for (const query of [{ q: `ann's “café”` }, { q: 'ZOË' }, { url: '/café' }, { url: 'http://example.com/café/' }]) {
      expect(await texts(sidecar, `?${new URLSearchParams(query)}`)).toEqual([['“Ann’s "Café"” edited by Zoë']]);
    }
    for (const query of ['url=https://other.example/caf%C3%A9/', 'q=zo%C3%AB&outcome=rejected']) {
      expect(await texts(sidecar, `?${query}`)).toEqual([]);
    }
  });

  test.each([
    ['text', 'Post 1 edited'],
    [{ title: 7, by: ['x'], link: 'javascript:alert(1)', share: 9 }, 'Post 1 edited'],
    [{ title: 'a\u001b[2J\nb\ud83d' }, '“a [2J b\ud83d” edited'],
    [{ title: '😀'.repeat(5000) }, `“${'😀'.repeat(100)}…” edited`],
  ])('never loses a purge to a bad description (%#)', async (about, text) => {
    const sidecar = await one();
    await send(sidecar, edit(1, about));
    expect(await sidecar.log()).toMatchObject([{ outcome: 'done', changes: [{ text, link: null }] }]);
  });

  test('keeps no more stories than its size allows', async () => {
    const sidecar = await one({ audit: { maxEntries: 2, maxAgeMs: 3_600_000 } });
    await send(sidecar, ...names('', 10).map((id) => edit(id, { title: `Title ${id}` })));
    await sidecar.log();
    expect(await sidecar.server.cli('zcard', `{${sidecar.config.redis.prefix}}:stories1`)).toBe('6');
  });
});

describe('the ranking', () => {
  const causes = async (sidecar) => (await (await sidecar.admin('/api/v1/causes')).json()).sites[0].causes;
  const counter = {
    type: 'option',
    key: 'stats',
    about: { name: 'stats', keys: ['hits'], source: 'Stats', file: 'plugins/s/s.php' },
  };

  test('weighs how often by how widely, and counts an import as one emptying', async () => {
    const sidecar = await one();
    for (let count = 0; count < 3; count++) await sidecar.events([counter]);
    await sidecar.events(names('', 500).map((id) => edit(id)));
    for (let count = 0; count < 10; count++) await sidecar.events([{ type: 'comment', post: 1 }]);
    expect(await causes(sidecar)).toMatchObject([
      { text: 'Setting “stats”', times: 3, reach: 'every page', emptied: 3, source: 'Stats', file: 'plugins/s/s.php' },
      { text: 'Changes to content (post)', times: 500, reach: 'a few pages', emptied: 1, storm: false },
      { text: 'Comments', times: 10, emptied: 0.1 },
    ]);
  });

  test('calls 20 emptyings a storm, until the owner ignores its cause', async () => {
    const sidecar = await one();
    const problems = async (ignored) =>
      (
        await (
          await sidecar.signed('/api/v1/events', { events: [], site: { home: 'https://example.com', ignored } })
        ).json()
      ).problems;
    for (let count = 0; count < 19; count++) await sidecar.events([counter]);
    expect(await problems([])).toEqual([]);
    await sidecar.events([counter]);
    expect(await problems([{ name: 'stats', key: 'other' }])).toMatchObject([
      { code: 'storm', detail: expect.stringContaining('Stats') },
    ]);
    expect(await problems([{ name: 'stats', key: 'hits' }])).toEqual([]);
  });

  test('forgets what is over a day old, and keeps the worst of too many', async () => {
    const sidecar = await one();
    const old = { cause: '{"text":"Old","share":1}', lastAt: 0, hours: [{ hour: 1, times: 9, emptied: 9 }] };
    await sidecar.server.cli('hset', `{${sidecar.config.redis.prefix}}:causes1:default`, 'old', JSON.stringify(old));
    expect(await causes(sidecar)).toEqual([]);
    await sidecar.events([counter, ...names('key', 150).map((key) => ({ type: 'option', key, profiles: ['a'] }))]);
    const ranked = await causes(sidecar);
    expect([ranked.length, ranked[0].name]).toEqual([100, 'stats']);
  });
});

test('every tag that docs/tags.md lists has a meaning', () => {
  const [tables] = readFileSync('docs/tags.md', 'utf8').split('\n## Options');
  const tags = tables.match(/^\| `[^|]+/gm).flatMap((cell) => cell.match(/(?<=`)[^`, ]+(?=`)/g));
  const examples = tags.map((tag) =>
    tag
      .replace('…', 'posts:page')
      .replace(/\{\w*id\}|\{(author|parent)\}/, '7')
      .replace(/\{\w+\}/g, 'name'),
  );
  expect(examples.length).toBeGreaterThan(40);
  expect(examples.filter((tag) => !meaningOf(tag))).toEqual([]);
  expect(meaningOf('b2:post:7:link')).toBe('Pages that link to post 7, on site 2 of the network');
  expect(meaningOf('summer-sale')).toBeUndefined();
});
