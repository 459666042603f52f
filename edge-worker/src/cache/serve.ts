import type { Env } from '../env.ts';
import { readBody } from '../read-body.ts';
import { catchUp, recordTime } from '../record/snapshot.ts';
import { report } from '../report.ts';
import { type Head, headOf } from './entry.ts';
import { isCurrent, lookUp } from './lookup.ts';
import { fetchOrigin, unconditional, withoutCookies } from './origin.ts';
import { conditional, labelled, toResponse } from './reply.ts';
import { reasonToBypass } from './request-rules.ts';
import { reasonNotToStore } from './response-rules.ts';
import { localTier, sharedTier } from './tiers.ts';

/** A body is held in memory while it is stored, and an isolate has 128 MB for all its requests. */
const MAX_BODY_BYTES = 5 * 1024 * 1024;

export async function servePage(request: Request, env: Env, context: ExecutionContext): Promise<Response> {
  try {
    const bypass =
      reasonToBypass(request, env.BYPASS_COOKIES) ??
      ((await knowsPurges(env, context)) ? undefined : 'no purge record');
    if (bypass) return labelled(await fetchOrigin(request), 'MISS', `bypassed: ${bypass}`);
    return conditional(request, await throughCache(withoutCookies(request), env, context));
  } catch (error) {
    report('The origin did not answer')(error);
    const headers = { 'cache-control': 'no-store' };
    return labelled(new Response('The origin did not answer.\n', { status: 502, headers }), 'MISS', 'origin down');
  }
}

async function throughCache(request: Request, env: Env, context: ExecutionContext): Promise<Response> {
  const url = new URL(request.url);
  const local = await lookUp(localTier(url), request);
  if (local.entry) return labelled(toResponse(local.entry.head, local.entry.body), 'HIT', 'cache-api');

  const shared = await lookUp(sharedTier(url, env), request);
  const sharedBody =
    shared.entry && (await readBody(shared.entry.body, MAX_BODY_BYTES).catch(report('Cannot read from r2')));
  if (sharedBody && sharedBody.size === shared.entry?.head.bodyBytes) {
    await local.store(shared.entry.head, sharedBody);
    return labelled(toResponse(shared.entry.head, sharedBody), 'HIT', 'r2');
  }

  return fromOrigin(request, async (head, body) => {
    // Lookups would refuse an entry that a purge has overtaken, but it could displace a newer one.
    if (!(await knowsPurges(env, context)) || !isCurrent(head, request)) return false;
    await local.store(head, body);
    context.waitUntil(shared.store(head, body));
    return true;
  });
}

async function fromOrigin(request: Request, store: (head: Head, body: Blob) => Promise<boolean>): Promise<Response> {
  const began = { record: recordTime(), wall: Date.now() };
  const response = await fetchOrigin(unconditional(request));
  const reason = reasonNotToStore(response);
  const body = reason ? undefined : await readBody(response.clone().body, MAX_BODY_BYTES);
  if (!body) return labelled(response, 'MISS', `not stored: ${reason ?? 'too large'}`);

  await response.body?.cancel();
  const head = headOf(request, response, body, began);
  return labelled(toResponse(head, body), 'MISS', (await store(head, body)) ? 'stored' : 'not stored: overtaken');
}

async function knowsPurges(env: Env, context: ExecutionContext): Promise<boolean | undefined> {
  return catchUp(env, context).then(() => true, report('Cannot read the purge record'));
}
