import { isApiRequest, serveApi } from './api/routes.ts';
import { servePage } from './cache/serve.ts';
import type { Env } from './env.ts';
import { reclaim, startOfSweep } from './reclaim.ts';
import { trimLog } from './record/log.ts';

export default {
  fetch: (request, env, context) => (isApiRequest(request) ? serveApi : servePage)(request, env, context),

  async scheduled({ scheduledTime }, env) {
    await Promise.all([trimLog(env.DB), reclaim(env, startOfSweep(scheduledTime))]);
  },
} satisfies ExportedHandler<Env>;
