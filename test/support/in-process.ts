// The sidecar in the test's own process, on a real Redis, with targets whose answers the test scripts.
import { pino } from 'pino';
import { afterEach, beforeAll } from 'vitest';
import { createSidecar } from '../../src/sidecar.ts';
import type { Batch, Outcome, Target } from '../../src/targets/target.ts';
import { scratchDir, until } from './processes.ts';
import { startRedis, type TestRedis } from './redis.ts';
import { ADMIN_TOKEN, sidecarClient, WEBHOOK_SECRET } from './sidecar.ts';

export const DONE: Outcome = { result: 'done', status: 202, message: 'accepted' };
export const names = (family: string, count: number, from = 1) =>
  Array.from({ length: count }, (_, index) => `${family}${from + index}`);

let accounts = 0;

/** By default it does every kind of purge, 30 at a time, with no limits. */
export function scriptedTarget(abilities: Partial<Target> = {}) {
  const target = {
    type: 'scripted',
    batchSizes: { tags: 30, urls: 30, prefixes: 30, global: 1 },
    gapMs: 0,
    limits: [],
    account: `account-${++accounts}`,
    caches: [],
    ...abilities,
    attempts: [] as (Batch & { at: number })[],
    confirmed: [] as (Batch & { at: number })[],
    answer: (_batch: Batch, _signal: AbortSignal): Outcome | Promise<Outcome> => DONE,
    /** The confirmed batches, each as its items or as `global`. */
    batches: () => target.confirmed.map(({ kind, items }) => (kind === 'global' ? 'global' : items.toSorted())),
    items: () => target.batches().flat(),
    async send(batch: Batch, signal: AbortSignal) {
      const attempt = { ...batch, at: Date.now() };
      target.attempts.push(attempt);
      const outcome = await target.answer(batch, signal);
      if (outcome.result === 'done') target.confirmed.push(attempt);
      return outcome;
    },
  };
  return target;
}

/** `targets` maps a name to a target, or to its whole configuration. */
export function site(targets: Record<string, object>, settings: object = {}) {
  return {
    name: 'default',
    url: 'https://example.com',
    aliases: [],
    secrets: [WEBHOOK_SECRET],
    tagPrefix: '',
    secondPurgeMs: 0,
    reportRenders: false,
    warm: false,
    verifyPerHour: 0,
    fetchPerSecond: 1000,
    fetchConcurrency: 2,
    targets: Object.entries(targets).map(([name, given]) => ({
      name,
      after: [],
      shared: false,
      ...('target' in given ? given : { target: given }),
    })),
    ...settings,
  };
}

/** Call once in a test file. Each sidecar has keys of its own unless it is given another's `redis`. */
export function inProcess() {
  let redis: TestRedis;
  let started = 0;
  const running = new Set<() => Promise<void>>();
  beforeAll(async () => {
    redis = await startRedis();
  });
  afterEach(() => Promise.all([...running].map((stop) => stop())));

  return async function start(sites: object[], settings: object = {}) {
    const config = {
      dataDir: scratchDir('data'),
      adminToken: ADMIN_TOKEN,
      trustedProxies: [],
      redis: { prefix: `test${++started}`, minReplicas: 0 },
      windowMs: 20,
      edgeTimeoutMs: 60_000,
      audit: { maxEntries: 1000, maxAgeMs: 3_600_000 },
      pageIndex: { maxUrls: 1000, ttlMs: 3_600_000 },
      sites,
      ...settings,
    };
    const sidecar = await createSidecar(config, redis.url, pino({ level: 'silent' }));
    const stop = () => {
      running.delete(stop);
      return sidecar.stop();
    };
    running.add(stop);
    const client = sidecarClient(await sidecar.app.listen({ host: '127.0.0.1', port: 0 }));
    const act = (action: string, lane = sidecar.dispatcher.lanes[0].id) =>
      client.admin(`/api/v1/targets/${lane}/${action}`, {});
    const target = async (index = 0) => (await client.status()).targets[index];
    return {
      ...sidecar,
      ...client,
      server: redis,
      stop,
      act,
      target,
      /** Resolves once that target's health is as given. */
      becomes: (health: string, index = 0) => until(health, async () => (await target(index)).health === health),
      /** Lets work gather, however slow the machine, and sends it once all its windows have closed. */
      async together(submit: () => Promise<unknown>) {
        for (const { id } of sidecar.dispatcher.lanes) await act('pause', id);
        await submit();
        await new Promise((resolve) => setTimeout(resolve, config.windowMs + 5));
        for (const { id } of sidecar.dispatcher.lanes) await act('resume', id);
      },
    };
  };
}

/** A promise for a scripted answer that the test lets go of. */
export function gate() {
  let open = () => {};
  const opened = new Promise<void>((resolve) => {
    open = resolve;
  });
  return { open, opened };
}
