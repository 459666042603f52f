import { expect, it } from 'vitest';
import { until } from '../support/processes.ts';
import { change, deliver, startStack } from './support/stack.ts';

async function startPair(settings) {
  const stack = await startStack(settings);
  const [first, second] = await Promise.all([stack.sidecar(), stack.sidecar()]);
  return { ...stack, first, second };
}

it('puts changes that reach either in one window and one batch', async () => {
  const { edge, first, second } = await startPair({ BATCH_WINDOW_MS: '4000' });
  await Promise.all([change(first, 'a', 'both'), change(second, 'b', 'both')]);
  await first.drained();
  expect(edge.attempts.map(({ tags }) => tags.sort())).toEqual([['a', 'b', 'both']]);
});

it('counts the requests of both against one limit', async () => {
  const { edge, first, second, purged } = await startPair({ EDGE_GLOBAL_PER_HOUR: '1' });
  await first.purge({ global: true });
  await first.drained();
  await first.stop('SIGTERM');
  await second.purge({ global: true });
  await deliver(second, 'not-held-back');
  await purged('not-held-back');
  expect(edge.attempts.filter(({ global }) => global)).toHaveLength(1);
});

it('refuses at one a nonce that the other has seen', async () => {
  const { first, second } = await startPair();
  const nonce = 'ab'.repeat(16);
  expect((await first.events([], { nonce })).status).toBe(202);
  expect((await second.events([], { nonce })).status).toBe(409);
});

it.each(['SIGKILL', 'SIGSTOP', 'SIGTERM'])('takes over a batch, with its key, from one that had %s', async (signal) => {
  const { edge, holdNextAnswer, purged, ...stack } = await startStack({ EDGE_TIMEOUT_MS: '60000' });
  const first = await stack.sidecar();
  const held = holdNextAnswer();
  await deliver(first, 'in-flight');
  await held;
  const second = await stack.sidecar();
  first.signal(signal);
  await purged('in-flight');
  expect(edge.attempts.map(({ key }) => key)).toEqual([edge.purges[0].key, edge.purges[0].key]);

  first.signal('SIGCONT');
  await deliver(second, 'next');
  await second.drained();
  expect(edge.tags()).toEqual(['in-flight', 'next']);
});

it('keeps a gap longer than the lease when it takes over', async () => {
  const { edge, holdNextAnswer, ...stack } = await startStack({ EDGE_GAP_MS: '12000' });
  const first = await stack.sidecar();
  const held = holdNextAnswer();
  await deliver(first, 'in-flight');
  await held;
  await first.stop();
  await stack.sidecar();
  await until('the second attempt', () => edge.attempts.length === 2);
  expect(edge.attempts[1].at - edge.attempts[0].at).toBeGreaterThanOrEqual(12_000);
});
