// From a window's end to the first request at the edge.
import { setTimeout as sleep } from 'node:timers/promises';
import { Queue, Worker } from 'bullmq';
import { Redis } from 'ioredis';
import { readTicket } from '../src/http/ticket.ts';
import { type Figure, median, percentile } from './measure.ts';
import { startStack } from './servers.ts';

const SAMPLES = 200;
/** Shorter than the default, to gather enough samples, and longer than the pause between batches. */
const WINDOW_MS = 150;

export async function latency(): Promise<Figure[]> {
  const { edge, redis, sidecar, stop } = await startStack({ BATCH_WINDOW_MS: `${WINDOW_MS}` });
  const connection = new Redis(redis.url, { maxRetriesPerRequest: null });
  const queue = new Queue('baseline', { connection });
  let arrive = (_at: number): void => undefined;
  const arrival = (): Promise<number> =>
    new Promise((resolve) => {
      arrive = resolve;
    });
  const worker = new Worker('baseline', async () => arrive(Date.now()), { connection });
  edge.fault = ({ at }) => void arrive(at);

  const ours: number[] = [];
  const delayedJobs: number[] = [];
  for (let sample = 0; sample < SAMPLES; sample++) {
    const purged = arrival();
    const { ticket } = await (await sidecar.purge({ tags: [`post:${sample}`] })).json();
    ours.push((await purged) - readTicket(ticket).due);

    // Out of step with Redis's own timer, as real edits are.
    await sleep((sample * 37) % 100);
    const ran = arrival();
    const job = await queue.add('window', {}, { delay: WINDOW_MS });
    delayedJobs.push((await ran) - job.timestamp - WINDOW_MS);
  }
  await Promise.all([worker.close(), queue.close()]);
  connection.disconnect();
  await stop();

  const describe = (values: number[]): string => `${percentile(values, 0.99)} ms (median ${median(values)} ms)`;
  return [
    {
      measure: "Window's end to first request at the edge, p99",
      result: describe(ours),
      baseline: `${describe(delayedJobs)} for a delayed BullMQ job to start`,
      must: { reach: '100 ms', met: percentile(ours, 0.99) <= 100 },
    },
  ];
}
