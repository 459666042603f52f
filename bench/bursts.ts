// What a burst costs at the edge, and what it costs an editor who saves in the middle of one.
import { setTimeout as sleep } from 'node:timers/promises';
import { WORKER_LIMITS } from '../src/targets/worker.ts';
import { until } from '../test/support/processes.ts';
import { postEvents, sendAll, signedWebhook } from './load.ts';
import { type Figure, whole } from './measure.ts';
import { type Stack, startStack } from './servers.ts';

const IMPORTED_POSTS = 50_000;
const CHUNK = 100;
const EDITS = 5;

export async function burst(): Promise<Figure[]> {
  const { edge, sidecar, stop } = await startStack();
  const events = [1, 2, 3, 4, 5].flatMap(() => postEvents(1, 1000));
  const rate = await sendAll(
    sidecar.url,
    events.map((event) => signedWebhook([event])),
  );
  await sidecar.drained();
  await stop();

  const distinct = new Set(edge.tags()).size;
  const fewest = Math.ceil(distinct / WORKER_LIMITS.batch_size);
  const ratio = edge.attempts.length / fewest;
  return [
    {
      measure: `Edge requests for ${whole(events.length)} webhooks about 1,000 posts, sent in ${(events.length / rate).toFixed(1)} s`,
      result: `${ratio.toFixed(2)}× (${edge.attempts.length})`,
      baseline: `${fewest}, the fewest for ${whole(distinct)} tags`,
      must: { reach: '1.1×', met: ratio <= 1.1 },
    },
  ];
}

/** From the webhook to the last of the edit's own tags at the edge. */
async function timeEdit({ edge, sidecar }: Stack, id: number): Promise<number> {
  const event = { type: 'post', id };
  const { tags } = await (await sidecar.admin('/api/v1/explain', { event })).json();
  const began = Date.now();
  await sidecar.events([event]);
  const purgedAt = (tag: string): number | undefined =>
    edge.purges.find((purge) => purge.at >= began && (purge.tags.includes(tag) || purge.tags.includes('site')))?.at;
  await until("the editor's purge", () => tags.every(purgedAt), 300);
  return Math.max(...tags.map(purgedAt)) - began;
}

export async function editDuringImport(): Promise<Figure[]> {
  const stack = await startStack();
  const alone = await timeEdit(stack, 9_000_000);
  await stack.sidecar.drained();

  // The import takes about ten seconds, so edits land both while it arrives and while its backlog is sent.
  const importing = (async () => {
    for (let first = 1; first <= IMPORTED_POSTS; first += CHUNK) {
      await Promise.all([stack.sidecar.events(postEvents(first, CHUNK)), sleep(20)]);
    }
  })();
  const times: number[] = [];
  for (let edit = 1; edit <= EDITS; edit++) {
    await sleep(2100);
    times.push(await timeEdit(stack, 9_000_000 + edit));
  }
  await importing;
  const [{ backlog }] = (await stack.sidecar.status()).targets;
  await stack.stop();

  const slowest = Math.max(...times);
  const state = stack.edge.tags().includes('site')
    ? 'the import was folded into site'
    : `${whole(backlog)} tags still waiting`;
  return [
    {
      measure: `An editor's purge during a ${whole(IMPORTED_POSTS)}-post import, slowest of ${EDITS}`,
      result: `${whole(slowest)} ms (${state})`,
      baseline: `${whole(alone)} ms with no import`,
      must: { reach: '5 s', met: slowest <= 5000 },
    },
  ];
}
