// This isolate's copy of the purge record, which spares a hit the database.
import { type Env, purgeLagMs } from '../env.ts';
import { transact } from './database.ts';
import { EVERYTHING } from './scopes.ts';

const READ_TIMEOUT_MS = 3000;
// Folding moves "everything" to a time in the past, so it is read even when it is not news.
const CHANGES = `SELECT scope, purged_at FROM purged_scopes WHERE purged_at > ? OR scope = '${EVERYTHING}'`;

const purgedAt = new Map<string, number>();
let latest = 0;
let lastRead: { beganAt: number; done: Promise<void> } | undefined;

/**
 * The record's clock: just after the latest purge that this isolate knows. Every purge that it has not seen has this
 * time or a later one, so a fetch stamped with it needs no agreement between the clocks of data centres.
 */
export function recordTime(): number {
  return latest + 1;
}

export function isPurged(scopes: readonly string[], beganAt: number): boolean {
  return scopes.some((scope) => beganAt <= (purgedAt.get(scope) ?? 0));
}

/** Resolves once the copy holds every purge older than the allowed lag. Rejects if the record cannot be read. */
export async function catchUp(env: Env, context: ExecutionContext): Promise<void> {
  // The age counts from the start of the read, since its answer may be as old as that.
  const age = Date.now() - (lastRead?.beganAt ?? 0);
  if (!lastRead || age < 0 || age >= purgeLagMs(env)) {
    lastRead = { beganAt: Date.now(), done: readChanges(env.DB) };
    // Other requests wait for this read, so it must outlive a visitor who leaves.
    context.waitUntil(lastRead.done.catch(() => {}));
  }
  await withDeadline(lastRead.done);
}

/** Makes the next request read the record. */
export function expireSnapshot(): void {
  lastRead = undefined;
}

async function readChanges(db: D1Database): Promise<void> {
  const rows = await transact<{ scope: string; purged_at: number }>(db, db.prepare(CHANGES).bind(latest));
  const floorBefore = purgedAt.get(EVERYTHING);
  for (const { scope, purged_at } of rows) {
    // Reads can overtake each other.
    purgedAt.set(scope, Math.max(purged_at, purgedAt.get(scope) ?? 0));
    latest = Math.max(latest, purged_at);
  }
  const floor = purgedAt.get(EVERYTHING) ?? 0;
  if (floor === floorBefore) return;
  for (const [scope, time] of purgedAt) {
    if (time <= floor && scope !== EVERYTHING) purgedAt.delete(scope);
  }
}

function withDeadline(work: Promise<void>): Promise<void> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error(`no answer within ${READ_TIMEOUT_MS} ms`)), READ_TIMEOUT_MS);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
