// A newcomer's three questions, in Chromium.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { unzipSync } from 'fflate';
import { expect, test } from 'vitest';
import { shows } from '../dashboard/support.ts';
import { PLUGIN_PAGE, useOwner } from './support.ts';

const MARKUP = '<img src=x onerror=alert(1)>';
/** Every page reads its settings, and it keeps a counter among them. */
const COUNTER = `<?php
  /* Plugin Name: Busy Counter */
  add_action('wp_footer', fn() => print(get_option('busy_settings')['greeting'] ?? ''));
  function busy_set($key, $value) { update_option('busy_settings', [$key => $value] + get_option('busy_settings', [])); }`;

const owner = useOwner();
const ask = (question) => owner.dashboard.getByRole('link', { name: question }).click();
const firstEntry = () => owner.dashboard.locator('.entry').first();

async function search(text) {
  await ask('Did my edit go out?');
  await owner.dashboard.getByRole('searchbox').fill(text);
  await owner.dashboard.keyboard.press('Enter');
}

async function check(address) {
  await ask('Why is this page stale?');
  await owner.dashboard.getByLabel("The page's address").fill(address);
  await owner.dashboard.keyboard.press('Enter');
  return owner.dashboard.locator('#page-report');
}

test('the dashboard says that all is well, and offers the plugin', async () => {
  const { dashboard } = owner;
  await shows(dashboard.locator('#summary'), /Purges are going out WordPress was last heard from \d+ s ago/);
  const [download] = await Promise.all([
    dashboard.waitForEvent('download'),
    dashboard.getByRole('link', { name: 'Download plugin' }).click(),
  ]);
  expect(download.suggestedFilename()).toBe('purge-sidecar.zip');
  expect(Object.keys(unzipSync(readFileSync(await download.path())))).toContain('purge-sidecar/purge-sidecar.php');
});

test('did my edit go out?', async () => {
  const { site, dashboard, command } = owner;
  const { id } = await site.wp.rest('POST', '/wp/v2/posts', { title: 'Summer sale', status: 'publish' });
  await site.settled();
  await site.cached('/summer-sale/');
  await site.wp.rest('POST', `/wp/v2/posts/${id}`, { content: 'Half price' });
  await site.settled();
  await site.wp.rest('POST', '/wp/v2/pages/2', { title: MARKUP });
  await site.settled();
  await shows(firstEntry(), `“${MARKUP}” edited by Ann`);
  expect(await dashboard.locator('main img').count()).toBe(0);

  for (const text of ['summer SALE', `${site.url}/summer-sale/`, '/summer-sale']) {
    await search('nothing of the kind');
    await shows(dashboard.locator('#answer'), 'No purge in the log names this');
    await search(text);
    await shows(dashboard.locator('#answer'), /yes, confirmed \d+ s ago/);
    await shows(dashboard.locator('.headline'), /^“Summer sale” edited by Ann “Summer sale” published by Ann$/);
  }
  await firstEntry().locator('summary').click();
  await shows(firstEntry(), `post:${id} Pages that show “Summer sale”`);

  for (const filter of [
    ['--search', 'Summer sale'],
    ['--url', '/summer-sale'],
    ['--search', 'ann'],
  ]) {
    expect((await command('log', ...filter)).stdout).toContain('“Summer sale” edited by Ann');
  }
});

test('why is this page stale, and why was it purged?', async () => {
  const { site, command } = owner;
  await site.cached('/summer-sale/');
  const report = await check(`${site.url}/summer-sale/`);
  await shows(report, /in the cache\? Yes\. It was stored .* ago/);
  await shows(report, /last purged\? .* ago, confirmed by varnish-xkey\. The cause: “Summer sale” edited by Ann/);
  await report.getByText('Show its tags').click();
  await shows(report, 'Pages that show “Summer sale”');
  expect((await command('explain', '/summer-sale/')).stdout).toMatch(
    /Yes\. It was stored.*edited by Ann.*Pages that show/s,
  );

  site.wp.addMuPlugin(
    'limits',
    `
    add_action('template_redirect', fn() => is_page(2) ? purge_sidecar_limit_lifetime(600, 'it shows a clock') : null);
    add_action('template_redirect', fn() => is_category() ? setcookie('basket', '1') : null);`,
  );
  await shows(await check('/sample-page/'), /in the cache\? No\..*For up to 10 min, because it shows a clock/);
  await shows(await check('/category/uncategorized/'), 'It is not cached, because it sets a cookie');
  await shows(await check('/summer-sale'), `It redirects to ${site.url}/summer-sale/`);
  await shows(await check('https://elsewhere.invalid/'), "This address is not this site's");
});

test('what empties my cache, and how do I stop it?', async () => {
  const { site, dashboard, wordpress, command, follow, open } = owner;
  const folder = join(site.wp.root, 'wp-content/plugins/busy-counter');
  mkdirSync(folder);
  writeFileSync(join(folder, 'busy-counter.php'), COUNTER);
  await site.wp.php(`activate_plugin('busy-counter/busy-counter.php'); busy_set('greeting', 'Hello');`);
  await site.settled();
  await search('');
  await shows(firstEntry(), 'Busy Counter activated by Ann');

  const count = (value) => site.wp.php(`busy_set('hits', ${value});`, { user: 0 });
  await site.cached('/');
  for (let hits = 1; hits <= 21; hits++) await count(hits);
  await ask('What empties my cache?');
  await shows(
    dashboard.locator('.cause').first(),
    /Setting “busy_settings” ?Storm Written by Busy Counter, in plugins\/busy-counter\/busy-counter.php .* hits .*21 times, every page/,
  );
  await shows(dashboard.locator('h1'), 'Something in WordPress keeps emptying the cache');
  expect((await command('causes')).stdout).toMatch(
    /^21 +every page +Setting “busy_settings” \(hits\) \[storm\] +Busy Counter/m,
  );
  expect(await owner.siteHealth()).toMatchObject({
    status: 'recommended',
    label: expect.stringContaining('keeps emptying'),
  });

  await wordpress.goto(
    await dashboard.getByRole('link', { name: 'Ignore it in WordPress' }).first().getAttribute('href'),
  );
  await follow(wordpress.getByRole('button', { name: 'Ignore only “hits”' }));
  await shows(dashboard.locator('h1'), 'Purges are going out');
  await site.settled();
  await site.cached('/');
  await count(22);
  await site.settled();
  expect((await site.get('/')).cache).toBe('HIT');
  await site.wp.php(`busy_set('greeting', 'Welcome back');`);
  await site.settled();
  expect((await site.get('/')).body).toContain('Welcome back');

  await open(PLUGIN_PAGE);
  await follow(wordpress.getByRole('button', { name: 'Stop ignoring' }));
  await site.settled();
  expect((await site.get('/')).cache).toBe('MISS');
  await site.cached('/');
  await count(23);
  await site.settled();
  expect((await site.get('/')).cache).toBe('MISS');
});

test('each question fits a phone', async () => {
  const { dashboard } = owner;
  await dashboard.setViewportSize({ width: 320, height: 640 });
  await shows(await check('/summer-sale/'), 'Show its tags');
  await dashboard.getByText('Show its tags').click();
  for (const question of ['Why is this page stale?', 'What empties my cache?', 'Did my edit go out?']) {
    await ask(question);
    expect(await dashboard.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(320);
  }
});
