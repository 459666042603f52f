import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { withPages } from '../pages/support.ts';
import { DONE, gate, names, scriptedTarget } from '../support/in-process.ts';
import { ADMIN_TOKEN } from '../support/sidecar.ts';
import { sitemapOf } from '../support/web-server.ts';

const start = withPages();
const ONE_BY_ONE = { warm: true, fetchConcurrency: 1 };

it('fetches the edited page, the home page and then the most wanted, and no page that was not evicted', async () => {
  const { web, rendered, events, warmed, signed } = await start(ONE_BY_ONE);
  const list = ['template:archive', 'post:7'];
  await rendered(['/rare/', ...list], ['/', 'template:home', 'post:7'], ['/edited/', 'post:7'], ['/other/', 'post:8']);
  await rendered(['/often/', ...list], ['/often/', ...list], ['/often/?add-to-cart=7', ...list]);
  const own = { url: `${web.url}/rare/`, tags: list, duration_ms: 0, by_sidecar: true };
  await signed('/api/v1/renders', { renders: [own, own, own] });
  await events([{ type: 'post', id: 7 }]);
  await warmed();
  expect(web.paths()).toEqual(['/edited/', '/', '/often/', '/rare/']);
});

it('fetches a new post, which no index has', async () => {
  const { web, events, warmed } = await start(ONE_BY_ONE);
  await events([{ type: 'post', id: 9, about: { title: 'New', link: `${web.url}/new/` } }]);
  await warmed();
  expect(web.paths()).toEqual(['/new/', '/']);
});

it('works through the whole site in that order after a site-wide purge', async () => {
  const { web, rendered, purge, warmed } = await start(ONE_BY_ONE);
  web.pages['/wp-sitemap.xml'] = sitemapOf([`${web.url}/unvisited/`, `${web.url}/often/`]);
  await rendered(['/rare/', 'post:1'], ['/often/', 'post:2'], ['/often/', 'post:2']);
  await purge({ tags: ['site'] });
  await warmed();
  expect(web.paths()).toEqual(['/', '/often/', '/rare/', '/unvisited/']);
});

it('waits until every target has confirmed, and the edge has settled', async () => {
  const [inner, outer] = [scriptedTarget(), scriptedTarget({ settleMs: 1500 })];
  const { web, rendered, purge, warmed } = await start(ONE_BY_ONE, { inner, outer });
  const answer = gate();
  outer.answer = () => answer.opened.then(() => DONE);
  await rendered(['/', 'post:1']);
  await purge({ tags: ['post:1'] });
  await expect.poll(() => inner.items()).toContain('post:1');
  await sleep(2000);
  expect(web.paths()).toEqual([]);

  const confirmedAt = Date.now();
  answer.open();
  await warmed();
  expect(web.paths()).toEqual(['/']);
  expect(web.requests[0].at - confirmedAt).toBeGreaterThanOrEqual(1490);
});

it('waits for the repeat of a purge, where an edge needs one', async () => {
  const edge = scriptedTarget({ repeatAfterMs: { tags: 1000 } });
  const { web, rendered, purge, warmed } = await start(ONE_BY_ONE, { edge });
  await rendered(['/', 'post:1']);
  await purge({ tags: ['post:1'] });
  await warmed();
  expect(edge.confirmed.filter(({ items, at }) => items.includes('post:1') && at <= web.requests[0].at)).toHaveLength(
    2,
  );
});

it('never delays a purge, fetches a waiting page once, and fetches again one that was under way', async () => {
  const edge = scriptedTarget();
  const { web, rendered, purge, drained, warmed, status } = await start(ONE_BY_ONE, { edge });
  const answer = gate();
  web.pages['/'] = () => answer.opened.then(() => ({}));
  await rendered(['/', 'term:1'], ['/waiting/', 'term:1']);
  await purge({ tags: ['term:1'] });
  await expect.poll(() => web.paths()).toEqual(['/']);

  for (let again = 0; again < 3; again++) {
    await purge({ tags: ['term:1'] });
    await drained();
  }
  expect(edge.items().filter((item) => item === 'term:1')).toHaveLength(4);
  await expect.poll(async () => (await status()).sites[0].warming).toBe(3);
  await sleep(1100);
  answer.open();
  await warmed();
  expect(web.paths()).toEqual(['/', '/', '/waiting/']);
});

it('is taken over by another sidecar when one stops', async () => {
  const { web, begin, stop, startAnother } = await start(ONE_BY_ONE);
  web.pages['/a1'] = () => new Promise(() => {});
  const run = await begin('warm', { urls: names('/a', 3) });
  await expect.poll(() => web.paths()).toEqual(['/a1']);
  await stop();
  web.pages = {};
  const { admin } = await startAnother();
  await expect
    .poll(async () => (await admin(`/api/v1/runs/${run}`)).json())
    .toMatchObject({ state: 'done', counts: { warmed: 3 } });
});

it('fetches no more of a run that is called off', async () => {
  const { web, begin, admin, warmed } = await start(ONE_BY_ONE);
  const answer = gate();
  web.otherwise = () => answer.opened.then(() => ({}));
  const run = await begin('warm', { urls: names('/a', 20) });
  await expect.poll(() => web.paths()).toEqual(['/a1']);
  await admin(`/api/v1/runs/${run}/cancel`, {});
  answer.open();
  await warmed();
  expect(web.paths()).toEqual(['/a1']);
  expect((await admin(`/api/v1/runs/${run}`)).status).toBe(404);
});

it('shows each page as a job in Bull Board, and counts it', async () => {
  const { web, url, run, admin } = await start(ONE_BY_ONE);
  await run('warm', { urls: ['/a'] });
  const board = `${url}/dashboard/queues/api/queues?activeQueue=pages&status=completed`;
  const queues = async () =>
    (await (await fetch(board, { headers: { authorization: `Bearer ${ADMIN_TOKEN}` } })).json()).queues;
  await expect
    .poll(async () => (await queues()).find(({ name }) => name === 'pages').jobs)
    .toMatchObject([{ name: `warm ${web.url}/a`, returnValue: 'warmed' }]);
  expect(await (await admin('/metrics')).text()).toContain('pages_warmed_total{site="default",result="warmed"} 1');
});
