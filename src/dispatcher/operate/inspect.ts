// What an operator sees of a lane.

import { type AuditEntry, toEntry } from '../../audit/entry.ts';
import type { PurgeKind } from '../../purge/purge.ts';
import { loadScript } from '../../redis/script.ts';
import { ScriptError, type Store } from '../../redis/store.ts';
import { describeBatch, type Failure, type StoredBatch, summarise } from '../lane/batch.ts';
import { describeFault, type Fault, readFault } from '../lane/faults.ts';
import { kindOf, type QueueName } from '../lane/items.ts';
import type { Lane } from '../lane/lane.ts';

const script = loadScript('dispatcher/operate/inspect.lua');

export const HEALTH = ['ok', 'paused', 'blocked', 'retrying', 'throttled', 'rejected'] as const;
export type Health = (typeof HEALTH)[number];

/** Times are on Redis's clock. */
export interface LaneState {
  lane: Lane;
  now: number;
  health: Health;
  paused: boolean;
  /** Items that are waiting or in a batch that is not confirmed. */
  backlog: number;
  oldestChangeAt?: number;
  confirmedAt?: number;
  /** When the last confirmed global purge was cut, or 0. */
  flushedAt: number;
  failure?: Failure & { at: number; retryAt: number; attempts: number };
  quotas: { name: string; limit: number; used: number }[];
  rejected: { kind: PurgeKind; value: string; at: number; due: number; status?: number; message: string }[];
  /** How many items of each queue are not in a batch yet. */
  waiting: Partial<Record<QueueName, number>>;
  /** The unconfirmed batches, as the audit log shows them. */
  inFlight: AuditEntry[];
}

interface Inspection extends Pick<LaneState, 'now' | 'paused' | 'confirmedAt' | 'flushedAt' | 'quotas' | 'waiting'> {
  fault?: Fault;
  /** Confirmed batches that are still to be sent once more. Each counts as one item. */
  repeats: number;
  heldUntil?: number;
  oldestMetadata: string[];
  batches: StoredBatch[];
  rejected: { queue: QueueName; value: string; at: number; due: number; failure: Failure }[];
}

const SEVERITY: readonly Failure['result'][] = ['blocked', 'retry', 'throttled'];

/** `dueBy` leaves out the work of windows that end later. */
export async function inspectLane(store: Store, lane: Lane, dueBy?: number): Promise<LaneState> {
  const state = await read(store, lane, dueBy);
  const { now, paused, batches, confirmedAt, flushedAt, quotas } = state;
  const sizes = [...Object.values(state.waiting), ...batches.map(({ values }) => values.length)];
  const backlog = sizes.reduce((sum, size) => sum + size, state.repeats);
  const [worst] = SEVERITY.flatMap((result) => batches.filter((batch) => batch.failure?.result === result));
  const ofEdge = worst?.failure && {
    ...worst.failure,
    at: worst.failedAt ?? now,
    retryAt: Math.max(worst.notBefore, state.heldUntil ?? 0, now),
    attempts: worst.attempts,
  };
  const failure = state.fault ? failureOf(state.fault, now) : ofEdge;
  const metadata = [...state.oldestMetadata, ...batches.flatMap((batch) => batch.metadata)];
  return {
    lane,
    now,
    paused,
    health: healthOf(state, backlog, failure),
    backlog,
    oldestChangeAt: metadata.length > 0 ? summarise(metadata).changedAt : undefined,
    confirmedAt,
    flushedAt,
    failure,
    quotas,
    rejected: state.rejected
      .map(({ queue, failure: { status, message }, value, at, due }) => ({
        kind: kindOf(queue),
        value,
        at,
        due,
        status,
        message,
      }))
      .sort((a, b) => b.at - a.at),
    waiting: state.waiting,
    inFlight: batches.map((batch) => describeInFlight(lane, batch)),
  };
}

/** A lane that cannot even be read must not hide the others. */
async function read(store: Store, lane: Lane, dueBy?: number): Promise<Inspection> {
  try {
    return await store.run<Inspection>(script, { lane: lane.rules, limits: lane.limits, dueBy });
  } catch (error) {
    if (!(error instanceof ScriptError)) throw error;
    const now = Date.now();
    const fault = (await readFault(store, lane)) ?? { message: error.message, at: now, count: 1 };
    // Its backlog is not known, and 0 would pass for a confirmation.
    const lists = { quotas: [], oldestMetadata: [], batches: [], rejected: [] };
    return { now, fault, paused: false, flushedAt: 0, repeats: 0, waiting: { tags: 1 }, ...lists };
  }
}

function failureOf(fault: Fault, now: number): LaneState['failure'] {
  return { result: 'blocked', message: describeFault(fault), at: fault.at, retryAt: now, attempts: fault.count };
}

function outcomeOf({ result }: Failure): Exclude<Health, 'ok' | 'paused'> {
  return result === 'retry' ? 'retrying' : result;
}

function healthOf({ paused, heldUntil, quotas, rejected }: Inspection, backlog: number, failure?: Failure): Health {
  if (paused) return 'paused';
  if (failure) return outcomeOf(failure);
  if (backlog > 0 && (heldUntil || quotas.some(({ used, limit }) => used >= limit))) return 'throttled';
  return rejected.length > 0 ? 'rejected' : 'ok';
}

function describeInFlight(lane: Lane, batch: StoredBatch): AuditEntry {
  const { failure } = batch;
  return toEntry(batch.key, batch.failedAt ?? batch.cutAt, {
    ...describeBatch(lane, batch),
    outcome: failure ? outcomeOf(failure) : 'sending',
    status: failure?.status,
    message: failure?.message ?? 'Waiting for the edge to answer.',
  });
}
