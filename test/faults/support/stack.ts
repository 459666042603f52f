import { onTestFinished } from 'vitest';
import { until } from '../../support/processes.ts';
import { startReceiver } from '../../support/receiver.ts';
import { startRedis } from '../../support/redis.ts';
import { type Sidecar, startSidecar } from '../../support/sidecar.ts';

/** A Redis and an edge for one test, with helpers for the sidecars that it starts on them. */
export async function startStack(settings: Record<string, string> = {}) {
  const closing = <Process extends { stop(): unknown }>(started: Process): Process => {
    onTestFinished(async () => void (await started.stop()));
    return started;
  };
  const edge = await startReceiver();
  const redis = closing(await startRedis({ args: ['--appendfsync', 'always'] }));
  return {
    edge,
    redis,
    /** Pass an earlier sidecar's `env` to bring it back. */
    sidecar: async (more = {}) =>
      closing(await startSidecar({ ...edge.env, REDIS_URL: redis.url, ...settings, ...more })),
    /** Another Redis at the same address: empty, or with the data in `dir`. */
    redisAgain: async (dir?: string) => closing(await startRedis({ port: redis.port, dir })),
    purged: (tag: string) => until(`the purge of ${tag}`, () => edge.tags().includes(tag)),
    /** Keeps the edge's next answer back. Resolves, once the request is there, with the way to release it. */
    holdNextAnswer: () =>
      new Promise<() => void>((arrived) => {
        edge.fault = () => {
          edge.fault = () => undefined;
          return new Promise((release) => arrived(() => release(undefined)));
        };
      }),
  };
}

/** Exactly these tags. The same path to Redis as an event's, without the tags that the collector adds. */
export const change = (sidecar: Pick<Sidecar, 'signed'>, ...tags: string[]) =>
  sidecar.signed('/api/v1/purge', { tags });

/** Sends it until it is answered 202, as the plugin does. */
export const deliver = (sidecar: Pick<Sidecar, 'signed'>, ...tags: string[]) =>
  until('a 202', async () => (await change(sidecar, ...tags)).status === 202);
