// What a crawl cannot see: the events themselves, files, and changes that purge the whole site.
import { describe, expect, it } from 'vitest';
import { purgedBy, useFilledSite, visit } from './support/crawler.ts';

const site = useFilledSite();

async function eventsOf(code: string) {
  site.sidecar.reset();
  await site.wp.php(code);
  return site.sidecar.events();
}

it('makes one event of the many writes of a save', async () => {
  const state = { date: '2020-01-16 12:00:00', author: 3, parent: 0, terms: expect.any(Array) };
  const events = await eventsOf(`
    wp_update_post(['ID' => 103, 'post_title' => 'First']);
    wp_update_post(['ID' => 103, 'post_title' => 'Second 🦓', 'post_author' => 2]);
    if (get_post(103)->post_title !== 'Second 🦓') throw new Exception('not saved');`);
  expect(events).toEqual([
    {
      ...{ type: 'post', id: 103, post_type: 'post', changed: ['modified', 'title', 'author'] },
      ...{ before: state, after: { ...state, author: 2 } },
    },
  ]);
});

it('spares the pages that only link to a post when its body changes', async () => {
  const [linking, showing] = await Promise.all([visit(site.wp, '/entry-201/'), visit(site.wp, '/')]);
  const { tags } = purgedBy(await eventsOf(`wp_update_post(['ID' => 124, 'post_content' => 'New']);`));
  expect(linking.content).toContain('Entry 124');
  expect(linking.tags.filter((tag) => tags.includes(tag))).toEqual([]);
  expect(showing.tags.filter((tag) => tags.includes(tag))).toEqual(['post:124']);
});

it('purges a cached 404 only for a post that could answer it', async () => {
  const paths = ['/giraffe/', '/gir/', '/okapi/', '/zebu/', '/tag/okapi/'];
  const before = await Promise.all(paths.map((path) => visit(site.wp, path)));
  const { tags } = purgedBy(
    await eventsOf(`wp_insert_post(['post_title' => 'Giraffe', 'post_status' => 'publish', 'post_date' => '2001-01-01',
      'meta_input' => ['_wp_old_slug' => 'zebu']]);`),
  );
  const after = await Promise.all(paths.map((path) => site.wp.request(path)));
  expect(after.map(({ status }) => status)).toEqual([200, 301, 404, 301, 404]);
  expect(before.map((page) => page.tags.some((tag) => tags.includes(tag)))).toEqual([true, true, false, true, false]);
});

it('evicts only the REST item for an autosave', async () => {
  const pages = await Promise.all(['/entry-122/', '/', '/wp-json/wp/v2/posts/122'].map((path) => visit(site.wp, path)));
  site.sidecar.reset();
  await site.wp.rest('POST', '/wp/v2/posts/122/autosaves', { content: 'Typing' });
  const { tags } = purgedBy(site.sidecar.events());
  expect(pages.map((page) => page.tags.filter((tag) => tags.includes(tag)))).toEqual([[], [], ['post:122:revisions']]);
});

it('lets a query for posts of any status cost the other pages nothing', async () => {
  site.wp.addMuPlugin(
    'sloppy',
    `add_action('wp_footer', fn() => isset($_GET['sloppy']) && print(
    $GLOBALS['wpdb']->get_var("SELECT MAX(post_title) FROM wp_posts WHERE post_type = 'post'")));`,
  );
  const [sloppy, search] = [await visit(site.wp, '/entry-201/?sloppy'), await visit(site.wp, '/?s=body')];
  const { tags } = purgedBy(await eventsOf(`wp_update_post(['ID' => 150, 'post_title' => 'Zulu']);`));
  expect(sloppy.tags.filter((tag) => tags.includes(tag))).toEqual(['posts:post:hidden']);
  expect(search.tags.filter((tag) => tags.includes(tag))).toEqual([]);
});

it('purges a page made from a transient when its plugin deletes that, even if it has already gone', async () => {
  await visit(site.wp, '/probe/transient');
  const page = await visit(site.wp, '/probe/transient');
  expect(await eventsOf(`wp_update_post(['ID' => 151, 'post_content' => 'Draft']);`)).not.toContainEqual(
    expect.objectContaining({ type: 'data' }),
  );
  const { tags } = purgedBy(await eventsOf(`wp_update_post(['ID' => 123, 'post_title' => 'Renamed']);`));
  expect(page.tags.filter((tag) => tags.includes(tag))).toEqual([expect.stringMatching(/^options:/)]);
});

it('leaves the id and row count of a write as they were', async () => {
  const code = `
    $wpdb->query("INSERT INTO $wpdb->postmeta (post_id, meta_key) VALUES (101, 'a'), (102, 'a')");
    [$id, $added] = [$wpdb->insert_id, $wpdb->rows_affected];
    $changed = $wpdb->query("UPDATE $wpdb->postmeta SET meta_value = 'b' WHERE meta_key = 'a'");
    return [$added, $changed, $wpdb->insert_id === $id];`;
  expect(await site.wp.php(code)).toEqual([2, 2, true]);
});

it('spares the pages that only link to a page when its body changes', async () => {
  const linking = await visit(site.wp, '/probe/navigation');
  const { tags } = purgedBy(await eventsOf(`wp_update_post(['ID' => 204, 'post_content' => 'New']);`));
  expect(linking.content).toContain('Entry 204');
  expect(linking.tags.filter((tag) => tags.includes(tag))).toEqual([]);
});

it('purges nothing for a write that is rolled back', async () => {
  const code = `$wpdb->query('START TRANSACTION'); set_post_thumbnail(104, 301); $wpdb->query('ROLLBACK');`;
  expect(await eventsOf(code)).toEqual([]);
});

describe('files', () => {
  const urls = (...names) => names.map((name) => `${site.wp.url}/wp-content/uploads/${name}.png`);

  it('are purged with their sizes when they are replaced or deleted', async () => {
    expect(purgedBy(await eventsOf(`update_attached_file(301, 'new.png');`)).urls).toEqual(
      urls('301', '301-150x150', 'new'),
    );
    expect(purgedBy(await eventsOf('wp_delete_attachment(302, true);')).urls).toEqual(urls('302', '302-150x150'));
  });

  it('are purged as they are uploaded, since the edge may hold a 404 for them', async () => {
    const code = `wp_update_attachment_metadata(wp_insert_attachment([], 'up.png'),
      ['file' => 'up.png', 'sizes' => [['file' => 'up-150x150.png']]]);`;
    expect(purgedBy(await eventsOf(code)).urls).toEqual(urls('up', 'up-150x150'));
  });
});

it('reports an import in parts, with flat memory and without purging the site', async () => {
  site.sidecar.reset();
  const [early, late] = await site.wp.php(`
    wp_suspend_cache_addition(true);
    foreach ([0, 1] as $half) {
      for ($n = 0; $n < 6000; $n++) $wpdb->insert($wpdb->postmeta, ['post_id' => 101, 'meta_key' => "row $n"]);
      $used[] = memory_get_usage();
    }
    for ($n = 0; $n < 30; $n++) wp_insert_post(['post_title' => "Imported $n", 'post_status' => 'publish']);
    return $used;`);
  expect(late - early).toBeLessThan(100_000);
  expect(site.sidecar.events().filter(({ changed }) => changed?.includes('created'))).toHaveLength(30);
  expect(purgedBy(site.sidecar.events()).tags).not.toContain('site');
});

it('spares other kinds of page when a template is first customised', async () => {
  const customise = (name) =>
    `$request = new WP_REST_Request('POST', '/wp/v2/templates/twentytwentythree//${name}');
    $request['content'] = 'Ours';
    rest_do_request($request);`;
  await site.wp.php(`switch_theme('twentytwentythree');`);
  await site.wp.php(customise('search'));
  const [single, page] = [await visit(site.wp, '/entry-110/'), await visit(site.wp, '/entry-201/')];
  const { tags } = purgedBy(await eventsOf(customise('single')));
  expect(single.tags.filter((tag) => tags.includes(tag))).toEqual(['template:single']);
  expect(page.tags.filter((tag) => tags.includes(tag))).toEqual([]);
});

it('goes on reporting every option once the ledger is full', async () => {
  await site.quietly(`$wpdb->query("INSERT INTO $wpdb->options (option_name, option_value, autoload)
    SELECT CONCAT('purge_sidecar_profile1_', seq), '', 'no' FROM seq_1_to_1000");`);
  expect((await visit(site.wp, '/probe/remote-data')).tags).toContain('options:all');
  expect(purgedBy(await eventsOf(`set_transient('weather', 'Fog');`)).tags).toContain('options:all');
});

it.each([
  ['a write whose rows cannot be told', `$wpdb->query("DELETE m FROM $wpdb->postmeta m JOIN $wpdb->posts p ON 0");`],
  [
    'an update of a theme or plugin',
    `do_action('upgrader_process_complete', new WP_Upgrader(), ['action' => 'update', 'type' => 'theme']);`,
  ],
  ['a plugin switch', `update_option('active_plugins', [...get_option('active_plugins'), 'gone/gone.php']);`],
  ['a theme switch', `switch_theme('twentytwentytwo');`],
])('purges the site for %s', async (_name, code) => {
  const events = await eventsOf(`require_once ABSPATH . 'wp-admin/includes/class-wp-upgrader.php'; ${code}`);
  expect(events).toContainEqual({ type: 'site' });
});
