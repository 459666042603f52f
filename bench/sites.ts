// Many sites, each with a Varnish and a CDN after it, beside one such site.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startServer } from '../test/support/edges/server.ts';
import { scratchDir, until } from '../test/support/processes.ts';
import { startReceiver } from '../test/support/receiver.ts';
import { startRedis } from '../test/support/redis.ts';
import { startSidecar } from '../test/support/sidecar.ts';
import { type Figure, median, megabytes, whole } from './measure.ts';
import { peakMemory } from './servers.ts';

const MAX_CONNECTIONS = 12;
const MAX_COMMANDS_A_SECOND = 2000;
const EDITS = 9;
const SAMPLE_SECONDS = 10;

const secretOf = (index: number): string => `the-webhook-secret-of-site-${index}-0123456789`;

/** `outageSeconds` lets the backoff grow before the outage is measured. */
async function measure(count: number, outageSeconds: number) {
  let isDown = false;
  const varnish = await startServer(() =>
    isDown ? { status: 503 } : { status: 200, reason: 'Invalidated 1 objects' },
  );
  const [cdn, redis] = await Promise.all([startReceiver(), startRedis()]);
  const indexes = Array.from({ length: count }, (_, index) => index);
  const site = (index: number): object => ({
    url: `https://s${index}.example`,
    secret: secretOf(index),
    tag_prefix: `s${index}`,
    targets: {
      varnish: { type: 'varnish-xkey', url: varnish.url },
      cdn: { type: 'worker', url: cdn.url, secret: cdn.env.EDGE_SECRET, zone_id: `z${index}`, after: ['varnish'] },
    },
  });
  const file = join(scratchDir('config'), 'sites.yaml');
  writeFileSync(
    file,
    JSON.stringify({ sites: Object.fromEntries(indexes.map((index) => [`s${index}`, site(index)])) }),
  );

  const info = async (name: string): Promise<number> =>
    Number(new RegExp(`${name}:(\\d+)`).exec(await redis.cli('info'))?.[1]);
  async function commandsASecond(): Promise<number> {
    const before = await info('total_commands_processed');
    await sleep(SAMPLE_SECONDS * 1000);
    return ((await info('total_commands_processed')) - before) / SAMPLE_SECONDS;
  }
  async function timed(work: () => Promise<unknown>): Promise<number> {
    const began = performance.now();
    await work();
    return performance.now() - began;
  }

  const began = performance.now();
  const sidecar = await startSidecar({
    REDIS_URL: redis.url,
    CONFIG_FILE: file,
    BATCH_WINDOW_MS: '2000',
    LOG_LEVEL: 'error',
  });
  const startMs = performance.now() - began;
  const edit = (index: number): Promise<Response> =>
    sidecar.events([{ type: 'post', id: 1 }], { secret: secretOf(index) });
  const purged = (requests: number): Promise<unknown> => until('the CDN', () => cdn.purges.length >= requests, 300);
  await sleep(2000);
  const idle = await commandsASecond();

  const latencies: number[] = [];
  for (let done = 1; done <= EDITS; done++) latencies.push(await timed(() => edit(count - 1).then(() => purged(done))));

  isDown = true;
  for (const index of indexes) await edit(index);
  await sleep(outageSeconds * 1000);
  const outage = await commandsASecond();
  isDown = false;
  const recoveryMs = await timed(() => purged(EDITS + count));
  // One is redis-cli's own.
  const connections = (await info('connected_clients')) - 1;
  const memory = peakMemory(sidecar);
  await sidecar.stop();
  await redis.stop();
  for (const edge of [varnish, cdn]) edge.close();
  return { startMs, idle, editMs: median(latencies), outage, recoveryMs, connections, memory };
}

export async function sites(): Promise<Figure[]> {
  const one = await measure(1, 15);
  const figures: Figure[] = [];
  for (const [count, outageSeconds] of [
    [100, 15],
    [1000, 120],
  ] as const) {
    const many = await measure(count, outageSeconds);
    const add = (name: keyof typeof one, what: string, show: (value: number) => string, most?: number): void => {
      const must = most ? { reach: whole(most), met: many[name] <= most } : undefined;
      const baseline = `${show(one[name])} with one site`;
      figures.push({ measure: `${whole(count)} sites: ${what}`, result: show(many[name]), baseline, must });
    };
    const ms = (value: number): string => `${whole(value)} ms`;
    add('startMs', 'from the start to ready', ms);
    add('connections', 'connections to Redis', whole, MAX_CONNECTIONS);
    add('idle', "Redis's commands a second, idle", whole, MAX_COMMANDS_A_SECOND);
    add('outage', 'the same, with an edit each behind a Varnish that is down', whole, MAX_COMMANDS_A_SECOND);
    add('recoveryMs', "from that Varnish's return to the last purge at the CDN", ms);
    add('editMs', 'an edit, from its webhook to the CDN', ms);
    add('memory', 'peak memory', megabytes);
  }
  return figures;
}
