// The demo, made of the same parts that the tests start.
import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort, scratchDir, until } from '../../test/support/processes.ts';
import { CLI, startSidecar } from '../../test/support/sidecar.ts';
import { startVarnish } from '../../test/support/varnish.ts';
import { visit } from '../../test/support/visit.ts';
import { startWordPress } from '../../test/support/wordpress.ts';

const POST = '/hello-world/';
const OTHER_PAGE = '/sample-page/';
const NEW_TEXT = 'Edited just now.';

// Exiting ends every process that was started here, and removes their folders.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(0));

console.log('Starting MariaDB, WordPress, Varnish, Redis and the sidecar on 127.0.0.1 ...');
const [sitePort, originPort] = [await freePort(), await freePort()];
const site = `http://127.0.0.1:${sitePort}`;
const settings = {
  PORT: `${await freePort()}`,
  DATA_DIR: scratchDir('demo'),
  BATCH_WINDOW_MS: '2000',
  WEBHOOK_SECRET: randomBytes(24).toString('hex'),
  ADMIN_TOKEN: randomBytes(24).toString('hex'),
  SITE_URL: site,
  EDGE_TYPE: 'varnish-xkey',
  EDGE_URL: site,
  EDGE_BANS: 'true',
  ORIGIN_URL: `http://127.0.0.1:${originPort}`,
  WARM: 'true',
};
const sidecar = await startSidecar(settings);
const constants = { PURGE_SIDECAR_URL: sidecar.url, PURGE_SIDECAR_SECRET: settings.WEBHOOK_SECRET };
const wordpress = await startWordPress({ port: originPort, publicUrl: site, constants, activate: false });
await startVarnish({ port: sitePort, backendPort: originPort });
await wordpress.activate();

const get = (path: string) => visit(site, site + path);
function show(path: string, { cache, headers, body }: Awaited<ReturnType<typeof get>>): void {
  const text = /class="entry-content">\s*<p>([^<.]*\.)/.exec(body)?.[1] ?? '';
  console.log(`  GET ${path.padEnd(15)}${String(cache).padEnd(5)}${`${headers.age} s old`.padEnd(10)}${text}`);
}

async function pagesWarmed(): Promise<number> {
  const headers = { authorization: `Bearer ${settings.ADMIN_TOKEN}` };
  const ask = (path: string): Promise<Response> => fetch(sidecar.url + path, { headers });
  const { targets, sites } = await (await ask('/api/v1/status')).json();
  if (targets[0].backlog > 0 || sites[0].warming > 0) return 0;
  return Number(/pages_warmed_total\S+"warmed"} (\d+)/.exec(await (await ask('/metrics')).text())?.[1]);
}

const warmedAtFirst = await until('a warm site', pagesWarmed);
console.log('\nThe sidecar has warmed the site, and Varnish keeps each page for a week:');
for (const path of [POST, OTHER_PAGE]) show(path, await get(path));

console.log('\nEditing the post in WordPress ...');
await wordpress.rest('POST', '/wp/v2/posts/1', { content: NEW_TEXT });
const editedAt = Date.now();
await until('warming', async () => (await pagesWarmed()) > warmedAtFirst);
const seconds = ((Date.now() - editedAt) / 1000).toFixed(1);
console.log(`After ${seconds} s, the pages that show it are purged and warm again. The first visitor gets a hit:`);
for (const path of [POST, OTHER_PAGE]) show(path, await get(path));

const lines = Object.entries(settings).map(([name, value]) => `${name}=${value}\n`);
writeFileSync(join(settings.DATA_DIR, '.env'), `${lines.join('')}# WordPress's admin: ${wordpress.adminPassword}\n`, {
  mode: 0o600,
});
// Anything but a terminal may be a log.
const secret = (value: string): string => (process.stdout.isTTY ? value : `in ${settings.DATA_DIR}/.env`);
console.log(`
  Site       ${site}/
  WordPress  ${site}/wp-admin/  (user admin, password ${secret(wordpress.adminPassword)})
  Dashboard  ${sidecar.url}/dashboard  (token ${secret(settings.ADMIN_TOKEN)})
  CLI        cd ${settings.DATA_DIR} && node ${CLI} log  (or verify)

Logged-in users bypass the cache, so watch the site in a private window. Ctrl-C stops and removes everything.`);
