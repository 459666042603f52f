// Two data centres in one workerd, sharing D1 and R2 in front of one origin. Each test begins with all of it empty.
import { fileURLToPath } from 'node:url';
import { afterAll, beforeEach, expect } from 'vitest';
import { describeWorker, runSchedule, startWorkers } from '../../../edge-worker/dev/runtime.ts';
import { scratchDir } from '../../support/processes.ts';
import { EDGE_SECRET, EDGE_ZONE_ID } from '../../support/receiver.ts';
import { edgeClient } from './client.ts';
import { startOrigin } from './origin.ts';

/** No test lasts this long, so an isolate reads the record only when a test moves its clock. */
export const LAG_MS = 60_000;

export async function startEdge() {
  const origin = await startOrigin();
  const main = fileURLToPath(new URL('data-centre.ts', import.meta.url));
  const worker = await describeWorker(new URL(origin.url), { EDGE_SECRET, EDGE_ZONE_ID, PURGE_LAG_MS: '0' }, main);
  const names = ['paris', 'tokyo'];
  const workers = names.map((name) => ({ ...worker, name, bindings: { ...worker.bindings, DATA_CENTRE: name } }));
  const miniflare = await startWorkers(workers, 0, scratchDir('edge'));
  const { port } = await miniflare.ready;
  const [paris, tokyo] = names.map((name) => {
    const client = edgeClient(port, { 'mf-route-override': name });
    return {
      ...client,
      set: async (controls) => (await client.send('POST', '/controls', {}, JSON.stringify(controls))).json,
    };
  });
  const db = await miniflare.getD1Database('DB');
  const bucket = await miniflare.getR2Bucket('PAGES');
  const sql = async (query, ...values) =>
    (
      await db
        .prepare(query)
        .bind(...values)
        .all()
    ).results;
  const count = async (table) => (await sql(`SELECT count(*) AS n FROM ${table}`))[0].n;
  /** Waits for what the Worker does after it has answered: writing to R2 and reclaiming it. */
  const settled = () => Promise.all([paris.set({}), tokyo.set({})]);

  beforeEach(async () => {
    for (const centre of [paris, tokyo]) await centre.set({ skewMs: 0, d1: 'up', r2: 'up', vars: {}, errors: [] });
    await sql('DELETE FROM purge_log');
    await paris.purge({ global: true });
    await settled();
    await sql('DELETE FROM purge_log');
    origin.requests = [];
    origin.answer = () => undefined;
  });
  afterAll(async () => {
    origin.close();
    await miniflare.dispose();
  });

  return {
    origin,
    paris,
    tokyo,
    db,
    bucket,
    sql,
    count,
    runSchedule: () => runSchedule(miniflare),
    settled,
    /** Fills the cache with the URLs, runs `change`, and gives those that are then no longer hits. */
    async evictedBy(urls, change) {
      for (const url of urls) expect((await paris.get(url)).detail).toBe('stored');
      await change();
      const evicted = [];
      for (const url of urls) if ((await paris.get(url)).cache !== 'HIT') evicted.push(url);
      return evicted;
    },
  };
}
