import { CLOCK_TOLERANCE_SECONDS, verify } from '../../../src/signer/signer.ts';
import type { Env } from '../env.ts';
import { readBody } from '../read-body.ts';
import { NOW, transact } from '../record/database.ts';
import { Refusal } from './refusal.ts';

/** Twice what the longest valid purge needs. */
const MAX_BODY_BYTES = 512 * 1024;
/** A timestamp passes from one tolerance before it to one after. The minute covers data centres' clocks. */
const NONCE_KEPT_MS = (2 * CLOCK_TOLERANCE_SECONDS + 60) * 1000;

/** Checks the signature and the clock, and uses up the nonce. */
export async function authenticate(request: Request, env: Env): Promise<{ body: Uint8Array; replayed: boolean }> {
  if (!env.EDGE_SECRET) throw new Error('EDGE_SECRET is not set');
  const body = await (await readBody(request.body, MAX_BODY_BYTES))?.bytes();
  if (!body) throw new Refusal(413, `the body must be at most ${MAX_BODY_BYTES} bytes`);

  const content = { method: request.method, path: new URL(request.url).pathname, body };
  const secrets = env.EDGE_SECRET_PREVIOUS ? [env.EDGE_SECRET, env.EDGE_SECRET_PREVIOUS] : [env.EDGE_SECRET];
  const verification = verify(content, Object.fromEntries(request.headers), secrets);
  if (!verification.valid) throw new Refusal(401, verification.reason);

  const inserted = await transact(
    env.DB,
    env.DB.prepare(`DELETE FROM nonces WHERE seen_at < ${NOW} - ${NONCE_KEPT_MS}`),
    env.DB.prepare(`INSERT OR IGNORE INTO nonces VALUES (?, ${NOW}) RETURNING nonce`).bind(verification.nonce),
  );
  return { body, replayed: inserted.length === 0 };
}
