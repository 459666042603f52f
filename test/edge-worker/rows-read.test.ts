// What the schedule costs, by the count of rows that workerd's D1 reports for each statement.
import { expect, test } from 'vitest';
import worker from '../../edge-worker/src/index.ts';
import config from '../../edge-worker/wrangler.json' with { type: 'json' };
import { startEdge } from './support/edge.ts';

const HOUR_MS = 3_600_000;
const FREE_ROWS_A_DAY = 5_000_000;
const { db, bucket, sql, count } = await startEdge();

async function rowsReadByRunAt(scheduledTime: number): Promise<number> {
  let rows = 0;
  async function batch(statements) {
    const results = await db.batch(statements.map(({ real }) => real));
    for (const { meta } of results) rows += meta.rows_read;
    return results;
  }
  const counted = (real) => ({
    real,
    bind: (...values) => counted(real.bind(...values)),
    run: () => batch([{ real }]),
  });
  await worker.scheduled(
    { scheduledTime },
    { DB: { batch, prepare: (text) => counted(db.prepare(text)) }, PAGES: bucket },
  );
  return rows;
}

/** 10,000 scopes that were purged in the day before `end`, each with a page that was stored after its purge. */
async function fillRecord(end: number) {
  const numbers = 'WITH RECURSIVE numbers(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < 10000)';
  await sql('DELETE FROM purged_scopes');
  await sql("INSERT INTO purged_scopes VALUES ('everything', 1)");
  await sql(`${numbers} INSERT INTO purged_scopes SELECT 'tag post:' || n, ? - n * 8640 FROM numbers`, end);
  await sql(`${numbers} INSERT INTO objects SELECT n, 'v1/' || n, 9e15 FROM numbers`);
  await sql(`${numbers} INSERT INTO object_scopes SELECT 'tag post:' || n, ?, n FROM numbers`, end);
}

test("a day's runs over a full record stay far within the Free plan, and still reach its oldest purge", async () => {
  expect(config.triggers.crons).toEqual(['*/5 * * * *']);
  const hour = Math.floor(Date.now() / HOUR_MS) * HOUR_MS;
  await fillRecord(hour);
  await sql("UPDATE object_scopes SET began_at = 2 WHERE scope = 'tag post:10000'");

  let rowsAnHour = 0;
  for (let minute = 0; minute < 60; minute += 5) rowsAnHour += await rowsReadByRunAt(hour + minute * 60_000);
  expect(rowsAnHour).toBeGreaterThan(10_000);
  expect(rowsAnHour * 24).toBeLessThan(FREE_ROWS_A_DAY / 5);
  expect(await count('objects')).toBe(9999);
});
