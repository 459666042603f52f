import { expect, it } from 'vitest';
import { inProcess, names, scriptedTarget, site } from '../support/in-process.ts';

const start = inProcess();
const one = { tags: 1, urls: 10 };

it('keeps a limit in every sliding window, across sites that share an account', async () => {
  const shared = {
    account: 'same',
    batchSizes: one,
    limits: [{ name: 'burst', type: 'window', requests: 4, perMs: 400, kinds: ['tags'] }],
  };
  const edges = [scriptedTarget(shared), scriptedTarget(shared)];
  const sidecar = await start(
    edges.map((edge, index) => site({ edge }, { name: `s${index}`, url: `https://s${index}.example` })),
  );
  await Promise.all(['s0', 's1'].map((name) => sidecar.purge({ site: name, tags: names('t', 9) })));
  await sidecar.drained();

  const times = edges.flatMap((edge) => edge.confirmed.map(({ at }) => at)).toSorted();
  expect(times).toHaveLength(18);
  for (let index = 4; index < times.length; index++) expect(times[index] - times[index - 4]).toBeGreaterThan(400);
});

it("spends a bucket's burst at once, and then waits for it to refill", async () => {
  const limits = [
    { name: 'tokens', type: 'bucket', counts: 'requests', capacity: 5, refillPerSecond: 1 / 30, kinds: ['tags'] },
  ];
  const edge = scriptedTarget({ batchSizes: one, limits });
  const sidecar = await start([site({ edge })]);
  await sidecar.purge({ tags: names('t', 7) });
  await expect
    .poll(sidecar.target)
    .toMatchObject({ backlog: 2, health: 'throttled', quotas: [{ name: 'tokens', limit: 5, used: 5 }] });
  await sidecar.purge({ urls: ['https://example.com/outside-the-limit'] });
  await expect.poll(() => edge.confirmed.map(({ kind }) => kind)).toEqual([...Array(5).fill('tags'), 'urls']);
});

it('counts items where the limit does', async () => {
  const limits = [
    { name: 'URLs', type: 'bucket', counts: 'items', capacity: 20, refillPerSecond: 50, kinds: ['urls'] },
  ];
  const edge = scriptedTarget({ batchSizes: one, limits });
  const sidecar = await start([site({ edge })]);
  const began = Date.now();
  await sidecar.purge({ urls: names('https://example.com/', 60) });
  await sidecar.drained();
  expect(edge.confirmed.at(-1).at - began).toBeGreaterThanOrEqual(((60 - 20) / 50) * 1000);
});

it.each(['blog', 'shop'])("gives the tags of %s a turn at a quota that the blog's URLs are using up", async (name) => {
  const limits = [
    { name: 'keys', type: 'bucket', counts: 'items', capacity: 10, refillPerSecond: 20, kinds: ['tags', 'urls'] },
  ];
  const shared = { account: `busy-${name}`, batchSizes: { tags: 10, urls: 1 }, limits };
  const edges = { blog: scriptedTarget(shared), shop: scriptedTarget(shared) };
  const sidecar = await start(
    Object.entries(edges).map(([name, edge]) => site({ edge }, { name, url: `https://${name}.example` })),
  );
  await sidecar.purge({ site: 'blog', urls: names('/page-', 2000) });
  await expect.poll(() => edges.blog.confirmed.length).toBeGreaterThan(12);
  await sidecar.purge({ site: name, tags: names('post:', 8) });
  await expect.poll(edges[name].items).toContain('post:1');
  const sent = edges.blog.confirmed.length;
  await expect.poll(() => edges.blog.confirmed.length).toBeGreaterThan(sent);
});
