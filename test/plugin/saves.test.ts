// How WordPress's own writes turn into webhooks. What the events say is tested under test/freshness.
import { beforeAll, expect, test } from 'vitest';
import { useSite } from './support/site.ts';

const site = useSite();
const postIds = () => site.sidecar.events().flatMap(({ type, id }) => (type === 'post' ? [id] : []));

beforeAll(() => site.wp.request('/hello-world/'));

test('a save in the block editor is one webhook', async () => {
  await site.wp.rest('POST', '/wp/v2/posts/1', { title: 'New title', content: 'New words', sticky: true });
  expect(site.sidecar.attempts).toHaveLength(1);
  expect(postIds()).toContain(1);
});

test('saving a menu of 100 items is one webhook', async () => {
  const menu = await site.wp.php(`
    $menu = wp_create_nav_menu('Large');
    set_theme_mod('nav_menu_locations', ['primary' => $menu]);
    foreach (range(1, 100) as $n) {
      $item = ['menu-item-title' => "Item $n", 'menu-item-url' => "/$n/", 'menu-item-status' => 'publish'];
      wp_update_nav_menu_item($menu, 0, $item);
    }
    return $menu;`);
  expect(site.sidecar.attempts).toHaveLength(1);
  expect(site.sidecar.events()).toContainEqual(expect.objectContaining({ type: 'menu', id: menu }));
});

test('an import sends chunks while it runs, each after a finished save', async () => {
  const { ids, sentAt } = await site.wp.php(`
    add_action('http_api_debug', function () use (&$sentAt) { $sentAt[] = $GLOBALS['wp_current_filter'][0]; });
    foreach (range(1, 520) as $n) {
      $ids[] = wp_insert_post(['post_title' => "Post $n", 'post_status' => 'publish', 'meta_input' => ['n' => $n]]);
    }
    return compact('ids', 'sentAt');`);
  expect(sentAt.length).toBeGreaterThanOrEqual(1);
  expect(new Set(sentAt)).toEqual(new Set(['wp_after_insert_post']));
  expect(postIds()).toEqual(expect.arrayContaining(ids));
  expect(site.sidecar.webhooks().at(-1).bulk).toBe(true);
});

test('so does one that writes its own SQL', async () => {
  const { ids, sent } = await site.wp.php(`
    foreach (range(1, 1600) as $n) {
      $wpdb->insert($wpdb->posts, ['post_title' => "Row $n", 'post_name' => "row-$n", 'post_date' => '2020-01-01']);
      $ids[] = $wpdb->insert_id;
    }
    return ['ids' => $ids, 'sent' => did_action('http_api_debug')];`);
  expect(sent).toBeGreaterThanOrEqual(1);
  expect(new Set(postIds())).toEqual(new Set(ids));
});

test('a save is covered even if PHP is killed straight after it', async () => {
  await site.wp.cli(`wp_update_post(['ID' => 1, 'post_title' => 'Last words']); posix_kill(getmypid(), 9);`).exited;
  expect(site.sidecar.attempts).toEqual([]);
  await site.ageRows(60);
  await site.endBackoff();
  expect(await (await site.wp.request('/hello-world/')).text()).toContain('Last words');
  expect(site.sidecar.tags()).toEqual(['site']);
});
