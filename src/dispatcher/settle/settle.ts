import type { AuditAppend } from '../../audit/audit-log.ts';
import { loadScript } from '../../redis/script.ts';
import type { Store } from '../../redis/store.ts';
import type { StoredBatch } from '../lane/batch.ts';
import type { Lane } from '../lane/lane.ts';
import type { Settlement } from './settlement.ts';

const script = loadScript('dispatcher/settle/settle.lua');

export interface Conclusion {
  settlement: Settlement;
  /** Set when the batch is finished or set aside. */
  audit?: AuditAppend;
  /** The batch's causes, if it may share an entry with others: see runs.lua. */
  runCauses?: readonly string[];
}

/** Frees the lane. Gives false if another sidecar has settled the batch or tried it again meanwhile. */
export function settleBatch(
  store: Store,
  lane: Lane,
  { key, queue, attempts }: StoredBatch,
  holder: string,
  conclusion: Conclusion,
): Promise<{ now: number } | false> {
  return store.run(script, {
    lane: lane.rules,
    limits: lane.limits,
    downstream: lane.order.downstream,
    holder,
    batch: { key, queue, attempts },
    ...conclusion,
  });
}
