// What to do with a batch that the edge did not confirm.
import type { Outcome } from '../../targets/target.ts';
import { type Failure, halves, type StoredBatch } from '../lane/batch.ts';
import type { Repeat } from './repeats.ts';

/** Items that may be set aside in a lane. An edge that refuses more is refusing everything. */
export const MAX_REJECTED = 1000;

/** No documented quota spans more than an hour, so a longer wait is taken for a mistake. */
const MAX_TOLD_WAIT_MS = 60 * 60_000;

const BACKOFF_MS = {
  retry: { first: 250, cap: 8000 },
  throttled: { first: 1000, cap: 60_000 },
  blocked: { first: 1000, cap: 30_000 },
};

/** As settle.lua takes it. */
export type Settlement =
  | { action: 'finish'; tookMs: number; settleMs: number; again?: Repeat }
  | { action: 'postpone'; failure: Failure; waitMs: number; holdMs?: number }
  | { action: 'split'; halves: StoredBatch[] }
  | { action: 'reject'; failure: Failure };

export function backoffMs(
  result: keyof typeof BACKOFF_MS,
  attempts: number,
  random: number = Math.random(),
  leastCap = 0,
): number {
  const { first, cap } = BACKOFF_MS[result];
  return Math.round((Math.min(first * 2 ** (attempts - 1), Math.max(cap, leastCap)) * (1 + random)) / 2);
}

/** `leastCap` is from Outages. */
export function judgeFailure(
  batch: StoredBatch,
  outcome: Exclude<Outcome, { result: 'done' }>,
  rejectedSoFar: number,
  leastCap: number,
): Settlement {
  const { status, message } = outcome;
  const backoff = (result: keyof typeof BACKOFF_MS): number => backoffMs(result, batch.attempts, undefined, leastCap);
  const postpone = (result: keyof typeof BACKOFF_MS, waitMs: number = backoff(result)) =>
    ({ action: 'postpone', failure: { result, status, message }, waitMs }) as const;

  if (outcome.result === 'throttled') {
    const told = outcome.waitMs ? Math.ceil(Math.min(outcome.waitMs, MAX_TOLD_WAIT_MS)) : undefined;
    const settlement = postpone('throttled', told);
    // A global purge has a quota of its own, so its wait must not hold back the others.
    return batch.queue === 'global' ? settlement : { ...settlement, holdMs: settlement.waitMs };
  }
  if (outcome.result !== 'rejected') return postpone(outcome.result);
  if (batch.values.length > 1) return { action: 'split', halves: halves(batch) };
  // A broad purge may stand for folded work, which must not be set aside with it.
  const isBroad = batch.queue === 'global' || batch.queue === 'site';
  if (isBroad || rejectedSoFar >= MAX_REJECTED) return postpone('blocked');
  return { action: 'reject', failure: { result: 'rejected', status, message } };
}
