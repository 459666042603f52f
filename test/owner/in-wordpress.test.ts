// Purging by hand from wp-admin and WP-CLI, on a real cache.
import { readFileSync } from 'node:fs';
import { beforeEach, describe, expect, test } from 'vitest';
import { shows } from '../dashboard/support.ts';
import { PLUGIN_PAGE, useOwner } from './support.ts';

const PAGES = ['/hello-world/', '/sample-page/', '/feed/'];
const owner = useOwner({ wordpress: { muPlugins: { 'wp-cli': readFileSync('test/owner/wp-cli.php', 'utf8') } } });
const confirmed = () => shows(owner.wordpress.locator('[role=status]'), 'Purged. The cache has confirmed it.');

async function evicted() {
  const pages = await Promise.all(PAGES.map(owner.site.get));
  return PAGES.filter((_, index) => pages[index].cache !== 'HIT');
}

beforeEach(async () => {
  await owner.site.settled();
  for (const path of PAGES) await owner.site.cached(path);
});

test('a row action purges its page', async () => {
  await owner.open('/wp-admin/edit.php?post_type=page');
  const row = owner.wordpress.locator('#post-2');
  await row.hover();
  await owner.follow(row.getByRole('link', { name: 'Purge from cache' }));
  await confirmed();
  expect(await evicted()).toEqual(['/sample-page/']);
  await shows(owner.dashboard.locator('.entry').first(), '“Sample Page” purged by Ann');
});

test('a bulk action purges the chosen posts', async () => {
  const { wordpress } = owner;
  await owner.open('/wp-admin/edit.php');
  await wordpress.locator('#cb-select-1').check();
  await wordpress.locator('#bulk-action-selector-top').selectOption('Purge from cache');
  await owner.follow(wordpress.locator('#doaction'));
  await confirmed();
  expect(await evicted()).toEqual(['/hello-world/', '/feed/']);
});

test('the box takes addresses and slugs, and refuses what it cannot find', async () => {
  const { wordpress } = owner;
  const purge = async (text) => {
    await owner.open(PLUGIN_PAGE);
    await wordpress.getByLabel('Pages or files to purge').fill(text);
    await owner.follow(wordpress.getByRole('button', { name: 'Purge these' }));
  };
  await purge('/feed\nsite');
  await shows(
    wordpress.locator('body'),
    '“site” is not an address, and no post has that number or slug. Nothing was purged.',
  );
  await purge('https://elsewhere.invalid/a/');
  await shows(wordpress.locator('[role=status]'), /Not all of it was purged.*is not this site's/);
  expect(await evicted()).toEqual([]);

  await purge(' /feed \n\nsample-page');
  await confirmed();
  expect(await evicted()).toEqual(['/sample-page/', '/feed/']);
  expect(await wordpress.getByRole('link', { name: 'Open the dashboard' }).last().getAttribute('href')).toBe(
    `${owner.site.sidecar.url}/dashboard`,
  );
});

test('the admin bar works by touch on a phone', async ({ onTestFinished }) => {
  const { wordpress } = owner;
  await wordpress.setViewportSize({ width: 360, height: 700 });
  onTestFinished(() => wordpress.setViewportSize({ width: 1280, height: 720 }));
  await owner.open('/sample-page/');
  const menu = wordpress.locator('#wp-admin-bar-purge-sidecar');
  expect((await menu.boundingBox()).y).toBe(0);
  await menu.tap();
  await Promise.all([wordpress.waitForEvent('load'), menu.getByRole('link', { name: 'Purge this page' }).tap()]);
  await confirmed();
  expect(await evicted()).toEqual(['/sample-page/']);
});

describe('WP-CLI', () => {
  async function wp(name, args = [], options = {}) {
    const code = `WP_CLI::$commands['purge-sidecar']->${name}($args['args'], $args['options']);`;
    const process = owner.site.wp.cli(code, { args: { args, options }, user: 0 });
    return { status: await process.exited, output: process.output() };
  }

  test('purge takes a path or a number, also as a tag', async () => {
    expect(await wp('purge', ['/feed'], { tag: '2' })).toMatchObject({
      status: 0,
      output: expect.stringMatching(/^Success: Purged/),
    });
    expect(await evicted()).toEqual(['/sample-page/', '/feed/']);
    expect((await wp('purge', [], { tag: 'stock-42' })).output).toMatch(/^Warning: Nothing was removed/);
    expect(await wp('purge')).toMatchObject({ status: 1, output: expect.stringContaining('Say what to purge') });
  });

  test('flush purges everything', async () => {
    expect((await wp('flush')).status).toBe(0);
    expect(await evicted()).toEqual(PAGES);
    await shows(owner.dashboard.locator('.entry').first(), 'Everything purged by WP-CLI');
  });

  test('status and purge fail while the sidecar is away', async () => {
    expect(await wp('status')).toMatchObject({ status: 0, output: expect.stringContaining('purges are going out') });
    await owner.site.sidecar.stop('SIGTERM');
    expect(await wp('status')).toMatchObject({ status: 1, output: expect.stringContaining('could not be reached') });
    expect(await wp('purge', ['2'])).toMatchObject({ status: 1, output: expect.stringContaining('The purge is kept') });
    await owner.site.restartSidecar();
    expect((await wp('status')).status).toBe(0);
    await owner.site.settled();
    expect(await evicted()).toEqual(['/sample-page/']);
  });
});
