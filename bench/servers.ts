import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { freePort, type Running, run, until } from '../test/support/processes.ts';
import { type Receiver, startReceiver } from '../test/support/receiver.ts';
import { startRedis, type TestRedis } from '../test/support/redis.ts';
import { type Sidecar, startSidecar, WEBHOOK_SECRET } from '../test/support/sidecar.ts';

export interface Stack {
  edge: Receiver;
  redis: TestRedis;
  sidecar: Sidecar;
  stop(): Promise<void>;
}

/** The sidecar with its default window and limits, on a Redis with an append-only file, in front of a receiver. */
export async function startStack(env: Record<string, string> = {}, redisArgs: string[] = []): Promise<Stack> {
  const edge = await startReceiver();
  const redis = await startRedis({ args: redisArgs });
  const sidecar = await startSidecar({ ...edge.env, REDIS_URL: redis.url, BATCH_WINDOW_MS: '2000', ...env });
  async function stop(): Promise<void> {
    await sidecar.stop();
    await redis.stop();
    edge.close();
  }
  return { edge, redis, sidecar, stop };
}

export async function startBaseline(
  name: 'bare' | 'append-groups' | 'job-per-webhook',
  redisUrl = '',
): Promise<Running & { url: string }> {
  const PORT = `${await freePort()}`;
  const file = fileURLToPath(new URL(`baselines/${name}.mjs`, import.meta.url));
  const server = run(process.execPath, [file], { env: { PORT, REDIS_URL: redisUrl, WEBHOOK_SECRET } });
  const url = `http://127.0.0.1:${PORT}`;
  await until(name, () => fetch(url));
  return { ...server, url };
}

/** The most resident memory that a process has had. Linux only. */
export function peakMemory({ child }: Running): number {
  return 1024 * Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))?.[1]);
}
