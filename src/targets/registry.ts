import type { TargetDefinition } from './target.ts';
import { worker } from './worker.ts';

/** Every `EDGE_TYPE`. */
export const TARGET_TYPES: Record<string, TargetDefinition> = {
  worker,
};
