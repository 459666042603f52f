import { v4 as uuid } from 'uuid';
import type { AuditRecord } from '../audit/entry.ts';
import type { Outcome } from '../targets/target.ts';
import { type QueueName, toPurge } from './items.ts';
import type { Lane } from './lane.ts';

const MAX_CAUSES = 100;

export interface Failure {
  result: Exclude<Outcome['result'], 'done'>;
  status?: number;
  message: string;
}

/** A batch as Redis holds it from its cut to its confirmation. Times are on Redis's clock. */
export interface StoredBatch {
  key: string;
  queue: QueueName;
  values: string[];
  /** One for each value: see lua/lane.lua. */
  notes: string[];
  /** The end of the earliest window that it has work from. */
  due: number;
  /** It was cut after every change up to this serial number. */
  serial: number;
  /** Upstream targets had confirmed every window that ended before this. */
  horizon: number;
  cutAt: number;
  attempts: number;
  notBefore: number;
  failure?: Failure;
  failedAt?: number;
}

/** What a set of notes says together. */
export interface Origin {
  changedAt: number;
  lastDue: number;
  causes: string[];
}

export function newBatchKey(): string {
  return `purge-${uuid()}`;
}

export function originOf(notes: readonly string[], known?: Origin): Origin {
  let { changedAt, lastDue } = known ?? { changedAt: Number.POSITIVE_INFINITY, lastDue: 0 };
  const causes = new Set(known?.causes);
  for (const note of notes) {
    const [first, , due, causeList = ''] = note.split(' ');
    changedAt = Math.min(changedAt, Number(first));
    lastDue = Math.max(lastDue, Number(due));
    for (const cause of causeList.split(',')) if (causes.size < MAX_CAUSES) causes.add(cause);
  }
  return { changedAt, lastDue, causes: [...causes] };
}

/** Each half is a new batch, with a key of its own. */
export function halves(batch: StoredBatch): StoredBatch[] {
  const middle = Math.ceil(batch.values.length / 2);
  const part = (from: number, to?: number): StoredBatch => ({
    ...batch,
    key: newBatchKey(),
    values: batch.values.slice(from, to),
    notes: batch.notes.slice(from, to),
    attempts: 0,
    notBefore: 0,
    failure: undefined,
  });
  return [part(0, middle), part(middle)];
}

export function describeBatch(
  lane: Lane,
  batch: StoredBatch,
  origin: Origin = originOf(batch.notes),
): Omit<AuditRecord, 'outcome' | 'message'> {
  return {
    site: lane.site.name,
    target: lane.name,
    ...toPurge(batch.queue, batch.values),
    causes: origin.causes,
    changedAt: origin.changedAt,
    key: batch.key,
    attempts: batch.attempts,
  };
}
