import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { DONE, inProcess, scriptedTarget, site } from '../support/in-process.ts';

const start = inProcess();

it('goes on after an answer that ends in half an emoji', async () => {
  const edge = scriptedTarget();
  edge.answer = ({ attempt }) => (attempt === 1 ? { result: 'retry', message: '😀'.slice(0, 1) } : DONE);
  const { purge, drained } = await start([site({ edge })]);
  await purge({ tags: ['post:1'] });
  await drained();
  expect(edge.items()).toEqual(['post:1']);
});

it("shows a script's error, stops trying, spares other targets, and goes on when retried", async () => {
  const [edge, other] = [scriptedTarget(), scriptedTarget()];
  const { dispatcher, server, purge, target, act, drained } = await start([site({ edge, other })]);
  const spoilt = `${dispatcher.lanes[0].rules.key}:rejected`;
  await server.cli('set', spoilt, 'not a hash');
  await purge({ tags: ['post:1'] });
  const stopped = { health: 'blocked', failure: { message: expect.stringMatching(/has stopped.*WRONGTYPE/) } };
  await expect.poll(target).toMatchObject(stopped);
  const attempts = edge.attempts.length;
  await sleep(1500);
  expect(edge.attempts).toHaveLength(attempts);
  expect(other.items()).toEqual(['post:1']);

  await server.cli('del', spoilt);
  await act('retry');
  await drained();
  expect((await target()).health).toBe('ok');
});
