// What follows an attempt: the batch is settled in Redis, and the audit log, the metrics and the process log are told.
import type { AuditRecord } from '../../audit/entry.ts';
import type { Outcome } from '../../targets/target.ts';
import type { Dependencies } from '../dependencies.ts';
import { describeBatch, type StoredBatch, summarise } from '../lane/batch.ts';
import { kindOf } from '../lane/items.ts';
import { type Lane, looksUp } from '../lane/lane.ts';
import { absorb } from './absorb.ts';
import { isRepeat, repeatOf } from './repeats.ts';
import { settleBatch } from './settle.ts';
import { judgeFailure, type Settlement } from './settlement.ts';

export interface Attempt {
  batch: StoredBatch;
  outcome: Outcome;
  /** On Redis's clock. */
  startedAt: number;
  tookMs: number;
}

/** Safe to repeat when Redis fails part of the way. */
export async function concludeAttempt(
  deps: Dependencies,
  lane: Lane,
  attempt: Attempt,
  { holder, leastCap }: { holder: string; leastCap: number },
): Promise<void> {
  const { store, audit, events } = deps;
  const { batch, outcome } = attempt;
  const { settlement, record } =
    outcome.result === 'done'
      ? await confirm(deps, lane, attempt, outcome)
      : await fail(deps, lane, batch, outcome, leastCap);
  const isFinal = settlement.action === 'finish' || settlement.action === 'reject';
  const settled = await settleBatch(store, lane, batch, holder, {
    settlement,
    audit: isFinal ? audit.appendArguments(record) : undefined,
    runCauses: mayShareEntry(lane, batch, record) ? record.causes : undefined,
  });

  const labels = { site: lane.site.name, target: lane.name };
  const latencyMs = settled && outcome.result === 'done' ? settled.now - (record.changedAt ?? 0) : undefined;
  if (record.absorbed) events.emit('absorbed', { ...labels, items: record.absorbed });
  if (record.outcome !== 'looked_up') {
    const kind = kindOf(batch.queue);
    events.emit('attempted', { ...labels, kind, items: batch.values.length, result: outcome.result, latencyMs });
  }
  if (settled && record.outcome === 'done') {
    events.emit('confirmed', { site: lane.site, record, at: settled.now, due: summarise(batch.metadata).lastDue });
  }
  logAttempt(deps, record, latencyMs);
}

interface Decision {
  settlement: Settlement;
  record: AuditRecord;
}

async function fail(
  { store }: Dependencies,
  lane: Lane,
  batch: StoredBatch,
  outcome: Exclude<Outcome, { result: 'done' }>,
  leastCap: number,
): Promise<Decision> {
  const { status, message } = outcome;
  const rejected = await store.use((redis) => redis.hlen(`${lane.rules.key}:rejected`));
  const settlement = judgeFailure(batch, outcome, rejected, leastCap);
  const result = 'failure' in settlement ? settlement.failure.result : 'retry';
  return {
    settlement,
    record: { ...describeBatch(lane, batch), status, message, outcome: result === 'retry' ? 'retrying' : result },
  };
}

async function confirm(
  { store, pageIndex }: Dependencies,
  lane: Lane,
  attempt: Attempt,
  { status, message, objects, purgeId, warning, journal }: Extract<Outcome, { result: 'done' }>,
): Promise<Decision> {
  const { batch, tookMs } = attempt;
  // What a repeat absorbed would be purged only once.
  const { count, summary } = isRepeat(batch) ? { count: 0, summary: undefined } : await absorb(store, lane, batch);
  const record = {
    ...describeBatch(lane, batch, summary),
    status,
    message,
    objects,
    purgeId,
    warning,
    absorbed: count,
  };
  const finish = { action: 'finish', tookMs } as const;
  if (lane.rules.queues[batch.queue]?.lookup) {
    return { settlement: { ...finish, settleMs: 0 }, record: { ...record, outcome: 'looked_up' } };
  }

  if (looksUp(lane) && batch.queue === 'urls') {
    await pageIndex.markPurged(lane.site.name, lane.rules.key, batch.values, batch.cutAt);
  }
  const again = await repeatOf(store, lane, attempt, journal);
  return {
    settlement: { ...finish, again, settleMs: (lane.target.settleMs ?? 0) + (again?.inMs ?? 0) },
    record: { ...record, outcome: lane.target.dryRun ? 'dry_run' : 'done' },
  };
}

function mayShareEntry(lane: Lane, { queue }: StoredBatch, { outcome, warning }: AuditRecord): boolean {
  const isOneByOne = (queue === 'urls' || queue === 'tags') && lane.rules.queues[queue]?.size === 1;
  return isOneByOne && outcome === 'done' && !warning;
}

function logAttempt({ log }: Dependencies, record: AuditRecord, latencyMs?: number): void {
  const { message, warning, causes: _causes, changedAt: _changedAt, ...facts } = record;
  const fields = { ...facts, latencyMs };
  if (record.outcome === 'blocked') log.error(fields, `The work is kept, but needs attention: ${message}`);
  else if (record.outcome === 'rejected') log.error(fields, `The edge refused this item: ${message}`);
  else if (record.outcome === 'retrying' || record.outcome === 'throttled')
    log.warn(fields, `Will try again: ${message}`);
  else if (warning) log.warn(fields, warning);
  else log.info(fields, record.outcome === 'done' ? 'Purged' : message);
}
