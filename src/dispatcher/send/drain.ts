import { setTimeout as sleep } from 'node:timers/promises';
import { v4 as uuid } from 'uuid';
import { StoreUnavailable } from '../../redis/store.ts';
import type { Dependencies } from '../dependencies.ts';
import type { Lane } from '../lane/lane.ts';
import { minAgeMs } from '../lane/min-age.ts';
import { type Attempt, concludeAttempt } from '../settle/conclude.ts';
import { attemptBatch } from './attempt.ts';
import { claimBatch } from './claim.ts';
import { setLeaseExpiry } from './lease.ts';

/** How long a lane waits for a sender that has died. */
const LEASE_MS = 4000;
const RENEW_MS = 1000;
/** A process that was frozen for longer after a claim may have lost the lane, and with it its turn in the limits. */
const CLAIM_GOOD_FOR_MS = 2000;
/** A shorter fault is left to the housekeeping to report, but that does not run the scripts that send. */
const HELD_UP_MS = 5000;
const POLL_MS = { least: 20, most: 250 };

export interface DrainSignals {
  /** Begin no further request. */
  stop: AbortSignal;
  /** Give up on the request under way. */
  abandon: AbortSignal;
}

/**
 * Sends a lane's work until none is left, and returns the number of attempts. A lease lets one drain run at a time,
 * across all sidecars, so starting one too many is harmless.
 */
export async function drain(deps: Dependencies, lane: Lane, signals: DrainSignals): Promise<number> {
  const { store, windowMs, edgeTimeoutMs } = deps;
  const holder = uuid();
  const setLease = (ms: number): Promise<unknown> => setLeaseExpiry(store, lane, holder, ms).catch(() => undefined);
  const pause = (ms: number): Promise<unknown> => sleep(ms, null, { signal: signals.stop }).catch(() => undefined);
  // Often enough to learn of a new window before it ends.
  const pollMs = Math.min(Math.max(windowMs / 2, POLL_MS.least), POLL_MS.most);
  let turn = 0;
  let unsettled: Attempt | undefined;

  /** Returns whether there is more to do. */
  async function step(): Promise<boolean> {
    if (!unsettled) {
      const asked = performance.now();
      const claim = await claimBatch(store, lane, {
        holder,
        turn,
        leaseMs: LEASE_MS,
        minAgeMs: minAgeMs(windowMs),
        sendWithinMs: CLAIM_GOOD_FOR_MS,
        sendMs: CLAIM_GOOD_FOR_MS + edgeTimeoutMs,
      });
      if (claim.next === 'stop') return false;
      if (claim.next === 'wait') await pause(Math.min(claim.waitMs, claim.behindUpstream ? 50 : pollMs));
      if (claim.next === 'wait' || performance.now() - asked > CLAIM_GOOD_FOR_MS) return true;
      turn += 1;
      unsettled = await attemptBatch(deps, lane, claim, signals.abandon);
    }
    await concludeAttempt(deps, lane, unsettled);
    unsettled = undefined;
    return true;
  }

  let warnAt: number | undefined;
  const renewal = setInterval(() => setLease(LEASE_MS), RENEW_MS);
  try {
    while (!signals.stop.aborted) {
      try {
        if (!(await step())) return turn;
        warnAt = undefined;
      } catch (error) {
        if (!(error instanceof StoreUnavailable)) throw error;
        warnAt ??= performance.now() + HELD_UP_MS;
        if (performance.now() > warnAt) {
          deps.log.warn({ lane: lane.id }, `Sending is held up. ${error.message}`);
          warnAt = Number.POSITIVE_INFINITY;
        }
        await pause(POLL_MS.most);
      }
    }
    await setLease(0);
    return turn;
  } finally {
    clearInterval(renewal);
  }
}
