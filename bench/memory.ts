// Memory of the sidecar and of Redis, while the edge is down and every event names another post.
import { MAX_PENDING } from '../src/dispatcher/lane/items.ts';
import { postEvents, sendAll, signedWebhook } from './load.ts';
import { type Figure, megabytes, whole } from './measure.ts';
import { peakMemory, type Stack, startBaseline, startStack } from './servers.ts';

const EVENTS_A_WEBHOOK = 10;
const STEP = 5000;
const [FEW, MANY] = [100_000, 1_000_000];

function webhooks(firstId: number, events: number): Buffer[] {
  return Array.from({ length: events / EVENTS_A_WEBHOOK }, (_, index) =>
    signedWebhook(postEvents(firstId + index * EVENTS_A_WEBHOOK, EVENTS_A_WEBHOOK)),
  );
}

async function redisMemory({ redis }: Stack): Promise<number> {
  return Number(/used_memory:(\d+)/.exec(await redis.cli('info', 'memory'))?.[1]);
}

export async function memory(): Promise<Figure[]> {
  const stack = await startStack();
  const bare = await startBaseline('bare');
  stack.edge.fault = () => ({ status: 503 });
  const empty = await redisMemory(stack);
  const most = { backlog: 0, redis: 0 };

  let sent = 0;
  async function sendUpTo(total: number): Promise<{ sidecar: number; bare: number; redis: number }> {
    for (; sent < total; sent += STEP) {
      const requests = webhooks(sent + 1, STEP);
      await sendAll(stack.sidecar.url, requests);
      await sendAll(bare.url, requests);
      most.backlog = Math.max(most.backlog, (await stack.sidecar.status()).targets[0].backlog);
      most.redis = Math.max(most.redis, await redisMemory(stack));
    }
    return { sidecar: peakMemory(stack.sidecar), bare: peakMemory(bare), redis: most.redis };
  }
  const few = await sendUpTo(FEW);
  const many = await sendUpTo(MANY);
  await Promise.all([stack.stop(), bare.stop()]);

  const both = (part: keyof typeof few): string => `${megabytes(few[part])} and ${megabytes(many[part])}`;
  // Beside the pending items, a few failing batches wait for their next attempt.
  const cap = MAX_PENDING + 100;
  return [
    {
      measure: `Sidecar's peak memory after ${whole(FEW)} and ${whole(MANY)} events`,
      result: both('sidecar'),
      baseline: `${both('bare')} for a bare Fastify route`,
      must: { reach: '250 MB, growing under 20%', met: many.sidecar <= 250e6 && many.sidecar < 1.2 * few.sidecar },
    },
    {
      measure: "Redis's peak memory for the same, with the edge down",
      result: `${both('redis')}; at most ${whole(most.backlog)} items waiting`,
      baseline: `${megabytes(empty)} when empty`,
      must: { reach: `${whole(MAX_PENDING)} items`, met: most.backlog <= cap },
    },
  ];
}
