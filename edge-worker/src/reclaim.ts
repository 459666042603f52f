// Frees the space of purged and expired entries in R2. What is served never depends on it.
import type { Env } from './env.ts';
import { NOW, transact } from './record/database.ts';

/** Each object takes some fifty index rows with it, and purges wait while the database deletes those. */
const OBJECTS_A_ROUND = 250;
/** Keeps a run within the 50 queries that an invocation has on the Free plan. */
const MAX_ROUNDS = 12;
/** As the cron trigger in wrangler.json has it. */
const MINUTES_BETWEEN_RUNS = 5;
/** Gives several runs the chance to finish a large purge. */
const RECENT_MS = 30 * 60_000;

// CROSS JOIN fixes the order: from the few purged scopes to the objects that they cover, never through all objects.
const DEAD_OBJECTS = `
  SELECT DISTINCT id, key FROM (
    SELECT id, key FROM purged_scopes CROSS JOIN object_scopes USING (scope) CROSS JOIN objects ON id = object_id
    WHERE purged_at >= ? AND began_at <= purged_at
    UNION ALL
    SELECT id, key FROM objects WHERE expires_at <= ${NOW})
  LIMIT ${OBJECTS_A_ROUND}`;

export async function indexObject(
  db: D1Database,
  key: string,
  scopes: readonly string[],
  { beganAt, expiresAt }: { beganAt: number; expiresAt: number },
): Promise<void> {
  await db.batch([
    db.prepare('DELETE FROM objects WHERE key = ?').bind(key),
    db.prepare('INSERT INTO objects (key, expires_at) VALUES (?, ?)').bind(key, expiresAt),
    db
      .prepare('INSERT INTO object_scopes SELECT value, ?, (SELECT id FROM objects WHERE key = ?) FROM json_each(?)')
      .bind(beganAt, key, JSON.stringify(scopes)),
  ]);
}

/**
 * The time of the oldest purge that a scheduled run looks at. Going through a full record reads 20,000 rows, and
 * every run doing so would pass the Free plan's 5 million a day. So only the first run of each hour does.
 */
export function startOfSweep(scheduledTime: number): number {
  const isFirstOfHour = new Date(scheduledTime).getUTCMinutes() < MINUTES_BETWEEN_RUNS;
  return isFirstOfHour ? 0 : scheduledTime - RECENT_MS;
}

/** Deletes what has expired, and what the purges from `since` on have covered. A later run takes what is left. */
export async function reclaim({ DB, PAGES }: Env, since: number): Promise<void> {
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const dead = await transact<{ id: number; key: string }>(DB, DB.prepare(DEAD_OBJECTS).bind(since));
    if (dead.length === 0) return;
    await PAGES.delete(dead.map(({ key }) => key));
    // By id, so that a key written again meanwhile stays in the index.
    const ids = JSON.stringify(dead.map(({ id }) => id));
    await DB.prepare('DELETE FROM objects WHERE id IN (SELECT value FROM json_each(?))').bind(ids).run();
    if (dead.length < OBJECTS_A_ROUND) return;
  }
}
