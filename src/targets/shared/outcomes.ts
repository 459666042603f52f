import type { JournalEntry, Outcome } from '../target.ts';
import type { Answer } from './http.ts';
import { parseHttpDate, retryAfterMs } from './retry-after.ts';

/** What an answer means. The client adds the status, and quotes the edge after `hint`. */
export type AnswerMeaning = { hint?: string } & (
  | { result: 'done'; objects?: number; purgeId?: string; warning?: string; journal?: JournalEntry }
  | { result: 'throttled'; waitMs?: number }
  | { result: 'retry' | 'blocked' | 'rejected' }
);

export const DONE: AnswerMeaning = { result: 'done' };
export const REJECTED: AnswerMeaning = { result: 'rejected' };
export const blocked = (hint: string): AnswerMeaning => ({ result: 'blocked', hint });

export function doneWithId(id: unknown): AnswerMeaning {
  return typeof id === 'string' || typeof id === 'number' ? { result: 'done', purgeId: `${id}` } : DONE;
}

/** The edge's own clock, so that a wait given as a time is right even when ours is not. */
export function edgeTime({ headers }: Answer): number {
  return parseHttpDate(headers.date ?? '') || Date.now();
}

export function throttled(answer: Answer, otherwiseMs?: number): AnswerMeaning {
  return { result: 'throttled', waitMs: retryAfterMs(answer.headers['retry-after'], edgeTime(answer)) ?? otherwiseMs };
}

/** The meaning of any answer that is not a target's own success. `credentials` says what to check on 401 or 403. */
export function failure(answer: Answer, credentials: string): AnswerMeaning {
  const { status } = answer;
  if (status === 429) return throttled(answer);
  if (status === 408 || (status >= 500 && status !== 501)) return { result: 'retry' };
  if (status === 401 || status === 403) return blocked(credentials);
  if (status === 413 || status === 414 || status === 431) return REJECTED;
  if (status >= 400) return blocked('The purge was not understood; check the URL and type of the edge');
  if (status >= 300) return blocked('The purge was redirected, so nothing was purged; check the URL of the edge');
  return blocked('This is not the answer to a purge, so nothing was purged; check the URL and set-up of the edge');
}

/** `rejected` sets an item aside for good, so it waits until no node has a fault that may pass. */
const WORST_FIRST: readonly Outcome['result'][] = ['blocked', 'throttled', 'retry', 'rejected', 'done'];

/** The outcome of several requests that must all succeed. */
export function worstOf(outcomes: readonly Outcome[]): Outcome {
  const rank = (outcome: Outcome): number =>
    WORST_FIRST.indexOf(outcome.result) + (outcome.result === 'done' && !outcome.warning ? 1 : 0);
  const worst = outcomes.reduce((soFar, outcome) => (rank(outcome) < rank(soFar) ? outcome : soFar));
  if (worst.result !== 'done') return worst;

  const all = outcomes.filter((outcome) => outcome.result === 'done');
  const combined = { ...worst };
  if (all.some(({ objects }) => objects === undefined)) delete combined.objects;
  else combined.objects = all.reduce((sum, { objects = 0 }) => sum + objects, 0);
  if (worst.journal) {
    // Only the lowest position shows that a journal began again at one node, or between two requests.
    const positions = all.flatMap(({ journal }) => journal?.position ?? []);
    combined.journal = { ...worst.journal, position: Math.min(...positions) };
  }
  return combined;
}
