// `npm run edge`: the Worker on loopback, in front of ORIGIN_URL.
import { resolve } from 'node:path';
import { z } from 'zod';
import { wholeNumber } from '../../src/parsers.ts';
import { describeWorker, runSchedule, startWorkers } from './runtime.ts';

const SCHEDULE_MS = 5 * 60_000;

const required = z.string('is required');

const Settings = z.object({
  PORT: wholeNumber(0, 65_535).default(8787),
  DATA_DIR: z.string().default('data'),
  ORIGIN_URL: required.refine(
    (url) => /^https?:\/\/[^/?#@]+\/?$/i.test(url) && URL.canParse(url),
    'must be like http://127.0.0.1:8000, without a path',
  ),
  EDGE_SECRET: required,
  EDGE_SECRET_PREVIOUS: z.string().optional(),
  EDGE_ZONE_ID: required,
  PURGE_LAG_MS: wholeNumber(0, 60_000).transform(String).optional(),
  BYPASS_COOKIES: z.string().optional(),
});

function fail(message: string): never {
  console.error(message);
  process.exit(1);
}

const given = Object.entries(process.env).map(([name, value]) => [name, value?.trim() || undefined]);
const parsed = Settings.safeParse(Object.fromEntries(given.filter(([, value]) => value)));
if (!parsed.success) fail(parsed.error.issues.map(({ path, message }) => `${path.join()} ${message}`).join('\n'));
const { PORT, DATA_DIR, ORIGIN_URL, ...variables } = parsed.data;

// Miniflare ends workerd when this process exits. Its own handlers for these signals would report a failure.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(0));

const worker = await describeWorker(new URL(ORIGIN_URL), variables);
const miniflare = await startWorkers([worker], PORT, resolve(DATA_DIR, 'edge-worker')).catch((error: Error) =>
  fail(`The edge Worker cannot start on PORT ${PORT} with DATA_DIR ${DATA_DIR}: ${error.message}`),
);
setInterval(() => runSchedule(miniflare).catch((error: Error) => console.error(error.message)), SCHEDULE_MS);
console.log(`The edge Worker is at ${(await miniflare.ready).origin}, in front of ${ORIGIN_URL}`);
