import type { Target } from './target.ts';
import { WORKER_LIMITS } from './worker.ts';

/** Stands in until an edge is set: batches as the Worker target does, and sends nothing, so it has no quota. */
export function dryRunTarget(): Target {
  const size = WORKER_LIMITS.batch_size;
  return {
    type: 'dry-run',
    dryRun: true,
    batchSizes: { tags: size, urls: size, prefixes: size, global: 1 },
    gapMs: WORKER_LIMITS.gap_ms,
    limits: [],
    account: 'dry-run',
    caches: [],
    send: async () => ({ result: 'done', message: 'Dry run: nothing was sent, because no edge is set' }),
  };
}
