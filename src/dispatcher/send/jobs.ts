import { setTimeout as sleep } from 'node:timers/promises';
import { type Job, Queue, Worker } from 'bullmq';
import type { Purge } from '../../purge/purge.ts';
import type { RedisClient } from '../../redis/connect.ts';
import type { Dependencies } from '../dependencies.ts';
import { type StoredBatch, summarise } from '../lane/batch.ts';
import { toPurge } from '../lane/items.ts';
import type { Lane } from '../lane/lane.ts';
import type { TurnResult } from './turn.ts';

const CLOSE_MS = 1000;
/** A lane sends one batch at a time, so this is how many edges may be slow at once before jobs wait. */
const CONCURRENCY = 100;
const WEEK_SECONDS = 7 * 86_400;

export interface BatchData extends Purge {
  site: string;
  target: string;
  causes: string[];
}

/** A job's id is its batch's idempotency key, and its name is its lane's id. It returns the edge's answer. */
export type BatchQueue = Queue<BatchData, string>;

/** A failed attempt. The trace would only say where it was thrown. */
class Unconfirmed extends Error {
  override stack = this.message;
}

/**
 * Each batch is a BullMQ job, which any sidecar's worker may send. All lanes share one queue, since each worker holds
 * a connection. A failed attempt fails the job, which is retried when the lane's backoff and limits allow.
 */
export class BatchJobs {
  readonly queue: BatchQueue;
  readonly #worker: Worker<BatchData, string>;

  constructor(deps: Dependencies, connection: RedisClient, send: (laneId: string, key: string) => Promise<TurnResult>) {
    const shared = { connection, prefix: deps.store.key('bull'), skipVersionCheck: true };
    this.queue = new Queue('batches', {
      ...shared,
      streams: { events: { maxLen: 200 } },
      defaultJobOptions: {
        removeOnComplete: { count: 200, age: WEEK_SECONDS },
        removeOnFail: { count: 2000, age: WEEK_SECONDS },
        stackTraceLimit: 5,
      },
    });
    const process = async ({ name, id = '' }: Job<BatchData>): Promise<string> => answerOf(await send(name, id));
    this.#worker = new Worker(this.queue.name, process, {
      ...shared,
      concurrency: CONCURRENCY,
      lockDuration: 5000,
      stalledInterval: 5000,
      maxStalledCount: 1000,
      runRetryDelay: 500,
    });
    // Trouble with Redis is reported once, by the housekeeping.
    const logError = (error: Error): void => deps.log.debug(`BullMQ: ${error.message}`);
    this.queue.on('error', logError);
    this.#worker.on('error', logError);
  }

  /** Has a worker make the batch's next attempt. */
  async run(lane: Lane, { key, queue, values, metadata, attempts }: StoredBatch): Promise<void> {
    const failed = attempts > 1 && (await this.queue.getJob(key));
    if (failed) return failed.retry();
    const { causes } = summarise(metadata);
    const data = { site: lane.site.name, target: lane.name, ...toPurge(queue, values), causes };
    await this.queue.add(lane.id, data, { jobId: key });
  }

  /** Otherwise a sidecar that is stopping would go on taking jobs that it will not do. */
  takeNoMore(): void {
    this.#worker.pause(true).catch(() => undefined);
  }

  async close(): Promise<void> {
    const closed = Promise.allSettled([this.#worker.close(), this.queue.close()]);
    await Promise.race([closed, sleep(CLOSE_MS, null, { ref: false })]);
  }
}

function answerOf(result: TurnResult): string {
  if (result.attempt?.outcome.result === 'done') return result.attempt.outcome.message;
  if (result.attempt) throw new Unconfirmed(result.attempt.outcome.message);
  if (result.batch) throw new Unconfirmed(result.batch.failure?.message ?? 'This attempt was not made by the job.');
  return 'The batch was settled without waiting for its job.';
}
