import { expect, it } from 'vitest';
import { DONE, gate, inProcess, names, scriptedTarget, site } from '../support/in-process.ts';

const start = inProcess();

it('holds work until its window ends, and the window does not slide', async () => {
  const edge = scriptedTarget();
  const { dispatcher, config, drained } = await start([site({ edge })], { windowMs: 1500 });
  const submit = (tag) => dispatcher.submit({ site: config.sites[0], changes: [{ cause: tag, tags: [tag] }] });
  const receipts = [await submit('t0')];
  while (receipts.at(-1).acceptedAt < receipts[0].due) {
    await new Promise((resolve) => setTimeout(resolve, 100));
    receipts.push(await submit(`t${receipts.length}`));
  }
  await drained();

  const [first, last] = [receipts[0], receipts.at(-1)];
  expect(first.due).toBe(first.acceptedAt + 1500);
  expect(new Set(receipts.slice(0, -1).map(({ due }) => due))).toEqual(new Set([first.due]));
  expect(last.due).toBe(last.acceptedAt + 1500);
  for (const { items, at } of edge.confirmed) {
    for (const tag of items) expect(at).toBeGreaterThanOrEqual(receipts[Number(tag.slice(1))].due);
  }
  expect(edge.items()).toHaveLength(receipts.length);
});

it('merges duplicates and cuts full batches, each with its own key, in sequence and apart', async () => {
  const edge = scriptedTarget({ gapMs: 100 });
  const sidecar = await start([site({ edge })]);
  await sidecar.together(async () => {
    await Promise.all(names('post:', 95).map((tag) => sidecar.purge({ tags: [tag, 'feed', tag] })));
  });
  await sidecar.drained();

  expect(edge.confirmed.map(({ items }) => items.length)).toEqual([30, 30, 30, 6]);
  expect(edge.items().toSorted()).toEqual([...names('post:', 95), 'feed'].toSorted());
  expect(new Set(edge.confirmed.map(({ key }) => key)).size).toBe(4);
  for (const index of [1, 2, 3])
    expect(edge.confirmed[index].at - edge.confirmed[index - 1].at).toBeGreaterThanOrEqual(100);
});

it('purges again what changes after its batch was cut', async () => {
  const edge = scriptedTarget();
  const answer = gate();
  edge.answer = () => answer.opened.then(() => DONE);
  const sidecar = await start([site({ edge })]);
  await sidecar.purge({ tags: ['post:1'] });
  await expect.poll(() => edge.attempts).toHaveLength(1);
  await sidecar.purge({ tags: ['post:1'] });
  answer.open();
  await sidecar.drained();
  expect(edge.batches()).toEqual([['post:1'], ['post:1']]);
  expect(edge.confirmed[0].key).not.toBe(edge.confirmed[1].key);
});

it("lets an editor's purge overtake an import, and wastes no room on it", async () => {
  const edge = scriptedTarget();
  const sidecar = await start([site({ edge })]);
  await sidecar.together(async () => {
    await sidecar.purge({ tags: names('import:', 2999) });
    await sidecar.purge({ tags: ['the-edit'] });
  });
  await sidecar.drained();
  expect(edge.confirmed[0].items).toContain('the-edit');
  expect(edge.confirmed).toHaveLength(100);
});

it.each([30, 1])('leaves room for the oldest work behind any amount of small requests, at %i a batch', async (size) => {
  const edge = scriptedTarget({ batchSizes: { tags: size, urls: 1 } });
  const sidecar = await start([site({ edge })]);
  await sidecar.together(async () => {
    await sidecar.purge({ tags: names('old:', 21) });
    await new Promise((resolve) => setTimeout(resolve, 25));
    for (let from = 0; from < 200; from += 20) await sidecar.purge({ tags: names('new:', 20, from) });
  });
  await sidecar.drained();
  expect(edge.confirmed.slice(0, 5).flatMap(({ items }) => items)).toContain('old:1');
});

it('takes turns between URLs and tags', async () => {
  const edge = scriptedTarget();
  const sidecar = await start([site({ edge })]);
  await sidecar.together(() => sidecar.purge({ tags: names('t', 60), urls: names('https://example.com/', 60) }));
  await sidecar.drained();
  expect(edge.confirmed.map(({ kind }) => kind)).toEqual(['tags', 'urls', 'tags', 'urls']);
});

it('keeps waiting work and a pause through a restart', async () => {
  const edge = scriptedTarget();
  const first = await start([site({ edge })]);
  await first.act('pause');
  await first.purge({ tags: ['post:1'] });
  await first.stop();

  const second = await start([site({ edge })], { redis: first.config.redis, dataDir: first.config.dataDir });
  expect(await second.target()).toMatchObject({ health: 'paused', backlog: 1 });
  await second.act('resume');
  await second.drained();
  expect(edge.batches()).toEqual([['post:1']]);
});
