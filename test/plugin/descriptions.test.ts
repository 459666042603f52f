// What events say for people to read, what they must not say, and what the owner can ignore.
import { beforeAll, expect, test } from 'vitest';
import { useSite } from './support/site.ts';
import { type Visitor, visitor } from './support/visitor.ts';

const SECRET = 'Takeover';
const site = useSite({
  muPlugins: {
    shop: `/* Plugin Name: Shop &amp; Co */
      add_action('init', fn() => register_post_type('order', ['label' => 'Order']));
      add_action('wp_footer', function () {
        get_posts(['post_type' => ['order', 'post', 'attachment'], 'post_status' => 'any']);
        echo get_post_meta(1, 'views', true), get_transient('rate_12'), json_encode(get_option('logins'));
      });
      function shop_count($views) { update_post_meta(1, 'views', $views); }`,
  },
});
const abouts = () => site.sidecar.webhooks().flatMap(({ events }) => events.map(({ about }) => about));
let admin: Visitor;

beforeAll(async () => {
  admin = await visitor(site.wp);
  for (const path of ['/', '/hello-world/', '/takeover-plan/']) await site.wp.request(path);
});

test('an edit names its post, its address and its editor', async () => {
  await site.wp.rest('POST', '/wp/v2/pages/2', { title: 'Fish &amp; <b>chips</b>' });
  expect(abouts()).toEqual([
    { title: 'Fish & <b>chips</b>', kind: 'Page', link: `${site.wp.url}/sample-page/`, by: 'admin' },
  ]);
});

test("a plugin's write names the plugin, its file and the field", async () => {
  for (const views of [1, 2]) await site.wp.php(`shop_count(${views});`, { user: 0 });
  const about = { name: 'post-meta:views', source: 'Shop & Co', file: 'mu-plugins/shop.php', title: 'Hello world!' };
  expect(abouts()).toMatchObject([about, about]);
});

test('nothing unpublished is sent, even where pages have looked for it', async () => {
  await site.wp.php(`
    foreach (['draft', 'private', 'pending'] as $status) {
      $id = wp_insert_post(['post_title' => '${SECRET}', 'post_name' => "takeover-$status", 'post_status' => $status, 'tags_input' => ['${SECRET}']]);
    }
    wp_insert_post(['post_title' => '${SECRET}', 'post_name' => 'takeover-soon', 'post_status' => 'future', 'post_date' => '2099-01-01']);
    wp_update_term(term_exists('${SECRET}', 'post_tag')['term_id'], 'post_tag', ['name' => '${SECRET} 2']);
    wp_insert_attachment(['post_title' => '${SECRET}', 'post_name' => 'picture'], false, $id);
    wp_update_post(['ID' => 2, 'post_title' => '${SECRET}', 'post_name' => 'takeover', 'post_status' => 'draft']);`);
  expect(site.sidecar.events().filter(({ type }) => type === 'post').length).toBeGreaterThan(4);
  expect(abouts()).toContainEqual({ title: 'Fish & <b>chips</b>', kind: 'Page', by: 'admin' });
  expect(JSON.stringify(site.sidecar.accepted)).not.toMatch(/takeover/i);
});

test('nothing about a customer is sent', async () => {
  const user = await site.wp.php(`update_option('logins', []);
    return wp_insert_user(['user_login' => 'carol', 'user_pass' => 'x', 'display_name' => 'Carol', 'role' => 'subscriber']);`);
  await site.wp.php(
    `wp_insert_post(['post_type' => 'order', 'post_title' => 'Order of Carol', 'post_status' => 'publish']);
    wp_insert_comment(['comment_post_ID' => 1, 'comment_author' => 'Carol', 'comment_content' => 'From Carol']);
    wp_update_user(['ID' => ${user}, 'display_name' => 'Carol C']);
    update_option('logins', ['carol@example.com' => 1]);`,
    { user },
  );
  expect(site.sidecar.events().map(({ type }) => type)).toEqual(
    expect.arrayContaining(['post', 'comment', 'author', 'option']),
  );
  expect(JSON.stringify(site.sidecar.accepted)).not.toMatch(/carol/i);
});

async function act(user, fields) {
  const _wpnonce = await user.nonce('purge_sidecar_ignore');
  return (await user.post('/wp-admin/admin-post.php', { action: 'purge_sidecar_ignore', _wpnonce, ...fields })).status;
}

test.each([
  ['post-meta:views', 'shop_count(mt_rand());'],
  ['_transient_rate_#', `set_transient('rate_12', mt_rand());`],
])('%s can be ignored, and undoing that purges the site', async (name, write) => {
  const isReported = async () => {
    await site.wp.request('/hello-world/');
    site.sidecar.reset();
    await site.wp.php(write);
    return site.sidecar.events().length > 0;
  };
  expect(await isReported()).toBe(true);
  expect(await act(admin, { do: 'ignore', name })).toBe(302);
  expect(await isReported()).toBe(false);
  expect(await act(admin, { do: 'undo', name })).toBe(302);
  expect(site.sidecar.tags()).toEqual(['site']);
  expect(await isReported()).toBe(true);
});

test('only an administrator can ignore, and nothing that would leave every edit unpurged', async () => {
  for (const name of ['table:posts', 'table:postmeta', '*', 'post-meta:*', 'active_plugins', 'two words', '']) {
    expect(await act(admin, { do: 'ignore', name }), name).toBe(400);
  }
  expect(await act(admin, { do: 'ignore', name: 'post-meta:views', key: 'a' })).toBe(400);
  expect(await act(await visitor(site.wp, 'editor'), { do: 'ignore', name: 'blogname' })).toBe(403);
  expect(await site.quietly('return PurgeSidecar\\Settings\\IgnoreList::entries();')).toEqual([]);
});
