import { v4 as uuid } from 'uuid';
import type { AuditRecord } from '../../audit/entry.ts';
import type { Outcome } from '../../targets/target.ts';
import { type QueueName, toPurge } from './items.ts';
import type { Lane } from './lane.ts';

const MAX_CAUSES = 100;

export interface Failure {
  result: Exclude<Outcome['result'], 'done'>;
  status?: number;
  message: string;
}

/** A batch from its cut to its confirmation, which batches.lua keeps. Times are on Redis's clock. */
export interface StoredBatch {
  key: string;
  queue: QueueName;
  values: string[];
  /** One for each value: see lane.lua. */
  metadata: string[];
  /** In a batch of tags to look up: those whose URLs overtake bulk work. If it is unset, all do. */
  priority?: string[];
  /** The end of the earliest window that it has work from. */
  due: number;
  /** Every change up to this serial number was old enough to purge when it was cut. */
  serial: number;
  /** Upstream targets had confirmed every window that ended before this. */
  upstreamWatermark: number;
  cutAt: number;
  attempts: number;
  notBefore: number;
  failure?: Failure;
  failedAt?: number;
}

/** What the metadata of several items says together. */
export interface MetadataSummary {
  changedAt: number;
  lastDue: number;
  causes: string[];
}

export function newBatchKey(): string {
  return `purge-${uuid()}`;
}

export function summarise(metadata: readonly string[], known?: MetadataSummary): MetadataSummary {
  let { changedAt, lastDue } = known ?? { changedAt: Number.POSITIVE_INFINITY, lastDue: 0 };
  const causes = new Set(known?.causes);
  for (const entry of metadata) {
    const [first, , due, causeList = ''] = entry.split(' ');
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
    metadata: batch.metadata.slice(from, to),
    attempts: 0,
    notBefore: 0,
    failure: undefined,
  });
  return [part(0, middle), part(middle)];
}

export function describeBatch(
  lane: Lane,
  batch: StoredBatch,
  summary: MetadataSummary = summarise(batch.metadata),
): Omit<AuditRecord, 'outcome' | 'message'> {
  return {
    site: lane.site.name,
    target: lane.name,
    ...toPurge(batch.queue, batch.values),
    causes: summary.causes,
    changedAt: summary.changedAt,
    key: batch.key,
    attempts: batch.attempts,
  };
}
