// Runs the Worker in workerd through Miniflare, as wrangler.json describes it.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { Miniflare, type WorkerOptions } from 'miniflare';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const config = JSON.parse(readFileSync(join(ROOT, 'wrangler.json'), 'utf8'));

export async function describeWorker(
  origin: URL,
  variables: Record<string, string>,
  main: string = join(ROOT, config.main),
): Promise<WorkerOptions> {
  const { outputFiles } = await build({ entryPoints: [main], bundle: true, format: 'esm', write: false });
  const secure = origin.protocol === 'https:';
  const address = `${origin.hostname}:${origin.port || (secure ? 443 : 80)}`;
  // Miniflare's schema drops `https`, and speaks plain HTTP, unless `http` fails to parse.
  const tls = { http: null, https: { certificateHost: origin.hostname, tlsOptions: { trustBrowserCas: true } } };
  return {
    name: config.name,
    modules: [{ type: 'ESModule', path: 'index.js', contents: outputFiles[0]?.text }],
    compatibilityDate: config.compatibility_date,
    bindings: { ...config.vars, ...variables },
    d1Databases: [config.d1_databases[0].binding],
    r2Buckets: [config.r2_buckets[0].binding],
    // As on a route of a zone: whatever the Worker fetches goes to the origin, with the visitor's Host.
    outboundService: { external: { address, ...(secure ? tls : { http: {} }) } },
  };
}

export async function startWorkers(workers: WorkerOptions[], port: number, dataDir: string): Promise<Miniflare> {
  const options = { workers, host: '127.0.0.1', cf: false, defaultPersistRoot: dataDir, unsafeTriggerHandlers: true };
  const miniflare = new Miniflare({ ...options, port: 0 });
  try {
    await migrate(miniflare);
    // Only now, so that whoever waits for the port finds the tables there.
    if (port !== 0) await miniflare.setOptions({ ...options, port });
    return miniflare;
  } catch (error) {
    await miniflare.dispose().catch(() => {});
    throw error;
  }
}

/** Does what the cron trigger does on Cloudflare. */
export async function runSchedule(miniflare: Miniflare): Promise<void> {
  const response = await fetch(new URL('/cdn-cgi/handler/scheduled', await miniflare.ready));
  const outcome = await response.text();
  if (!response.ok) throw new Error(`The scheduled run failed: ${outcome}`);
}

async function migrate(miniflare: Miniflare): Promise<void> {
  const db = await miniflare.getD1Database(config.d1_databases[0].binding);
  await db.exec('CREATE TABLE IF NOT EXISTS d1_migrations (name TEXT PRIMARY KEY)');
  for (const name of readdirSync(join(ROOT, 'migrations')).sort()) {
    if (await db.prepare('SELECT 1 FROM d1_migrations WHERE name = ?').bind(name).first()) continue;
    const sql = readFileSync(join(ROOT, 'migrations', name), 'utf8').trim();
    await db.batch([db.prepare(sql), db.prepare('INSERT INTO d1_migrations VALUES (?)').bind(name)]);
  }
}
