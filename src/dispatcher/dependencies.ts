import type { EventEmitter } from 'node:events';
import type { Logger } from 'pino';
import type { AuditLog } from '../audit/audit-log.ts';
import type { AuditRecord } from '../audit/entry.ts';
import type { SiteConfig } from '../config/config.ts';
import type { PageIndex } from '../page-index/page-index.ts';
import type { PurgeKind } from '../purge/purge.ts';
import type { Store } from '../redis/store.ts';
import type { Outcome } from '../targets/target.ts';

interface LaneLabels {
  site: string;
  target: string;
}

/** What this process did, for metrics and for warming. */
export interface DispatchEvents {
  /** `asked` items arrived for a target, of which `added` were not already waiting. */
  recorded: [LaneLabels & { asked: number; added: number }];
  /** One request to an edge. `latencyMs`, from the first change to the confirmation, is set when it is done. */
  attempted: [LaneLabels & { kind: PurgeKind; items: number; result: Outcome['result']; latencyMs?: number }];
  /** An edge has confirmed a batch, at `at`. `due` is the end of the latest window that it had work from. */
  confirmed: [{ site: SiteConfig; record: AuditRecord; at: number; due: number }];
  absorbed: [LaneLabels & { items: number }];
  folded: [LaneLabels & { items: number }];
  dataLost: [];
}

/** What the parts of the dispatcher share. */
export interface Dependencies {
  store: Store;
  audit: AuditLog;
  pageIndex: PageIndex;
  log: Logger;
  events: EventEmitter<DispatchEvents>;
  windowMs: number;
  edgeTimeoutMs: number;
}
