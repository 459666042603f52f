import { expect, test } from 'vitest';
import { OUTBOX, SITE_PURGE, useSite } from './support/site.ts';
import { visitor } from './support/visitor.ts';

const SETTINGS = '/wp-admin/network/settings.php?page=purge-sidecar';
const site = useSite({ multisite: true });

test('purges name the current blog, and wait in one outbox that any blog drains', async () => {
  site.sidecar.fault = () => 'reset';
  await site.wp.php(`purge_sidecar_purge_tags('a'); switch_to_blog(1); purge_sidecar_purge_tags('b');`, {
    blog: '/second/',
  });
  expect(await site.quietly(`return $wpdb->get_col("SHOW TABLES LIKE '%outbox'");`)).toEqual([OUTBOX]);

  site.sidecar.fault = () => undefined;
  await site.endBackoff();
  await site.wp.request('/');
  expect(site.sidecar.events()).toEqual([
    { type: 'purge', tags: ['a'], blog: 2 },
    { type: 'purge', tags: ['b'], blog: 1 },
  ]);
});

test("a site's administrator purges only that site, and cannot reach the settings", async () => {
  const owner = await visitor(site.wp, 'administrator', '/second/');
  const nonce = await owner.nonce('purge_sidecar_purge\nnetwork\n\n');
  site.sidecar.reset();
  await owner.purgeEverything('/second/');
  const wider = await owner.get(
    `/second/wp-admin/admin-post.php?action=purge_sidecar_purge&scope=network&_wpnonce=${nonce}`,
  );
  expect(wider.status).toBe(403);
  expect(site.sidecar.events()).toEqual([{ ...SITE_PURGE, blog: 2 }]);
  expect((await owner.get(SETTINGS)).status).toBe(403);
  expect((await owner.get('/second/wp-admin/options-general.php?page=purge-sidecar')).status).toBe(403);
});

test("the network's administrator purges every site, and sets the plugin up for all", async () => {
  const admin = await visitor(site.wp);
  await admin.purgeEverything(SETTINGS);
  expect(site.sidecar.events()).toEqual([{ ...SITE_PURGE, global: true }]);

  await admin.submit(SETTINGS, { 'settings[tag_prefix]': 'net' });
  await site.wp.php(`purge_sidecar_purge_tags('a');`, { blog: '/second/' });
  expect(site.sidecar.webhooks().at(-1)).toMatchObject({ prefix: 'net', events: [{ tags: ['a'] }] });
});
