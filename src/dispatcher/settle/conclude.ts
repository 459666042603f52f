// What follows an attempt: the batch is settled in Redis, and the audit log, the metrics and the process log are told.
import type { AuditRecord } from '../../audit/entry.ts';
import type { Outcome } from '../../targets/target.ts';
import type { Dependencies } from '../dependencies.ts';
import { describeBatch, type StoredBatch } from '../lane/batch.ts';
import { kindOf } from '../lane/items.ts';
import type { Lane } from '../lane/lane.ts';
import { absorb } from './absorb.ts';
import { settleBatch } from './settle.ts';
import { judgeFailure, type Settlement } from './settlement.ts';

export interface Attempt {
  batch: StoredBatch;
  outcome: Outcome;
  tookMs: number;
}

/** Safe to repeat when Redis fails part of the way. */
export async function concludeAttempt(deps: Dependencies, lane: Lane, attempt: Attempt): Promise<void> {
  const { store, audit, events } = deps;
  const { batch, outcome } = attempt;
  const { settlement, record } = await decide(deps, lane, attempt);
  const isFinal = settlement.action === 'finish' || settlement.action === 'reject';
  const entry = isFinal ? audit.appendArguments(record) : undefined;
  const settled = await settleBatch(store, lane, batch, settlement, entry);

  const labels = { site: lane.site.name, target: lane.name };
  const latencyMs = settled && outcome.result === 'done' ? settled.now - (record.changedAt ?? 0) : undefined;
  if (record.absorbed) events.emit('absorbed', { ...labels, items: record.absorbed });
  if (record.outcome !== 'looked_up') {
    const kind = kindOf(batch.queue);
    events.emit('attempted', { ...labels, kind, items: batch.values.length, result: outcome.result, latencyMs });
  }
  logAttempt(deps, record, latencyMs);
}

async function decide(
  { store }: Dependencies,
  lane: Lane,
  { batch, outcome, tookMs }: Attempt,
): Promise<{ settlement: Settlement; record: AuditRecord }> {
  const answer = { status: outcome.status, message: outcome.message };
  if (outcome.result !== 'done') {
    const rejected = await store.use((redis) => redis.hlen(`${lane.rules.key}:rejected`));
    const settlement = judgeFailure(batch, outcome, rejected);
    const result = 'failure' in settlement ? settlement.failure.result : 'retry';
    return {
      settlement,
      record: { ...describeBatch(lane, batch), ...answer, outcome: result === 'retry' ? 'retrying' : result },
    };
  }
  const { count, summary } = await absorb(store, lane, batch);
  const sentAs = lane.target.dryRun ? 'dry_run' : 'done';
  return {
    settlement: { action: 'finish', tookMs },
    record: {
      ...describeBatch(lane, batch, summary),
      ...answer,
      outcome: lane.rules.queues[batch.queue]?.lookup ? 'looked_up' : sentAs,
      absorbed: count,
      purgeId: outcome.purgeId,
      warning: outcome.warning,
    },
  };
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
