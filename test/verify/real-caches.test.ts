// `verify` and `warm` as an owner runs them, on a real WordPress whose pages are full of noise.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { cli } from '../cli/support.ts';
import { type CachedSite, startCachedSite } from '../support/cached-site.ts';
import { until } from '../support/processes.ts';

const PAGES = ['/', '/author/admin/', '/category/uncategorized/', '/hello-world/', '/sample-page/'];
const NOISE = `
  add_action('wp_footer', function () {
    $items = ['Tea', 'Cake', 'Jam', 'Bread', 'Milk'];
    shuffle($items);
    echo '<ul id="', uniqid('list-'), '"><li>', implode('</li><li>', $items), '</li></ul>';
    echo '<script>var made = ', time(), ', token = "', bin2hex(random_bytes(8)), '";</script>';
    echo '<p>', get_num_queries(), ' queries in ', timer_stop(0, 5), ' seconds</p>';
  });`;

describe.each(['varnish', 'nginx'] as const)('behind %s', (cache) => {
  let site: CachedSite;
  const command = (...args: string[]) => cli(args, site.sidecar.env);
  const pathsOf = (findings) => findings.map(({ url }) => url.slice(site.url.length)).sort();

  /** Finds the stale pages and heals them. */
  async function heal(...paths: string[]) {
    const result = await command('verify', '--json', '--purge', ...paths);
    expect([result.status, result.json().purged, result.json().unjudged]).toEqual([1, true, []]);
    expect(await command('verify', ...paths)).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('none stale'),
    });
    return result.json().stale;
  }

  beforeAll(async () => {
    site = await startCachedSite({
      cache,
      settings: { FETCH_PER_SECOND: '100', FETCH_CONCURRENCY: '4' },
      wordpress: { muPlugins: { noise: NOISE }, ini: ['opcache.revalidate_freq=0'] },
    });
    return () => site.stop();
  });

  it('warm fills the cache from the sitemaps, and verify raises no false alarm', async () => {
    const warmed = await command('warm');
    expect(warmed).toMatchObject({ status: 0, stdout: expect.stringContaining(': 5 warmed, ') });
    expect(warmed.stderr).toMatch(/Listing the pages|\d+ of \d+ pages/);
    expect((await site.get('/sample-page/')).cache).toBe('HIT');
    expect(await command('verify')).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^Of (\d+) pages: \1 fresh, none stale.\n$/),
    });
  });

  it('verify finds an edit in SQL, on every page that shows it', async () => {
    await site.wp.php(`$wpdb->dbh->query("UPDATE wp_posts SET post_title = 'Goodbye world!' WHERE ID = 1");`);
    const { status, stdout } = await command('verify', '/hello-world/');
    expect(status).toBe(1);
    expect(stdout).toMatch(
      /Stale: \S+\/hello-world\/ \(cached .+ ago\)\n.*Hello world!.*\n.*Goodbye world!.*\n.*database/,
    );
    // The footer lists the recent posts.
    expect(pathsOf(await heal())).toEqual(PAGES);
  });

  it('verify finds a changed template file', async () => {
    const file = join(site.wp.root, 'wp-content/themes/twentytwentyone/page.php');
    writeFileSync(file, readFileSync(file, 'utf8').replace('get_footer();', 'echo "<hr>"; get_footer();'));
    expect(await heal()).toMatchObject([
      { url: `${site.url}/sample-page/`, difference: { rendered: '<hr>' }, reason: expect.stringContaining('file') },
    ]);
  });

  it('verify finds a purge that was dropped', async () => {
    await site.restartSidecar({
      EDGE_TYPE: undefined,
      EDGE_URL: undefined,
      EDGE_BANS: undefined,
      EDGE_PURGE_PATH: undefined,
    });
    await site.wp.rest('POST', '/wp/v2/pages/2', { content: 'Dropped.' });
    await site.settled();
    await site.restartSidecar();
    expect(await heal()).toMatchObject([{ url: `${site.url}/sample-page/`, difference: { rendered: 'Dropped.' } }]);
  });

  it('with WARM, the first visitor after an edit gets the new page from the cache', async () => {
    await site.restartSidecar({ WARM: 'true', BATCH_WINDOW_MS: '2000' });
    await site.wp.rest('POST', '/wp/v2/posts/1', { content: 'Warm.' });
    await site.settled();
    await until('a warmed page', async () =>
      /result="warmed"} [1-9]/.test(await (await site.sidecar.admin('/metrics')).text()),
    );
    await until('warming', async () => (await site.sidecar.status()).sites[0].warming === 0);
    for (const path of ['/hello-world/', '/']) {
      expect(await site.get(path)).toMatchObject({ cache: 'HIT', body: expect.stringContaining('Warm.') });
    }
  });

  it('verify says that it could judge nothing when the origin is wrong', async () => {
    const { status, stdout } = await command('verify', '/', '--origin', site.url);
    expect([status, stdout]).toEqual([1, expect.stringMatching(/Could not be judged.*answered by a cache.*0 fresh/s)]);
  });
});
