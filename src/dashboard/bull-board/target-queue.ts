import { BullMQAdapter } from '@bull-board/api/bullMQAdapter';
import type { JobCounts, JobStatus } from '@bull-board/api/typings/app';
import type { Job } from 'bullmq';
import type { Dispatcher } from '../../dispatcher/dispatcher.ts';
import type { Lane } from '../../dispatcher/lane/lane.ts';
import type { LaneState } from '../../dispatcher/operate/inspect.ts';
import type { BatchData } from '../../dispatcher/send/jobs.ts';
import { toJob, type WaitingBatch, waitingBatches } from './waiting-jobs.ts';

const STORED = ['active', 'waiting', 'failed', 'completed'] as const;

/** By a lane's id and a status, with a space between. */
type StoredJobs = Map<string, Job<BatchData>[]>;

/** All targets share one BullMQ queue. The board is shown each one's part of it as a queue. */
export function targetQueues(dispatcher: Dispatcher): BullMQAdapter[] {
  const readJobs = shared(async () => {
    const jobs: StoredJobs = new Map();
    for (const status of STORED) {
      for (const job of await dispatcher.queue.getJobs(status)) {
        if (job) jobs.set(`${job.name} ${status}`, [...(jobs.get(`${job.name} ${status}`) ?? []), job]);
      }
    }
    return jobs;
  });
  return dispatcher.lanes.map((lane) => new TargetQueue(dispatcher, lane, readJobs));
}

/** Calls that overlap share one read. The board asks every queue several things at once. */
function shared<Result>(read: () => Promise<Result>): () => Promise<Result> {
  let reading: Promise<Result> | undefined;
  return () => {
    reading ??= read().finally(() => {
      reading = undefined;
    });
    return reading;
  };
}

/** A failed job outlasts its work when that is dismissed, carried over or sent in another batch. */
function isStillOwed({ id, data }: Job<BatchData>, { inFlight, rejected }: LaneState): boolean {
  const [item, ...others] = [...(data.tags ?? []), ...(data.urls ?? []), ...(data.prefixes ?? [])];
  const isSetAside = others.length === 0 && rejected.some(({ value }) => value === item);
  return isSetAside || inFlight.some(({ idempotency_key }) => idempotency_key === id);
}

class TargetQueue extends BullMQAdapter {
  readonly #dispatcher: Dispatcher;
  readonly #lane: Lane;
  readonly #readJobs: () => Promise<StoredJobs>;
  readonly #readState: () => Promise<LaneState>;

  constructor(dispatcher: Dispatcher, lane: Lane, readJobs: () => Promise<StoredJobs>) {
    super(dispatcher.queue, { allowCompletedRetries: false } as object);
    this.#dispatcher = dispatcher;
    this.#lane = lane;
    this.#readJobs = readJobs;
    this.#readState = shared(() => dispatcher.inspect(lane));
  }

  override getName(): string {
    return this.#lane.id.replace('/', '.');
  }

  override getJobStatuses(): JobStatus[] {
    return [...STORED];
  }

  override async isPaused(): Promise<boolean> {
    return (await this.#readState()).paused;
  }

  override pause(): Promise<void> {
    return this.#dispatcher.setPaused(this.#lane, true);
  }

  override resume(): Promise<void> {
    return this.#dispatcher.setPaused(this.#lane, false);
  }

  override async getJobCounts(): Promise<JobCounts> {
    const { listed } = await this.#read();
    return Object.fromEntries(STORED.map((status) => [status, listed(status).length])) as JobCounts;
  }

  override async getJobs(statuses: JobStatus[], start = 0, end = Number.POSITIVE_INFINITY): Promise<Job[]> {
    const { state, listed } = await this.#read();
    const page = statuses.flatMap((status) => listed(status).slice(start, end + 1));
    return Promise.all(page.map((job) => ('read' in job ? toJob(this.#dispatcher, state, job) : this.#retriable(job))));
  }

  override async getJob(id: string): Promise<Job | undefined> {
    const job = await super.getJob(id);
    if (job) return job.name === this.#lane.id ? this.#retriable(job) : undefined;
    const state = await this.#readState();
    const batch = waitingBatches(this.#dispatcher, state, []).find((waiting) => waiting.id === id);
    return batch && toJob(this.#dispatcher, state, batch);
  }

  // The board asks these of every queue, and the answers never change.
  override async getGlobalConcurrency(): Promise<null> {
    return null;
  }

  override async getActiveRateLimitTtl(): Promise<number> {
    return 0;
  }

  override async getJobSchedulersCount(): Promise<number> {
    return 0;
  }

  async #read(): Promise<{ state: LaneState; listed(status: JobStatus): (Job | WaitingBatch)[] }> {
    const [state, jobs] = await Promise.all([this.#readState(), this.#readJobs()]);
    const stored = (status: JobStatus): Job[] =>
      (jobs.get(`${this.#lane.id} ${status}`) ?? []).filter((job) => status !== 'failed' || isStillOwed(job, state));
    const waiting = waitingBatches(this.#dispatcher, state, STORED.flatMap(stored));
    return { state, listed: (status) => (status === 'waiting' ? [...stored(status), ...waiting] : stored(status)) };
  }

  /** The lane must claim the batch before its job can send it, so that the edge's limits hold. */
  #retriable(job: Job): Job {
    return Object.assign(job, { retry: () => this.#dispatcher.retry(this.#lane) });
  }
}
