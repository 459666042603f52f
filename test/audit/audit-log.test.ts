import { expect, it } from 'vitest';
import { inProcess, names, scriptedTarget, site } from '../support/in-process.ts';

const start = inProcess();

it('says what was purged, why, where, with what answer and how soon', async () => {
  const edge = scriptedTarget();
  edge.answer = () => ({ result: 'done', status: 202, message: 'accepted', purgeId: 'id-1' });
  const sidecar = await start([site({ edge })]);
  await sidecar.together(async () => {
    await sidecar.events([{ type: 'template', name: 'home' }]);
    await sidecar.purge({ tags: ['template:home'] });
  });
  await sidecar.drained();

  const [entry, ...rest] = await sidecar.log();
  expect(rest).toEqual([]);
  expect(entry).toMatchObject({
    site: 'default',
    target: 'edge',
    outcome: 'done',
    tags: expect.arrayContaining(['template:home']),
    attempts: 1,
    status: 202,
    message: 'accepted',
    purge_id: 'id-1',
    idempotency_key: edge.confirmed[0].key,
  });
  expect(entry.causes.toSorted()).toEqual(['manual', 'template:home']);
  expect(entry.latency_ms).toBe(Date.parse(entry.at) - Date.parse(entry.changed_at));
  expect(entry.latency_ms).toBeGreaterThanOrEqual(20);
});

it('is searched by tag, URL, post and text', async () => {
  const sidecar = await start([site({ edge: scriptedTarget() }, { tagPrefix: 'shop' })]);
  const purges = [
    { tags: ['post:12'] },
    { tags: ['post:7:comments'] },
    { tags: ['post:1'] },
    { urls: ['/café'] },
    { prefixes: ['/blog'] },
  ];
  for (const purge of purges) await sidecar.purge(purge).then(sidecar.drained);
  const found = async (query) =>
    (await sidecar.log(query)).flatMap(({ tags, urls, prefixes }) => [...tags, ...urls, ...prefixes]);

  expect(await found('?tag=Post:1')).toEqual(['shop:post:1']);
  expect(await found('?post=12')).toEqual(['shop:post:12']);
  expect(await found('?post=7')).toEqual(['shop:post:7:comments']);
  expect(await found('?q=POST:1')).toEqual(['shop:post:1', 'shop:post:12']);
  expect(await found('?url=https://example.com/café')).toContain('https://example.com/caf%C3%A9');
  expect(await found('?url=https://example.com/blog/x')).toEqual(['https://example.com/blog']);
  expect(await found('?url=https://example.com/blogger')).toEqual([]);
  expect(await (await sidecar.admin('/api/v1/purges?limit=0')).json()).toMatchObject({ field: 'limit' });
});

it('is bounded in size, and read in pages, newest first', async () => {
  const edge = scriptedTarget({ batchSizes: { tags: 2, urls: 1 } });
  const sidecar = await start([site({ edge })], { audit: { maxEntries: 620, maxAgeMs: 3_600_000 } });
  await sidecar.purge({ tags: names('t', 1300) });
  await sidecar.drained();

  const first = await (await sidecar.admin('/api/v1/purges?limit=600')).json();
  const second = await (await sidecar.admin(`/api/v1/purges?before=${first.next}`)).json();
  expect([...first.purges, ...second.purges].map(({ tags }) => tags.toSorted())).toEqual(
    edge.batches().toReversed().slice(0, 620),
  );
  expect(second.next).toBeNull();
});

it('is bounded in age', async () => {
  const edge = scriptedTarget();
  const sidecar = await start([site({ edge })], { audit: { maxEntries: 100, maxAgeMs: 500 } });
  await sidecar.purge({ tags: ['post:1'] });
  await sidecar.drained();
  expect(edge.items()).toEqual(['post:1']);
  await expect.poll(sidecar.log).toEqual([]);
});

it('gives a run of one-URL requests a few entries, which list every URL', async () => {
  const edge = scriptedTarget({ batchSizes: { tags: 30, urls: 1 } });
  const sidecar = await start([site({ edge })], { audit: { maxEntries: 20, maxAgeMs: 3_600_000 } });
  await sidecar.purge({ tags: ['history'] });
  await sidecar.drained();
  await sidecar.purge({ urls: names('/page-', 600) });
  await sidecar.drained();

  const entries = await sidecar.log();
  expect(entries.flatMap(({ urls }) => urls).toSorted()).toEqual(names('https://example.com/page-', 600).toSorted());
  expect(entries.at(-1).tags).toEqual(['history']);
  expect(await sidecar.log('?url=https://example.com/page-7')).toHaveLength(1);
  expect(await sidecar.log('?q=PAGE-333')).toHaveLength(1);
});
