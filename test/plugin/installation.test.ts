// What the plugin does about the place where it finds itself: a copy of the site, an upgrade, another page cache.
import { execFileSync, execSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, test } from 'vitest';
import { PROJECT_ROOT, scratchDir } from '../support/processes.ts';
import { SITE_PURGE, useSite } from './support/site.ts';
import { visitor } from './support/visitor.ts';

const SETTINGS = '/wp-admin/options-general.php?page=purge-sidecar';
const site = useSite();

afterEach(() => {
  site.wp.define({ DB_NAME: undefined, WP_HOME: undefined, WP_ENVIRONMENT_TYPE: undefined, WP_CACHE: undefined });
});

describe('a site', () => {
  const copyDatabase = () =>
    site.quietly(`
      $wpdb->query('DROP DATABASE IF EXISTS copy');
      $wpdb->query('CREATE DATABASE copy');
      foreach ($wpdb->get_col('SHOW TABLES') as $table) {
        mysqli_query($wpdb->dbh, "CREATE TABLE copy.$table LIKE $table");
        mysqli_query($wpdb->dbh, "INSERT INTO copy.$table SELECT * FROM $table");
      }`);
  const edit = () => site.wp.php(`purge_sidecar_purge_tags('edited');`);

  test.each([
    ['at another address', { WP_HOME: 'http://staging.test' }],
    ['that calls itself staging', { WP_ENVIRONMENT_TYPE: 'staging' }],
  ])('copied to another database %s sends nothing, and says why', async (_how, constants) => {
    await copyDatabase();
    site.wp.define({ DB_NAME: 'copy', ...constants });
    await edit();
    await site.endBackoff();
    await site.wp.request('/');
    expect(site.sidecar.attempts).toEqual([]);
    expect(await (await visitor(site.wp)).text('/wp-admin/')).toContain('This site is a copy of another');
  });

  test('that has really moved sends what it held back, once its owner says so', async () => {
    await copyDatabase();
    site.wp.define({ DB_NAME: 'copy', WP_HOME: 'http://moved.test' });
    await edit();
    const admin = await visitor(site.wp);
    const page = await admin.text(SETTINGS);
    expect(page).toContain('This is the live site');
    await admin.post(SETTINGS, { _wpnonce: /name="_wpnonce" value="(\w+)"/.exec(page)[1], 'is-live': '1' });
    expect(site.sidecar.tags()).toContain('edited');
  });

  test.each([
    ['only its database', { DB_NAME: 'copy' }],
    ['only its address', { WP_HOME: 'http://other.test' }],
    ['only its environment type', { WP_ENVIRONMENT_TYPE: 'staging' }],
  ])('goes on purging after a change of %s', async (_what, constants) => {
    await copyDatabase();
    site.wp.define(constants);
    await edit();
    expect(site.sidecar.tags()).toContain('edited');
  });
});

test('the first request after an upgrade from format 1 purges the site, once, even through an outage', async () => {
  await site.quietly(`
    $state = get_option('purge_sidecar_connection');
    unset($state['tags_version'], $state['original']);
    update_option('purge_sidecar_connection', $state);`);
  site.sidecar.fault = () => ({ status: 503 });
  await site.wp.request('/');
  site.sidecar.fault = () => undefined;
  for (let round = 0; round < 2; round++) {
    await site.endBackoff();
    await site.wp.request('/');
  }
  expect(site.sidecar.events()).toEqual([SITE_PURGE]);
});

test('a page cache inside WordPress is named on the settings page, in Site Health and to the sidecar', async () => {
  const admin = await visitor(site.wp);
  const dropIn = join(site.wp.root, 'wp-content/advanced-cache.php');
  writeFileSync(dropIn, '<?php // Serves pages.');
  for (const isOn of [false, true]) {
    site.wp.define({ WP_CACHE: isOn });
    for (const screen of [SETTINGS, '/wp-admin/site-health.php']) {
      expect((await admin.text(screen)).includes('caches whole pages inside WordPress'), screen).toBe(isOn);
    }
    expect(site.sidecar.accepted.at(-1).page_cache).toBe(isOn);
  }
  rmSync(dropIn);
});

describe('an upload that replaces the running plugin', () => {
  const FIRST_RELEASE = 'e916444';
  const zip = join(scratchDir('zip'), 'purge-sidecar.zip');
  const folder = () => join(site.wp.root, 'wp-content/plugins/purge-sidecar');
  const replace = (code = '') =>
    site.wp.php(
      `require_once ABSPATH . 'wp-admin/includes/class-wp-upgrader.php';
      ${code}
      $done = (new Plugin_Upgrader(new Automatic_Upgrader_Skin()))->install($args[0], ['overwrite_package' => true]);
      update_option('blogname', wp_rand());
      return $done;`,
      { args: [zip] },
    );

  test.each(['', `update_option('written_first', wp_rand());`])(
    'ends well for the first release, and purges the site (%s)',
    async (code) => {
      execFileSync('npm', ['run', 'plugin:zip', '--', zip], { cwd: PROJECT_ROOT });
      await site.quietly(`delete_option('purge_sidecar_connection');`);
      const unpack = `git archive ${FIRST_RELEASE} wordpress-plugin | tar -x --strip-components=1 -C ${folder()}`;
      execSync(`rm -r ${folder()}/* && ${unpack}`, { cwd: PROJECT_ROOT });
      await site.wp.request('/');
      expect(await replace(code)).toBe(true);
      site.sidecar.reset();
      await site.wp.request('/');
      expect(site.sidecar.events()).toContainEqual(SITE_PURGE);
    },
  );

  test('ends well for this version, whatever files the next one has', async () => {
    const moveFiles = `
      $source = WP_PLUGIN_DIR . '/purge-sidecar/src';
      add_filter('upgrader_post_install', fn($result) => rename($source, "$source.moved") ? $result : false);`;
    expect(await replace(moveFiles)).toBe(true);
    execSync(`mv ${folder()}/src.moved ${folder()}/src`);
    expect(site.sidecar.events()).toContainEqual({ type: 'site' });
  });
});
