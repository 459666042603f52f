// Writes purges: each is a row of the log and a new time for its scopes, both or neither.
import type { Purge } from '../../../src/purge/purge.ts';
import { NOW, transact } from './database.ts';
import { EVERYTHING, scopesOfPurge } from './scopes.ts';

const KEY_KEPT_MS = 300_000;
const PURGES_A_MINUTE = 1000;
const GLOBAL_PURGES_AN_HOUR = 5;
const MAX_SCOPES = 10_000;
const LOG_KEPT_MS = 7 * 86_400_000;
/** Over what the limits let in between two scheduled runs. */
const LOG_ROWS_A_TRIM = 10_000;

export type Admission =
  | { result: 'accepted'; purgeId: string; purgedAt: number }
  | { result: 'repeated'; purgeId: string }
  | { result: 'throttled'; waitMs: number };

const purgeWithKey = (key: string): string =>
  `SELECT purge_id FROM purge_log WHERE idempotency_key = ${key} AND accepted_at > ${NOW} - ${KEY_KEPT_MS}`;

/** A sliding window has room again when the last purge that fits in it, counting back from now, leaves it. */
const waitForRoom = (purges: number, windowMs: number, counted: string): string => `coalesce((
  SELECT accepted_at + ${windowMs} - ${NOW} FROM purge_log WHERE accepted_at > ${NOW} - ${windowMs} AND ${counted}
  ORDER BY accepted_at DESC LIMIT 1 OFFSET ${purges - 1}), 0)`;

// ?1 is the purge's id, ?2 its idempotency key, ?3 whether it is global.
const WAIT = `max(
  ${waitForRoom(PURGES_A_MINUTE, 60_000, 'true')},
  ?3 * ${waitForRoom(GLOBAL_PURGES_AN_HOUR, 3_600_000, 'global')})`;
const PURGED_AT = 'SELECT purged_at FROM purge_log WHERE purge_id = ?1';

const ADMIT = `
  INSERT INTO purge_log (purge_id, idempotency_key, global, items, accepted_at, purged_at)
  SELECT ?1, ?2, ?3, ?4, ${NOW}, max(${NOW}, (SELECT max(purged_at) + 1 FROM purged_scopes))
  WHERE NOT EXISTS (${purgeWithKey('?2')}) AND ${WAIT} = 0`;

const MARK_SCOPES = `
  INSERT OR REPLACE INTO purged_scopes (scope, purged_at)
  SELECT value, (${PURGED_AT}) FROM json_each(?2) WHERE EXISTS (${PURGED_AT})`;

// The oldest scopes fold into "everything" at their own time, which spares every entry that was fetched since.
const FOLD = `
  UPDATE purged_scopes SET purged_at = max(purged_at, coalesce(
    (SELECT purged_at FROM purged_scopes ORDER BY purged_at DESC LIMIT 1 OFFSET ${MAX_SCOPES}), 0))
  WHERE scope = '${EVERYTHING}'`;

const DROP_COVERED = `
  DELETE FROM purged_scopes
  WHERE scope != '${EVERYTHING}' AND purged_at <= (SELECT purged_at FROM purged_scopes WHERE scope = '${EVERYTHING}')`;

const OUTCOME = `SELECT (${PURGED_AT}) AS purgedAt, (${purgeWithKey('?2')}) AS earlierId, ${WAIT} AS waitMs`;

/** Checks the key and the limits in the transaction that writes, so concurrent requests cannot slip past either. */
export async function recordPurge(db: D1Database, key: string, purge: Required<Purge>): Promise<Admission> {
  const purgeId = `purge-${crypto.randomUUID()}`;
  const { global, ...items } = purge;
  const [outcome] = await transact<{ purgedAt: number | null; earlierId: string | null; waitMs: number }>(
    db,
    db.prepare(ADMIT).bind(purgeId, key, Number(global), JSON.stringify(items)),
    db.prepare(MARK_SCOPES).bind(purgeId, JSON.stringify(scopesOfPurge(purge))),
    db.prepare(FOLD),
    db.prepare(DROP_COVERED),
    db.prepare(OUTCOME).bind(purgeId, key, Number(global)),
  );
  if (outcome?.purgedAt) return { result: 'accepted', purgeId, purgedAt: outcome.purgedAt };
  if (outcome?.earlierId) return { result: 'repeated', purgeId: outcome.earlierId };
  return { result: 'throttled', waitMs: outcome?.waitMs ?? 0 };
}

export async function findPurgeId(db: D1Database, key: string): Promise<string | null> {
  return db.prepare(purgeWithKey('?')).bind(key).first<string>('purge_id');
}

export interface LoggedPurge {
  idempotency_key: string;
  accepted_at: number;
  age_ms: number;
  global: number;
  items: string;
}

export async function findPurge(db: D1Database, purgeId: string): Promise<LoggedPurge | null> {
  const columns = `idempotency_key, accepted_at, ${NOW} - accepted_at AS age_ms, global, items`;
  return db.prepare(`SELECT ${columns} FROM purge_log WHERE purge_id = ?`).bind(purgeId).first<LoggedPurge>();
}

export async function trimLog(db: D1Database): Promise<void> {
  const old = `SELECT rowid FROM purge_log WHERE accepted_at < ${NOW} - ${LOG_KEPT_MS} LIMIT ${LOG_ROWS_A_TRIM}`;
  await db.prepare(`DELETE FROM purge_log WHERE rowid IN (${old})`).run();
}
