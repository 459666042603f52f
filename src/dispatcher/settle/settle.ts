import type { AuditAppend } from '../../audit/audit-log.ts';
import { loadScript } from '../../redis/script.ts';
import type { Store } from '../../redis/store.ts';
import type { StoredBatch } from '../lane/batch.ts';
import type { Lane } from '../lane/lane.ts';
import type { Settlement } from './settlement.ts';

const script = loadScript('dispatcher/settle/settle.lua');

/** Gives false if another sidecar has settled the batch or tried it again meanwhile. */
export function settleBatch(
  store: Store,
  lane: Lane,
  { key, queue, attempts }: StoredBatch,
  settlement: Settlement,
  audit?: AuditAppend,
): Promise<{ now: number } | false> {
  return store.run(script, {
    lane: lane.rules,
    limits: lane.limits,
    batch: { key, queue, attempts },
    settlement,
    audit,
  });
}
