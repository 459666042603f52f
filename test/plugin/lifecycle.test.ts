import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { PROJECT_ROOT, scratchDir } from '../support/processes.ts';
import { PLUGIN } from '../support/wordpress.ts';
import { useSite } from './support/site.ts';

const LEFTOVERS = `
  $found = $wpdb->get_col("SHOW TABLES LIKE '%purge_sidecar%'");
  foreach ($wpdb->get_col("SHOW TABLES LIKE '%options'") as $table) {
    $own = "option_name LIKE '%purge_sidecar%' OR option_value LIKE '%purge_sidecar%'";
    array_push($found, ...$wpdb->get_col("SELECT option_name FROM $table WHERE $own"));
  }
  $network = "SELECT meta_key FROM wp_sitemeta WHERE meta_key LIKE '%purge_sidecar%'";
  return array_merge($found, is_multisite() ? $wpdb->get_col($network) : []);`;

describe.each([
  ['a single site', false],
  ['a network', true],
])('on %s', (_name, multisite) => {
  const site = useSite({ multisite });

  test('deactivating purges everything, and so does activating again', async () => {
    await site.wp.php(`deactivate_plugins('${PLUGIN}');`);
    expect(site.sidecar.events()).toContainEqual({ type: 'purge', tags: ['site'] });
    site.sidecar.reset();
    await site.wp.activate();
    expect(site.sidecar.events()).toContainEqual({ type: 'purge', tags: ['site'] });
  });

  test.each([
    ['in one process, as WP-CLI does', [`deactivate_plugins('${PLUGIN}'); return delete_plugins(['${PLUGIN}']);`]],
    ['from the Plugins screen', [`deactivate_plugins('${PLUGIN}');`, `return delete_plugins(['${PLUGIN}']);`]],
  ])('uninstalling %s leaves nothing, and the zip installs it again', async (_how, requests) => {
    await site.wp.php(
      `update_option('purge_sidecar_extra', 1);
      set_transient('purge_sidecar_extra', 1, 600);
      wp_schedule_single_event(time() + 600, 'purge_sidecar_extra');`,
      { blog: multisite ? '/second/' : '/' },
    );
    expect(await site.wp.php(LEFTOVERS)).toEqual(expect.arrayContaining(['wp_purge_sidecar_outbox', 'cron']));
    for (const code of requests) await site.wp.php(code);
    expect(await site.wp.php(LEFTOVERS)).toEqual([]);
    expect(site.sidecar.tags()).toContain('site');

    const zip = join(scratchDir('zip'), 'purge-sidecar.zip');
    execFileSync('npm', ['run', 'plugin:zip', '--', zip], { cwd: PROJECT_ROOT });
    await site.wp.php(
      `require_once ABSPATH . 'wp-admin/includes/class-wp-upgrader.php';
      return (new Plugin_Upgrader(new Automatic_Upgrader_Skin()))->install($args[0]);`,
      { args: [zip] },
    );
    site.sidecar.reset();
    await site.wp.activate();
    expect(site.sidecar.events()).toEqual([{ type: 'site' }]);
  });
});

test('the plugin, its readme and the package have one version', () => {
  const read = (path: string) => readFileSync(join(PROJECT_ROOT, path), 'utf8');
  const { version } = JSON.parse(read('package.json'));
  expect(read('wordpress-plugin/purge-sidecar.php').match(/Version: +(\S+)/)[1]).toBe(version);
  expect(read('wordpress-plugin/readme.txt').match(/Stable tag: (\S+)/)[1]).toBe(version);
});
