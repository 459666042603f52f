import { z } from 'zod';
import type { Purge } from '../purge/purge.ts';

export const OUTCOMES = [
  'done',
  'dry_run',
  'looked_up',
  'rejected',
  'notice',
  'sending',
  'retrying',
  'throttled',
  'blocked',
] as const;

/** An entry as Redis holds it. Its time is in its stream id. */
export interface AuditRecord extends Purge {
  site: string;
  target?: string;
  outcome: (typeof OUTCOMES)[number];
  causes: readonly string[];
  message: string;
  warning?: string;
  status?: number;
  purgeId?: string;
  key?: string;
  attempts?: number;
  absorbed?: number;
  objects?: number;
  changedAt?: number;
}

export const auditEntrySchema = z.object({
  id: z.string(),
  at: z.iso.datetime(),
  site: z.string(),
  target: z.string().nullable(),
  outcome: z.enum(OUTCOMES).describe('The last four are batches that are not confirmed yet'),
  tags: z.array(z.string()),
  urls: z.array(z.string()),
  prefixes: z.array(z.string()),
  global: z.boolean(),
  causes: z.array(z.string()).describe('The changes behind it, such as post:12 or manual; the first few for each item'),
  absorbed: z.int().describe('Narrower purges that this one made needless'),
  objects: z.int().nullable().describe('How many cached objects it removed, where the edge says'),
  attempts: z.int(),
  status: z.int().nullable().describe("The edge's HTTP status"),
  message: z.string().describe("The edge's answer, or the fault in plain words"),
  warning: z.string().nullable(),
  purge_id: z.string().nullable(),
  idempotency_key: z.string().nullable(),
  changed_at: z.iso.datetime().nullable().describe('When the earliest of its changes was accepted'),
  latency_ms: z.int().nullable().describe('From that change to the confirmation'),
});

export type AuditEntry = z.output<typeof auditEntrySchema>;

export function toEntry(id: string, at: number, record: AuditRecord): AuditEntry {
  const { outcome, changedAt } = record;
  const confirmed = outcome === 'done' || outcome === 'dry_run';
  return {
    id,
    at: new Date(at).toISOString(),
    site: record.site,
    target: record.target ?? null,
    outcome,
    tags: [...(record.tags ?? [])],
    urls: [...(record.urls ?? [])],
    prefixes: [...(record.prefixes ?? [])],
    global: record.global ?? false,
    causes: [...record.causes],
    absorbed: record.absorbed ?? 0,
    objects: record.objects ?? null,
    attempts: record.attempts ?? 0,
    status: record.status ?? null,
    message: record.message,
    warning: record.warning ?? null,
    purge_id: record.purgeId ?? null,
    idempotency_key: record.key ?? null,
    changed_at: changedAt ? new Date(changedAt).toISOString() : null,
    latency_ms: confirmed && changedAt ? at - changedAt : null,
  };
}
