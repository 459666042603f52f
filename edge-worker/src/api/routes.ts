import { type Env, purgeLagMs } from '../env.ts';
import { reclaim } from '../reclaim.ts';
import { findPurge, findPurgeId, recordPurge } from '../record/log.ts';
import { expireSnapshot } from '../record/snapshot.ts';
import { report } from '../report.ts';
import { authenticate } from './authenticate.ts';
import { readPurgeRequest } from './purge-request.ts';
import { Refusal } from './refusal.ts';

const ROUTE = /^\/api\/v1\/purge(?:\/([^/]+))?$/;

export function isApiRequest(request: Request): boolean {
  return ROUTE.test(new URL(request.url).pathname);
}

export async function serveApi(request: Request, env: Env, context: ExecutionContext): Promise<Response> {
  const purgeId = ROUTE.exec(new URL(request.url).pathname)?.[1];
  const method = purgeId ? 'GET' : 'POST';
  try {
    if (request.method !== method) throw new Refusal(405, `the method must be ${method}`, {}, { allow: method });
    return await (purgeId ? confirm(purgeId, request, env) : acceptPurge(request, env, context));
  } catch (error) {
    if (error instanceof Refusal) return json(error.status, { error: error.message, ...error.details }, error.headers);
    report('The purge API failed')(error);
    return json(503, { error: `the Worker cannot take purges: ${(error as Error).message}` }, { 'retry-after': '1' });
  }
}

async function acceptPurge(request: Request, env: Env, context: ExecutionContext): Promise<Response> {
  const { body, replayed } = await authenticate(request, env);
  if (!env.EDGE_ZONE_ID) throw new Error('EDGE_ZONE_ID is not set');
  const lagMs = purgeLagMs(env);
  const { key, purge } = readPurgeRequest(body, env.EDGE_ZONE_ID);
  if (replayed) {
    const earlierId = await findPurgeId(env.DB, key);
    throw earlierId ? alreadyDone(earlierId) : nonceUsed();
  }

  const admission = await recordPurge(env.DB, key, purge);
  if (admission.result === 'repeated') throw alreadyDone(admission.purgeId);
  if (admission.result === 'throttled') {
    const seconds = Math.max(1, Math.ceil(admission.waitMs / 1000));
    throw new Refusal(429, `over the limit of purges; try again in ${seconds} s`, {}, { 'retry-after': `${seconds}` });
  }
  expireSnapshot();
  context.waitUntil(reclaim(env, admission.purgedAt).catch(report('R2 was not reclaimed')));
  return json(202, {
    purge_id: admission.purgeId,
    status: 'accepted',
    tags_affected: purge.tags,
    estimated_completion_ms: lagMs,
  });
}

async function confirm(purgeId: string, request: Request, env: Env): Promise<Response> {
  if ((await authenticate(request, env)).replayed) throw nonceUsed();
  const purge = await findPurge(env.DB, purgeId);
  if (!purge) throw new Refusal(404, 'the log has no purge with this id');
  return json(200, {
    purge_id: purgeId,
    status: purge.age_ms >= purgeLagMs(env) ? 'completed' : 'accepted',
    idempotency_key: purge.idempotency_key,
    accepted_at: new Date(purge.accepted_at).toISOString(),
    ...JSON.parse(purge.items),
    global: Boolean(purge.global),
  });
}

function alreadyDone(purgeId: string): Refusal {
  return new Refusal(409, 'already done: a purge with this idempotency key was carried out', { purge_id: purgeId });
}

/** Never 409, which a sender takes for "already done". */
function nonceUsed(): Refusal {
  return new Refusal(401, 'X-Nonce has been used; sign each attempt with a new one');
}

function json(status: number, body: object, headers: Record<string, string> = {}): Response {
  return Response.json(body, { status, headers: { 'cache-control': 'no-store', ...headers } });
}
