import { chromium } from 'playwright-core';
import { beforeAll, describe, expect, test } from 'vitest';
import { WEBHOOK_SECRET } from '../support/sidecar.ts';
import { SITE_PURGE, useSite } from './support/site.ts';
import { type Visitor, visitor } from './support/visitor.ts';

const SETTINGS = '/wp-admin/options-general.php?page=purge-sidecar';
const NO_CONSTANTS = { PURGE_SIDECAR_URL: undefined, PURGE_SIDECAR_SECRET: undefined };

const site = useSite();
const stored = () => site.quietly(`return get_option('purge_sidecar_settings');`);
let admin: Visitor;
let editor: Visitor;
let author: Visitor;

beforeAll(async () => {
  admin = await visitor(site.wp);
  editor = await visitor(site.wp, 'editor');
  author = await visitor(site.wp, 'author');
});

describe('the settings page', () => {
  test('connects a new site, in a browser', async ({ onTestFinished }) => {
    site.wp.define(NO_CONSTANTS);
    const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium' });
    onTestFinished(async () => {
      await browser.close();
      await site.quietly(`delete_option('purge_sidecar_settings');`);
    });
    const page = await browser.newPage();
    const cookies = admin.cookie.split('; ').map((pair) => pair.split('='));
    await page.context().addCookies(cookies.map(([name, value]) => ({ name, value, url: site.wp.url })));
    await page.route(
      ({ origin }) => origin !== site.wp.url,
      (route) => route.abort(),
    );
    const press = async (name: string) => {
      await Promise.all([page.waitForEvent('load'), page.getByRole('button', { name }).click()]);
      return page.locator('.wrap').innerText();
    };

    await page.goto(`${site.wp.url}/wp-admin/plugins.php`);
    await page.locator('.notice', { hasText: 'not both set' }).getByRole('link', { name: 'Settings' }).click();
    await page.getByLabel('Sidecar URL').fill(site.sidecar.url);
    await page.getByLabel('Secret').fill('wrong');
    expect(await press('Save and test')).toContain('Check the secret');

    await page.getByLabel('Secret').fill(`\u00a0${WEBHOOK_SECRET} `);
    expect(await press('Save and test')).toContain('accepted a signed request');

    await page.getByLabel('Tag prefix').fill('Shop');
    expect(await press('Save and test')).toMatch(/Connection\s+Connected/);
    expect(site.sidecar.accepted.at(-1).prefix).toBe('shop');
    expect(await page.content()).not.toContain(WEBHOOK_SECRET);
    expect(await admin.text('/wp-admin/options.php')).not.toContain(WEBHOOK_SECRET);
  });

  test('shows the outbox and the reason as text, and its button sends the outbox', async () => {
    site.sidecar.fault = () => ({ status: 403, body: { error: '<script>alert(1)</script>' } });
    await site.wp.php(`purge_sidecar_purge_tags('a'); purge_sidecar_purge_tags('b');`);
    await site.prolongBackoff();
    const html = await admin.text(SETTINGS);
    expect(html).toContain('Changes in the outbox</th><td>2<');
    for (const page of [html, await admin.text('/wp-admin/edit.php')]) {
      expect(page).toContain('&lt;script&gt;alert(1)');
      expect(page).not.toContain('<script>alert(1)');
    }
    expect(await editor.text('/wp-admin/edit.php')).not.toContain('alert(1)');

    site.sidecar.fault = () => undefined;
    await admin.submit(SETTINGS, {});
    expect(site.sidecar.tags()).toEqual(['a', 'b']);
  });

  test('refuses a bad value by name, saves nothing and keeps what was typed', async () => {
    const before = await stored();
    const response = await admin.submit(SETTINGS, { 'settings[max_tags]': '2', 'settings[tag_prefix]': '"><b>' });
    const html = await response.text();
    expect(html).toContain('Most tags on a response must be a whole number from');
    expect(html).toContain('value="&quot;&gt;&lt;b&gt;"');
    expect(await stored()).toEqual(before);
  });

  test('yields to constants', async () => {
    await admin.submit(SETTINGS, { 'settings[url]': 'http://127.0.0.1:1' });
    expect(await stored()).not.toHaveProperty('url');
    const html = await admin.text(SETTINGS);
    expect(html).toContain('Set by the constant PURGE_SIDECAR_SECRET');
    expect(html).not.toContain(WEBHOOK_SECRET);
  });

  test('needs the capability and a nonce', async () => {
    const before = await stored();
    const change = { 'settings[max_tags]': '20' };
    expect((await admin.post(SETTINGS, change)).status).toBe(403);
    expect((await admin.post(SETTINGS, { ...change, _wpnonce: '0123456789' })).status).toBe(403);
    const _wpnonce = await editor.nonce('purge_sidecar_settings');
    expect((await editor.post(SETTINGS, { ...change, _wpnonce })).status).toBe(403);
    expect((await editor.get(SETTINGS)).status).toBe(403);
    expect(await stored()).toEqual(before);
  });
});

describe('Site Health', () => {
  async function result() {
    const html = await admin.text('/wp-admin/site-health.php');
    const { site_status } = JSON.parse(html.match(/var SiteHealth = (.*);/)[1]);
    return site_status.direct.find(({ test }) => test === 'purge_sidecar');
  }

  test('tries the connection', async () => {
    expect(await result()).toMatchObject({ status: 'good' });
    site.wp.define({ PURGE_SIDECAR_SECRET: 'wrong' });
    expect(await result()).toMatchObject({ status: 'critical', description: expect.stringContaining('secret') });
  });

  test('says when the sidecar is too old to tell', async () => {
    site.sidecar.problems = undefined;
    expect((await result()).description).toContain('too old to say whether purges reach the cache');
  });

  test("shows the sidecar's problems as text, and on every screen once an error lasts", async () => {
    site.sidecar.problems = [{ code: 'blocked', level: 'error', headline: '<b>Blocked', detail: '', advice: '' }];
    expect(await result()).toMatchObject({
      status: 'critical',
      description: expect.stringContaining('&lt;b&gt;Blocked'),
    });
    expect(await admin.text('/wp-admin/edit.php')).not.toContain('Blocked');
    await site.setConnection({ problems_since: 1 });
    expect(await admin.text('/wp-admin/edit.php')).toContain('&lt;b&gt;Blocked');
  });

  test('names a bad constant', async ({ onTestFinished }) => {
    site.wp.define({ PURGE_SIDECAR_MAX_TAGS: 'many' });
    onTestFinished(() => site.wp.define({ PURGE_SIDECAR_MAX_TAGS: undefined }));
    expect((await result()).description).toContain('PURGE_SIDECAR_MAX_TAGS must be a whole number');
  });
});

describe('the admin bar', () => {
  test.each([
    ['/hello-world/?a=b%20c&d=%c3%a9', '/hello-world/?a=b%20c&d=%c3%a9', 'post:1'],
    ['/hello-world/?purge-sidecar-queued=confirmed', '/hello-world/', 'post:1'],
    ['/category/uncategorized/', '/category/uncategorized/', 'term:1'],
    ['/author/admin/', '/author/admin/', 'author:1'],
    ['/', '/', 'template:home'],
    ['/wp-admin/post.php?post=2&action=edit', '/sample-page/', 'post:2'],
  ])('"Purge this page" on %s', async (path, purged, tag) => {
    const link = await editor.barLink(path, 'page');
    site.sidecar.reset();
    const response = await editor.get(link);
    expect(site.sidecar.events()).toEqual([
      { type: 'purge', urls: [site.wp.url + purged] },
      { type: 'purge', tags: [tag] },
    ]);
    expect(await editor.text(response.headers.get('location'))).toContain('The sidecar has the purge');
  });

  test('"Purge everything" asks first, and reaches files through a sidecar of version 0.1.0 too', async () => {
    await admin.get(await admin.barLink('/', 'everything'));
    expect(site.sidecar.events()).toEqual([]);
    await admin.purgeEverything('/');
    expect(site.sidecar.events()).toEqual([{ ...SITE_PURGE, global: true }]);
    expect(site.sidecar.accepted.at(-1)).toMatchObject({ path: '/api/v1/purge', global: true });
  });

  test('offers each role only what it may do', async () => {
    expect(await editor.barLink('/', 'everything')).toBeUndefined();
    expect(await author.barLink('/', 'page')).toBeUndefined();
  });

  test('refuses a missing nonce, an altered link and a user without the capability', async () => {
    const link = await editor.barLink('/hello-world/', 'page');
    const action = '/wp-admin/admin-post.php?action=purge_sidecar_purge';
    const refusals = [
      await admin.get(`${action}&scope=site`),
      await admin.get(link),
      await editor.get(link.replace('post%3A1', 'site')),
      await editor.get(`${action}&scope=site&_wpnonce=${await editor.nonce('purge_sidecar_purge\nsite\n\n')}`),
      await author.get(`${action}&scope=page&_wpnonce=${await author.nonce('purge_sidecar_purge\npage\n\n')}`),
    ];
    expect(refusals.map(({ status }) => status)).toEqual([403, 403, 403, 403, 403]);
    await site.wp.request(link);
    expect(site.sidecar.events()).toEqual([]);

    // The same hand-made link works for a user who has the capability.
    await admin.get(`${action}&scope=site&_wpnonce=${await admin.nonce('purge_sidecar_purge\nsite\n\n')}`);
    expect(site.sidecar.events()).toEqual([{ ...SITE_PURGE, global: true }]);
  });
});
