import { cloudflare } from './cloudflare.ts';
import { fastly } from './fastly.ts';
import { nginx } from './nginx.ts';
import { parapet } from './parapet.ts';
import type { TargetDefinition } from './target.ts';
import { tavern } from './tavern.ts';
import { varnishPurgeById } from './varnish-purgebyid.ts';
import { varnishXkey } from './varnish-xkey.ts';
import { worker } from './worker.ts';

/** Every `EDGE_TYPE`. */
export const TARGET_TYPES: Record<string, TargetDefinition> = {
  worker,
  cloudflare,
  fastly,
  'varnish-xkey': varnishXkey,
  'varnish-purgebyid': varnishPurgeById,
  tavern,
  parapet,
  nginx,
};
