// What visitors get from a real WordPress through each shipped set of rules, with the plugin's default settings.
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { runEdge } from '../edge-worker/support/command.ts';
import { startNginx } from '../support/nginx.ts';
import { freePort } from '../support/processes.ts';
import { EDGE_SECRET, EDGE_ZONE_ID } from '../support/receiver.ts';
import { startSidecar, WEBHOOK_SECRET } from '../support/sidecar.ts';
import { startVarnish } from '../support/varnish.ts';
import { visit } from '../support/visit.ts';
import { startWordPress } from '../support/wordpress.ts';

const PORT = `${await freePort()}`;
const wordpress = await startWordPress({
  server: 'fpm',
  publicUrl: `http://127.0.0.1:${PORT}`,
  muPlugins: {
    theme: `
      add_filter('nonce_life', fn() => 6);
      add_action('wp_footer', function () {
        $case = $_GET['case'] ?? '';
        if ($case === 'constant') define('DONOTCACHEPAGE', true);
        if ($case === 'cart') header('Cart-Token: ' . wp_rand());
        if ($case === 'mobile') wp_is_mobile();
        if ($case === 'failure') $GLOBALS['wpdb']->query('SELECT missing');
        if ($case === 'nonce') echo 'nonce=', wp_create_nonce('send');
        if (isset($_SERVER['HTTP_X_PAUSE']) && touch(dirname(ABSPATH) . '/fpm-paused')) {
          do { usleep(10000); clearstatcache(); } while (file_exists(dirname(ABSPATH) . '/fpm-paused'));
        }
      });`,
  },
});
const { port: backendPort, root, fpmSocket } = wordpress;
afterAll(() => wordpress.stop());

async function startWorker() {
  const { url } = await runEdge({ PORT, ORIGIN_URL: wordpress.origin });
  return { url, env: { EDGE_URL: url, EDGE_SECRET, EDGE_ZONE_ID } };
}

// The Worker keeps nothing without a lifetime.
describe.each([
  ['Varnish', () => startVarnish({ backendPort }), 0],
  ['nginx', () => startNginx({ form: 'same-location', root, fpmSocket }), 0],
  ['the Worker', startWorker, 604_800],
])('%s', (name, start, ttl) => {
  let [edge, sidecar] = [];
  const get = (query: string, headers = {}) => visit(edge.url, `${wordpress.url}/sample-page/?${query}`, { headers });
  const twice = (query: string) => get(query).then(() => get(query));

  beforeAll(async () => {
    edge = await start();
    sidecar = await startSidecar({ SITE_URL: wordpress.url, BATCH_WINDOW_MS: '100', ...edge.env });
    wordpress.define({ PURGE_SIDECAR_URL: sidecar.url, PURGE_SIDECAR_SECRET: WEBHOOK_SECRET });
    wordpress.define({ PURGE_SIDECAR_EDGE_TTL: ttl });
    return () => sidecar.stop('SIGTERM');
  });

  it('keeps an ordinary page', async () => {
    await expect.poll(async () => (await get('plain')).cache).toBe('HIT');
  });

  it.each(['constant', 'cart', 'mobile', 'failure'])('does not keep a page with the case "%s"', async (which) => {
    expect(await twice(`case=${which}`)).toMatchObject({ status: 200, cache: expect.not.stringMatching('HIT') });
  });

  it('lets a page go before its nonce does', async () => {
    const nonceOf = async () => /nonce=(\w+)/.exec((await get('case=nonce')).body)[1];
    const isValid = (nonce) => wordpress.php(`return (bool) wp_verify_nonce('${nonce}', 'send');`, { user: 0 });
    const first = await nonceOf();
    await expect.poll(() => isValid(first), { interval: 250 }).toBe(false);
    expect(await nonceOf()).not.toBe(first);
  });

  it('does not keep a render that an edit and its purge overtook', async () => {
    const paused = join(root, '../fpm-paused');
    const slow = get('slow', { 'x-pause': '1' });
    await expect.poll(() => existsSync(paused)).toBe(true);
    const logged = (await sidecar.log()).length;
    await wordpress.php(`wp_update_post(['ID' => 2, 'post_content' => 'Edited behind ${name}']);`);
    await expect.poll(async () => (await sidecar.log()).length).toBeGreaterThan(logged);
    await sidecar.drained();
    rmSync(paused);
    expect((await slow).body).not.toContain(`Edited behind ${name}`);
    expect((await get('slow')).body).toContain(`Edited behind ${name}`);
  });
});
