// One turn of a lane: take the batch that was claimed, attempt it, and settle it. A lease keeps other senders out.
import { setTimeout as sleep } from 'node:timers/promises';
import { v4 as uuid } from 'uuid';
import { StoreUnavailable } from '../../redis/store.ts';
import type { Dependencies } from '../dependencies.ts';
import type { StoredBatch } from '../lane/batch.ts';
import type { Lane } from '../lane/lane.ts';
import { type Attempt, concludeAttempt } from '../settle/conclude.ts';
import type { Outages } from '../settle/outages.ts';
import { attemptBatch } from './attempt.ts';
import { setLeaseExpiry } from './lease.ts';
import { takeBatch } from './take.ts';

/** How long a lane waits for a sender that has died. */
const LEASE_MS = 4000;
const RENEW_MS = 1000;
export const REDIS_RETRY_MS = 250;

export interface StopSignals {
  /** Begin no further request. */
  stop: AbortSignal;
  /** Give up on the request under way. */
  abandon: AbortSignal;
}

/** If the turn had passed or was another sender's, there is no attempt, and the batch is as it stands now. */
export type TurnResult = { attempt: Attempt } | { attempt?: undefined; batch?: StoredBatch };

export async function takeTurn(
  deps: Dependencies,
  lane: Lane,
  batchKey: string,
  { signals, outages }: { signals: StopSignals; outages: Outages },
): Promise<TurnResult> {
  const holder = uuid();
  const asked = performance.now();
  const turn = await takeBatch(deps.store, lane, batchKey, holder, LEASE_MS);
  if (turn.withinMs === undefined) return turn;

  const setLease = (ms: number): Promise<unknown> =>
    setLeaseExpiry(deps.store, lane, holder, ms).catch(() => undefined);
  const renewal = setInterval(() => setLease(LEASE_MS), RENEW_MS);
  try {
    // The process may have been frozen since it asked.
    if (performance.now() - asked > turn.withinMs) throw new StoreUnavailable('Redis answered too late');
    const attempt = await attemptBatch(deps, lane, turn, signals.abandon);
    const isOutage = attempt.outcome.result === 'retry' || attempt.outcome.result === 'blocked';
    const leastCap = isOutage ? outages.noteFailure(lane) : 0;
    await whileRedisIsAway(() => concludeAttempt(deps, lane, attempt, { holder, leastCap }), signals.stop);
    return { attempt };
  } catch (error) {
    await setLease(0);
    throw error;
  } finally {
    clearInterval(renewal);
  }
}

/** The edge has answered, and to forget that would send the batch again. */
async function whileRedisIsAway(step: () => Promise<void>, stop: AbortSignal): Promise<void> {
  for (;;) {
    try {
      return await step();
    } catch (error) {
      if (!(error instanceof StoreUnavailable) || stop.aborted) throw error;
      await sleep(REDIS_RETRY_MS);
    }
  }
}
