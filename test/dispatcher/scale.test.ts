// What many sites and large requests cost Redis, in counts. The times are in the benchmarks.
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { DONE, inProcess, names, scriptedTarget, site } from '../support/in-process.ts';

const start = inProcess();
const figure = async (server, name) => Number(new RegExp(`${name}:(\\d+)`).exec(await server.cli('info'))[1]);

it('keeps few connections for many sites, lets them wait quietly, and resumes them together', async () => {
  let isDown = true;
  const sites = names('s', 60).map((name) => {
    const varnish = scriptedTarget({ account: 'one-varnish' });
    varnish.answer = () => (isDown ? { result: 'retry', message: 'down' } : DONE);
    const targets = { varnish, cdn: { target: scriptedTarget(), after: ['varnish'] } };
    return site(targets, { name, url: `https://${name}.example`, secrets: [name] });
  });
  const { server, purge, act, drained } = await start(sites);
  for (const { name } of sites) await act('pause', `${name}/varnish`);
  for (const { name } of sites) await purge({ site: name, tags: ['post:1'] });
  await sleep(200);
  const before = await figure(server, 'total_commands_processed');
  await sleep(2000);
  expect((await figure(server, 'total_commands_processed')) - before).toBeLessThan(2000);
  expect(await figure(server, 'connected_clients')).toBeLessThanOrEqual(12);

  for (const { name } of sites) await act('resume', `${name}/varnish`);
  await expect.poll(() => sites.every(({ targets }) => targets[0].target.attempts.length > 0)).toBe(true);
  isDown = false;
  await drained();
  expect(sites.flatMap(({ targets }) => targets[1].target.items())).toHaveLength(60);
});

it('writes a large request in slices, and still refuses its replay', async () => {
  const { signed, act, target, server, dispatcher } = await start([site({ edge: scriptedTarget() })]);
  await act('pause');
  const send = () =>
    signed('/api/v1/events', { events: [{ type: 'purge', tags: names('t', 20_000) }] }, { nonce: 'ab'.repeat(16) });
  expect([(await send()).status, (await send()).status]).toEqual([202, 409]);
  expect((await target()).backlog).toBe(20_001);
  expect(await server.cli('hget', dispatcher.lanes[0].rules.siteKey, 'serial')).toBe('7');
});

it('folds more tags than may wait before it writes any', async () => {
  const edge = scriptedTarget();
  const { events, drained, log } = await start([site({ edge })]);
  await events([{ type: 'purge', tags: names('', 100_000), urls: ['/file.png'] }]);
  await drained();
  expect(edge.items()).toEqual(['site', 'https://example.com/file.png']);
  expect(await log('?outcome=notice')).toMatchObject([{ causes: ['folded'] }]);
});
