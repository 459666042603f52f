// The longest that one command holds Redis, for the largest work that the limits allow.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { startServer } from '../test/support/edges/server.ts';
import { scratchDir, until } from '../test/support/processes.ts';
import { startRedis } from '../test/support/redis.ts';
import { startSidecar, WEBHOOK_SECRET } from '../test/support/sidecar.ts';
import type { Figure } from './measure.ts';

const MAX_MS = 100;
const PAGES = 50_000;
const AUDIT_ENTRIES = 10_000;

const list = <Item>(length: number, make: (index: number) => Item): Item[] => Array.from({ length }, (_, i) => make(i));

export async function holds(): Promise<Figure[]> {
  const server = await startRedis({ args: ['--slowlog-log-slower-than', '1000', '--slowlog-max-len', '100000'] });
  const redis = new Redis(server.url);
  // The edge is down, so the work stays.
  const { url, close } = await startServer(() => ({ status: 503 }));
  const targets = { a: { type: 'varnish-xkey', url }, b: { type: 'varnish-xkey', url }, nginx: { type: 'nginx', url } };
  const file = join(scratchDir('config'), 'sites.yaml');
  writeFileSync(
    file,
    JSON.stringify({ sites: { blog: { url: 'https://example.com', secret: WEBHOOK_SECRET, targets } } }),
  );
  let sidecar = await startSidecar({ REDIS_URL: server.url, CONFIG_FILE: file, LOG_LEVEL: 'error' });

  const figures: Figure[] = [];
  async function measure(what: string, work: () => Promise<unknown>): Promise<void> {
    await redis.slowlog('RESET');
    const began = performance.now();
    await work();
    const tookMs = performance.now() - began;
    const log = (await redis.slowlog('GET', 100_000)) as [number, number, number][];
    const longestMs = log.reduce((most, [, , microseconds]) => Math.max(most, microseconds / 1000), 1);
    figures.push({
      measure: `The longest command for ${what}`,
      result: `${longestMs.toFixed(0)} ms`,
      baseline: `${tookMs.toFixed(0)} ms for all of it`,
      must: { reach: `${MAX_MS} ms`, met: longestMs <= MAX_MS },
    });
  }
  async function send(path: string, payload: object): Promise<void> {
    const response = await sidecar.signed(path, payload);
    if (response.status !== 202) throw new Error(await response.text());
  }
  const tags = (count: number): Promise<void> =>
    send('/api/v1/events', { events: [{ type: 'purge', tags: list(count, (index) => index.toString(36)) }] });

  await measure(`reports of ${PAGES} pages with 50 tags each`, async () => {
    for (let first = 0; first < PAGES; first += 1000) {
      const page = (index: number): object => ({
        url: `https://example.com/page-${first + index}/`,
        tags: list(50, (n) => (n < 40 ? `option:${n}` : `post:${first + index + n}`)),
        duration_ms: 0,
      });
      await send('/api/v1/renders', { renders: list(1000, page) });
    }
  });
  await measure('a look-up of 40 tags that are on all of them', async () => {
    await send('/api/v1/purge', { tags: list(40, (n) => `option:${n}`) });
    await until('the look-up', async () => (await sidecar.log('?outcome=looked_up')).length > 0);
  });
  await measure('an event with 60,000 tags, for three targets', () => tags(60_000));
  await measure('an event with 140,000 tags', async () => {
    await tags(140_000);
    await sleep(3000);
  });
  await sidecar.stop();
  await measure('lowering PAGE_INDEX_MAX_URLS to 100', async () => {
    sidecar = await startSidecar({ ...sidecar.env, PAGE_INDEX_MAX_URLS: '100' });
    await until('a small index', async () => (await sidecar.status()).sites[0].page_index.urls <= 100, 300);
  });

  const record = {
    site: 'blog',
    outcome: 'done',
    message: '200',
    tags: list(30, (n) => `post:${n}`),
    causes: ['post:1'],
  };
  await Promise.all(list(AUDIT_ENTRIES, () => redis.xadd('{wps}:audit', '*', 'record', JSON.stringify(record))));
  await measure(`a search of ${AUDIT_ENTRIES} entries that finds none`, () => sidecar.log('?q=nowhere'));
  redis.disconnect();
  close();
  await sidecar.stop();
  await server.stop();
  return figures;
}
