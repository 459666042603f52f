// One attempt at one batch: send it, and record how that ended.
import type { AuditRecord } from '../audit/entry.ts';
import type { Outcome } from '../targets/target.ts';
import { absorb } from './absorb.ts';
import { describeBatch, type StoredBatch } from './batch.ts';
import type { Context } from './context.ts';
import { isUnder, kindOf } from './items.ts';
import type { Lane } from './lane.ts';
import { scripts } from './scripts.ts';
import { judgeFailure, type Verdict } from './verdict.ts';

export interface Attempt {
  batch: StoredBatch;
  outcome: Outcome;
  tookMs: number;
}

export async function send(
  lane: Lane,
  { key, queue, values, attempts }: StoredBatch,
  signal: AbortSignal,
): Promise<Outcome> {
  let items = queue === 'global' ? [] : values;
  if (queue === 'prefixes') {
    const prefixes = new Set(values);
    items = values.filter((value) => !isUnder(prefixes, { queue, value }));
  }
  try {
    return await lane.target.send({ key, kind: kindOf(queue), items, attempt: attempts }, signal);
  } catch (error) {
    return { result: 'retry', message: `The ${lane.target.type} target failed: ${(error as Error).message}` };
  }
}

/** Safe to repeat when Redis fails part of the way. */
export async function settle(context: Context, lane: Lane, attempt: Attempt): Promise<void> {
  const { store, audit, events } = context;
  const { batch, outcome } = attempt;
  const { verdict, record } = await conclude(context, lane, attempt);
  const isFinal = verdict.verdict === 'finish' || verdict.verdict === 'reject';
  const settled = await store.run<{ now: number } | false>(scripts.settle, {
    lane: lane.rules,
    limits: lane.limits,
    batch: { key: batch.key, queue: batch.queue, attempts: batch.attempts },
    ...verdict,
    audit: isFinal ? audit.appendArguments(record) : undefined,
  });

  const labels = { site: lane.site.name, target: lane.name };
  const latencyMs = settled && outcome.result === 'done' ? settled.now - (record.changedAt ?? 0) : undefined;
  if (record.absorbed) events.emit('absorbed', { ...labels, items: record.absorbed });
  if (record.outcome !== 'looked_up') {
    const kind = kindOf(batch.queue);
    events.emit('attempted', { ...labels, kind, items: batch.values.length, result: outcome.result, latencyMs });
  }
  logAttempt(context, record, latencyMs);
}

async function conclude(
  { store }: Context,
  lane: Lane,
  { batch, outcome, tookMs }: Attempt,
): Promise<{ verdict: Verdict; record: AuditRecord }> {
  const answer = { status: outcome.status, message: outcome.message };
  if (outcome.result !== 'done') {
    const rejected = await store.use((redis) => redis.hlen(`${lane.rules.key}:rejected`));
    const verdict = judgeFailure(batch, outcome, rejected);
    const result = 'failure' in verdict ? verdict.failure.result : 'retry';
    return {
      verdict,
      record: { ...describeBatch(lane, batch), ...answer, outcome: result === 'retry' ? 'retrying' : result },
    };
  }
  const { count, origin } = await absorb(store, lane, batch);
  const sentAs = lane.target.dryRun ? 'dry_run' : 'done';
  return {
    verdict: { verdict: 'finish', tookMs },
    record: {
      ...describeBatch(lane, batch, origin),
      ...answer,
      outcome: lane.rules.queues[batch.queue]?.lookup ? 'looked_up' : sentAs,
      absorbed: count,
      purgeId: outcome.purgeId,
      warning: outcome.warning,
    },
  };
}

function logAttempt({ log }: Context, record: AuditRecord, latencyMs?: number): void {
  const { message, warning, causes: _causes, changedAt: _changedAt, ...facts } = record;
  const fields = { ...facts, latencyMs };
  if (record.outcome === 'blocked') log.error(fields, `The work is kept, but needs attention: ${message}`);
  else if (record.outcome === 'rejected') log.error(fields, `The edge refused this item: ${message}`);
  else if (record.outcome === 'retrying' || record.outcome === 'throttled')
    log.warn(fields, `Will try again: ${message}`);
  else if (warning) log.warn(fields, warning);
  else log.info(fields, record.outcome === 'done' ? 'Purged' : message);
}
