import { setMaxListeners } from 'node:events';
import type { RedisClient } from '../../redis/connect.ts';
import { StoreUnavailable } from '../../redis/store.ts';
import type { Dependencies } from '../dependencies.ts';
import type { StoredBatch } from '../lane/batch.ts';
import { noteFault } from '../lane/faults.ts';
import type { Lane } from '../lane/lane.ts';
import { minAgeMs } from '../lane/min-age.ts';
import type { Attempt } from '../settle/conclude.ts';
import { Outages } from '../settle/outages.ts';
import { retryFailed } from '../settle/retry.ts';
import { Alarms } from './alarms.ts';
import { claimBatch } from './claim.ts';
import { BatchJobs, type BatchQueue } from './jobs.ts';
import { overdueLanes } from './overdue.ts';
import { REDIS_RETRY_MS, type TurnResult, takeTurn } from './turn.ts';

/** A batch that is not sent this soon after its claim has lost its place in the limits, and is claimed again. */
const CLAIM_GOOD_FOR_MS = 2000;
/** A batch whose job has not begun by then, as when Redis is too full for a job, is sent without it. */
const JOB_WAIT_MS = 250;
const FAULT_RETRY_MS = 1000;
/** A shorter outage is left to the housekeeping to report, but that does not run the scripts that send. */
const HELD_UP_MS = 5000;
/** How long a request under way may go on after a stop. */
const STOP_GRACE_MS = 3000;

/**
 * Asks each lane for a batch when it is due, and has that sent. A lane that waits costs nothing. Redis decides who
 * sends what, so a wake or a job that is lost or doubled loses nothing: the sweep finds the lane overdue.
 */
export class Senders {
  readonly #deps: Dependencies;
  readonly #byId: ReadonlyMap<string, Lane>;
  readonly #byKey: ReadonlyMap<string, Lane>;
  readonly #jobs: BatchJobs;
  readonly #alarms = new Alarms((lane) => this.#claim(lane));
  /** By batch key: the timer that sends it if its job does not. */
  readonly #fallbacks = new Map<string, NodeJS.Timeout>();
  readonly #outages = new Outages();
  readonly #turns = new Set<Promise<TurnResult>>();
  readonly #stop = new AbortController();
  readonly #abandon = new AbortController();
  #warnAt: number | undefined;

  constructor(deps: Dependencies, lanes: readonly Lane[], connection: RedisClient) {
    this.#deps = deps;
    this.#byId = new Map(lanes.map((lane) => [lane.id, lane]));
    this.#byKey = new Map(lanes.map((lane) => [lane.rules.key, lane]));
    setMaxListeners(0, this.#abandon.signal);
    this.#jobs = new BatchJobs(deps, connection, (laneId, batchKey) => {
      const lane = this.#byId.get(laneId);
      if (!lane) throw new Error(`The sidecar that took this job has no target ${laneId}`);
      return this.#send(lane, batchKey);
    });
  }

  get queue(): BatchQueue {
    return this.#jobs.queue;
  }

  wake(lane: Lane, inMs = 0): void {
    if (!this.#stop.signal.aborted) this.#alarms.set(lane, inMs);
  }

  /** Wakes the lanes that another sidecar should have. */
  async sweep(): Promise<void> {
    for (const key of await overdueLanes(this.#deps.store)) this.#wakeByKey(key);
  }

  async stop(): Promise<void> {
    this.#stop.abort();
    this.#alarms.clear();
    for (const timer of this.#fallbacks.values()) clearTimeout(timer);
    this.#jobs.takeNoMore();
    const grace = setTimeout(() => this.#abandon.abort(new Error('the sidecar is stopping')), STOP_GRACE_MS);
    await Promise.allSettled(this.#turns);
    clearTimeout(grace);
    await this.#jobs.close();
  }

  #wakeByKey(key: string): void {
    const lane = this.#byKey.get(key);
    if (lane) this.wake(lane);
  }

  async #claim(lane: Lane): Promise<void> {
    const { store, windowMs, edgeTimeoutMs } = this.#deps;
    try {
      const claim = await claimBatch(store, lane, {
        minAgeMs: minAgeMs(windowMs),
        sendWithinMs: CLAIM_GOOD_FOR_MS,
        sendMs: CLAIM_GOOD_FOR_MS + edgeTimeoutMs,
      });
      this.#warnAt = undefined;
      if (claim.next === 'wait') this.wake(lane, claim.waitMs);
      if (claim.next === 'send' && !this.#stop.signal.aborted) this.#startJob(lane, claim.batch);
    } catch (error) {
      await this.#recover(lane, error as Error);
    }
  }

  #startJob(lane: Lane, batch: StoredBatch): void {
    const sendHere = (): void => void this.#send(lane, batch.key).catch(() => undefined);
    clearTimeout(this.#fallbacks.get(batch.key));
    this.#fallbacks.set(batch.key, setTimeout(sendHere, JOB_WAIT_MS));
    this.#jobs.run(lane, batch).catch(sendHere);
  }

  async #send(lane: Lane, batchKey: string): Promise<TurnResult> {
    clearTimeout(this.#fallbacks.get(batchKey));
    this.#fallbacks.delete(batchKey);
    this.#stop.signal.throwIfAborted();
    const signals = { stop: this.#stop.signal, abandon: this.#abandon.signal };
    const turn = takeTurn(this.#deps, lane, batchKey, { signals, outages: this.#outages });
    this.#turns.add(turn);
    try {
      const result = await turn;
      if (result.attempt) this.#followUp(lane, result.attempt);
      return result;
    } catch (error) {
      await this.#recover(lane, error as Error);
      throw error;
    } finally {
      this.#turns.delete(turn);
    }
  }

  #followUp(lane: Lane, { batch, outcome }: Attempt): void {
    this.wake(lane);
    if (outcome.result !== 'done') return;
    for (const key of lane.order.downstream) this.#wakeByKey(key);
    if (lane.rules.queues[batch.queue]?.lookup) return;
    for (const other of this.#outages.noteSuccess(lane)) {
      // If this fails, the lane only waits out its backoff.
      retryFailed(this.#deps.store, other, { rejected: false }).then(
        () => this.wake(other),
        () => undefined,
      );
    }
  }

  async #recover(lane: Lane, error: Error): Promise<void> {
    const { store, log } = this.#deps;
    if (!(error instanceof StoreUnavailable)) {
      log.error({ err: error, lane: lane.id }, "Sending failed on an error of the sidecar's own");
      await noteFault(store, lane, error).catch(() => undefined);
      return this.wake(lane, FAULT_RETRY_MS);
    }
    this.#warnAt ??= performance.now() + HELD_UP_MS;
    if (performance.now() > this.#warnAt) {
      log.warn({ lane: lane.id }, `Sending is held up. ${error.message}`);
      this.#warnAt = Number.POSITIVE_INFINITY;
    }
    this.wake(lane, REDIS_RETRY_MS);
  }
}
