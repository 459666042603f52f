import { expect, it } from 'vitest';
import { inProcess, scriptedTarget, site } from '../support/in-process.ts';

const start = inProcess();
const deep = (segments) => `https://example.com${'/a'.repeat(segments)}`;

it('finds the prefix over a very deep URL without asking Redis about each of its ancestors', async () => {
  const blog = site({ edge: scriptedTarget() }, { reportRenders: true });
  const { dispatcher, purge, drained, server } = await start([blog]);
  await purge({ prefixes: [deep(100)] });
  await drained();

  const bytesRead = async () => Number(/total_net_input_bytes:(\d+)/.exec(await server.cli('info', 'stats'))[1]);
  const pages = [deep(2000), deep(3)].map((url) => ({ url, tags: [] }));
  const before = await bytesRead();
  const { times } = await dispatcher.changeLog.lastChanges(blog, pages);
  expect(times.map(Boolean)).toEqual([true, false]);
  expect((await bytesRead()) - before).toBeLessThan(500_000);
});
