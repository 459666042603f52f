// Whenever pages can go stale, every screen says so. In Chromium.
import { afterEach, expect, test } from 'vitest';
import { shows } from '../dashboard/support.ts';
import { freePort } from '../support/processes.ts';
import { WEBHOOK_SECRET } from '../support/sidecar.ts';
import { PLUGIN_PAGE, useOwner } from './support.ts';

const TARGET = '/api/v1/targets/default/varnish-xkey';
const STYLESHEET = '/wp-content/themes/twentytwentyone/style.css';
const owner = useOwner();
const notices = () => owner.wordpress.locator('.notice, .purge-sidecar-notice');
let edits = 0;
const edit = () => owner.site.wp.rest('POST', '/wp/v2/posts/1', { content: `Edit ${++edits}` });

afterEach(async () => {
  await owner.dashboard.keyboard.press('Escape');
  await owner.open(PLUGIN_PAGE);
  await owner.site.settled();
  await shows(owner.dashboard.locator('h1'), 'Purges are going out');
});

async function expectOnSidecar(code, headline, exitStatus) {
  await shows(owner.dashboard.locator('h1'), headline);
  expect(await owner.command('status')).toMatchObject({
    status: exitStatus,
    stdout: expect.stringContaining(headline),
  });
  const metrics = await (await owner.site.sidecar.admin('/metrics')).text();
  expect(metrics).toContain(`purge_sidecar_problem{site="default",problem="${code}"} 1`);
}

async function expectInWordPress(headline, healthStatus) {
  await owner.open(PLUGIN_PAGE);
  const text = await owner.wordpress.locator('.wrap').innerText();
  expect(text).toContain(headline);
  expect(text).not.toContain('Connected');
  expect(await owner.siteHealth()).toMatchObject({
    status: healthStatus,
    description: expect.stringContaining(headline),
  });
}

async function purgeEverything() {
  const { wordpress, open, follow } = owner;
  await open('/hello-world/');
  await wordpress.getByRole('link', { name: 'Cache', exact: true }).hover();
  await follow(wordpress.getByRole('link', { name: 'Purge everything…' }));
  await shows(wordpress.locator('h1'), 'Purge everything?');
  await follow(wordpress.getByRole('button', { name: 'Purge everything' }));
}

test('a wrong secret in WordPress', async () => {
  const { site, dashboard } = owner;
  site.wp.define({ PURGE_SIDECAR_SECRET: 'an-older-secret-0123456789' });
  await edit();
  await expectOnSidecar('refused', 'Reports from WordPress are being refused', 1);
  await shows(dashboard.locator('#sites'), /last heard from .* ago \d+ reports? refused since/);
  // Twice, since its own probe has the right secret and must not pass for WordPress.
  for (let run = 0; run < 2; run++) {
    expect(await owner.command('doctor')).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/^fail +wordpress/m),
    });
  }
  await expectInWordPress('Check the secret', 'critical');
  await purgeEverything();
  await shows(notices(), 'Not purged: WordPress could not hand it to the sidecar');
  site.wp.define({ PURGE_SIDECAR_SECRET: WEBHOOK_SECRET });
});

test("a stranger's requests, even from WordPress's own address", async () => {
  const { site, dashboard } = owner;
  await edit();
  for (let count = 0; count < 5; count++) await site.sidecar.events([], { secret: 'a-guess-0123456789' });
  await shows(dashboard.locator('#sites'), '5 recent requests from unknown senders');
  await shows(dashboard.locator('h1'), 'Purges are going out');
  expect((await owner.command('doctor')).status).toBe(0);
  expect(await owner.siteHealth()).toMatchObject({ status: 'good' });
});

test('a paused cache', async () => {
  await owner.site.sidecar.admin(`${TARGET}/pause`, {});
  await expectOnSidecar('paused', 'Purges to varnish-xkey are paused', 0);
  await expectInWordPress('Purges to varnish-xkey are paused', 'recommended');
  await purgeEverything();
  await shows(notices(), 'Not purged yet. Purges to varnish-xkey are paused.');
  await owner.site.sidecar.admin(`${TARGET}/resume`, {});
});

test('a dry run', async () => {
  await owner.site.restartSidecar({ EDGE_TYPE: undefined, EDGE_URL: undefined, EDGE_BANS: undefined });
  await expectOnSidecar('dry-run', 'Dry run: purges are logged, not sent', 0);
  await expectInWordPress('Dry run: purges are logged, not sent', 'recommended');
  await purgeEverything();
  await shows(notices(), 'Not purged. The sidecar is in a dry run');
  await owner.site.restartSidecar();
});

test('a cache that is failing', async () => {
  await owner.site.restartSidecar({ EDGE_URL: `http://127.0.0.1:${await freePort()}` });
  await edit();
  await expectOnSidecar('retrying', 'Purges to varnish-xkey are failing', 1);
  await expectInWordPress('Purges to varnish-xkey are failing', 'critical');
  await owner.site.restartSidecar();
});

test('a SITE_URL of another host', async () => {
  const headline = 'The sidecar is set up for another address than that of WordPress';
  await owner.site.restartSidecar({ SITE_URL: 'https://elsewhere.invalid' });
  await expectOnSidecar('other-address', headline, 1);
  await expectInWordPress(headline, 'critical');
  expect((await owner.command('doctor')).status).toBe(1);
  await owner.site.restartSidecar();
});

test('an address, a path, a slug or a number in place of a tag', async () => {
  const { site, dashboard } = owner;
  const purge = async (text) => {
    await dashboard.getByLabel('Items to purge').fill(text);
    await dashboard.getByRole('button', { name: 'Purge', exact: true }).click();
  };
  await dashboard.getByRole('button', { name: 'Purge…' }).click();
  for (const text of [`${site.url}/sample-page/`, '/sample-page', 'sample-page', '2']) {
    await site.cached('/sample-page/');
    await purge(text);
    await shows(dashboard.locator('#progress'), /^Confirmed by varnish-xkey/);
    expect((await site.get('/sample-page/')).cache, text).toBe('MISS');
  }
  await purge('post:999');
  await shows(dashboard.locator('#progress'), /^Nothing was removed.*varnish-xkey had 0 objects for post:999/);
});

test('"Purge everything" asks first, reaches files, and says so when it cannot', async () => {
  const { site, dashboard } = owner;
  await site.cached(STYLESHEET);
  await purgeEverything();
  await shows(notices(), 'Purged. The cache has confirmed it.');
  expect((await site.get(STYLESHEET)).cache).toBe('MISS');
  await shows(dashboard.locator('.entry').first(), 'Everything purged by Ann');

  await site.restartSidecar({ EDGE_BANS: undefined });
  await purgeEverything();
  await shows(notices(), 'The pages are purged, but CSS, scripts and images are not.');
  await site.restartSidecar();
});
