import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { inProcess, scriptedTarget, site } from '../support/in-process.ts';

const start = inProcess();
const at = (path) => `https://example.com${path}`;

it.each([
  ['its tag', { tags: ['post:1'] }, ['/blog/late', '/blog/slow']],
  ['its URL', { urls: [at('/blog/slow')] }, ['/blog/slow']],
  ['a prefix', { prefixes: [at('/blog')] }, ['/blog/late', '/blog/slow']],
  ['everything', { global: true }, ['/blog/late', '/blog/slow', '/other']],
])('purges a render again if it began before a purge of %s', async (_name, purge, expected) => {
  const edge = scriptedTarget();
  const sidecar = await start([site({ edge }, { reportRenders: true })]);
  await sidecar.purge(purge);
  await sidecar.drained();
  await sleep(400);
  edge.confirmed.length = 0;

  const render = (path, tag, duration_ms, age_ms) => ({ url: at(path), tags: ['site', tag], duration_ms, age_ms });
  const renders = [
    render('/blog/slow', 'post:1', 120_000),
    render('/blog/late', 'post:1', 5, 120_000),
    render('/blog/fresh', 'post:1', 5),
    render('/other', 'post:2', 120_000),
  ];
  await sidecar.signed('/api/v1/renders', { renders });
  await sidecar.drained();
  expect(edge.batches()).toEqual([expected.map(at)]);
  expect((await sidecar.log())[0].causes).toEqual(['slow-render']);
});

it('without reports, purges a second time after the set delay, and no third', async () => {
  const edge = scriptedTarget();
  const sidecar = await start([site({ edge }, { secondPurgeMs: 700 })]);
  const began = Date.now();
  await sidecar.purge({ tags: ['post:1'] });
  await expect.poll(() => sidecar.log('?q=second-purge&outcome=done')).toMatchObject([{ tags: ['post:1'] }]);
  expect(edge.confirmed.at(-1).at - began).toBeGreaterThanOrEqual(700);
  const sentSoFar = edge.confirmed.length;
  await sleep(800);
  await sidecar.dispatcher.sweep();
  await sidecar.drained();
  expect(edge.confirmed).toHaveLength(sentSoFar);
});

it('counts the delay from the first purge, so that one shorter than the window does not merge with it', async () => {
  const edge = scriptedTarget();
  const sidecar = await start([site({ edge }, { secondPurgeMs: 100 })], { windowMs: 1500 });
  await sidecar.purge({ tags: ['post:1'] });
  await expect.poll(() => edge.batches()).toEqual([['post:1'], ['post:1']]);
});
