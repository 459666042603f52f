import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Queue, Worker } from 'bullmq';
import type { RedisClient } from '../../redis/connect.ts';
import type { Dependencies } from '../dependencies.ts';
import type { Lane } from '../lane/lane.ts';
import { drain } from './drain.ts';
import { unattendedLanes } from './unattended.ts';

/** How long a request under way may go on after a stop. */
const STOP_GRACE_MS = 3000;
const CLOSE_MS = 1000;
const JOBS_KEPT = { count: 100, age: 24 * 3600 };

interface Sender {
  lane: Lane;
  queue: Queue;
  worker: Worker;
  /** Set while a job is being added, which takes as long as Redis is away. */
  waking: boolean;
  missedSweeps: number;
}

/**
 * A BullMQ queue for each lane. A job carries no work: it wakes some sidecar to drain the lane. So a job that is
 * lost, stalled or doubled loses nothing, and the sweep replaces it.
 */
export class Senders {
  readonly #deps: Dependencies;
  readonly #senders = new Map<Lane, Sender>();
  readonly #drains = new Set<Promise<number>>();
  readonly #stop = new AbortController();
  readonly #abandon = new AbortController();

  constructor(deps: Dependencies, lanes: readonly Lane[], connection: RedisClient) {
    this.#deps = deps;
    setMaxListeners(0, this.#stop.signal, this.#abandon.signal);
    const shared = { connection, prefix: deps.store.key('bull'), skipVersionCheck: true };
    for (const lane of lanes) {
      const queue = new Queue(lane.id.replace('/', '.'), {
        ...shared,
        streams: { events: { maxLen: 200 } },
        defaultJobOptions: { removeOnComplete: JOBS_KEPT, removeOnFail: JOBS_KEPT },
      });
      const worker = new Worker(queue.name, async () => ({ attempts: await this.#drain(lane) }), {
        ...shared,
        concurrency: 2,
        lockDuration: 5000,
        stalledInterval: 5000,
        maxStalledCount: 1000,
        runRetryDelay: 500,
      });
      // Trouble with Redis is reported once, by the sweep.
      const logError = (error: Error): void => deps.log.debug({ lane: lane.id }, `BullMQ: ${error.message}`);
      queue.on('error', logError);
      worker.on('error', logError);
      this.#senders.set(lane, { lane, queue, worker, waking: false, missedSweeps: 0 });
    }
  }

  get queues(): Queue[] {
    return Array.from(this.#senders.values(), ({ queue }) => queue);
  }

  wake(lane: Lane): void {
    const sender = this.#senders.get(lane);
    if (!sender || sender.waking || this.#stop.signal.aborted) return;
    sender.waking = true;
    sender.queue
      .add('drain', { site: lane.site.name, target: lane.name })
      .catch(() => undefined)
      .finally(() => {
        sender.waking = false;
      });
  }

  /** Wakes lanes whose job was lost. If that does not help, as when Redis is too full for a job, drains them here. */
  async sweep(): Promise<void> {
    const senders = [...this.#senders.values()];
    const keys = senders.map(({ lane }) => lane.rules.key);
    const unattended = new Set(await unattendedLanes(this.#deps.store, keys));
    for (const sender of senders) {
      sender.missedSweeps = unattended.has(sender.lane.rules.key) ? sender.missedSweeps + 1 : 0;
      if (sender.missedSweeps === 1) this.wake(sender.lane);
      if (sender.missedSweeps > 1) this.#drain(sender.lane).catch(() => undefined);
    }
  }

  async stop(): Promise<void> {
    this.#stop.abort();
    const senders = [...this.#senders.values()];
    // Otherwise this sidecar would go on taking jobs that it will not do.
    for (const { worker } of senders) worker.pause(true).catch(() => undefined);
    const grace = setTimeout(() => this.#abandon.abort(new Error('the sidecar is stopping')), STOP_GRACE_MS);
    await Promise.allSettled(this.#drains);
    clearTimeout(grace);
    const closed = Promise.allSettled(senders.flatMap(({ worker, queue }) => [worker.close(), queue.close()]));
    await Promise.race([closed, sleep(CLOSE_MS, null, { ref: false })]);
  }

  async #drain(lane: Lane): Promise<number> {
    const draining = drain(this.#deps, lane, { stop: this.#stop.signal, abandon: this.#abandon.signal });
    this.#drains.add(draining);
    try {
      return await draining;
    } catch (error) {
      this.#deps.log.error(
        { err: error, lane: lane.id },
        'Sending stopped on an unexpected error and will begin again',
      );
      throw error;
    } finally {
      this.#drains.delete(draining);
    }
  }
}
