import { expect, it } from 'vitest';
import { useSite } from '../plugin/support/site.ts';
import { purgedBy, visit } from './support/crawler.ts';

const site = useSite({
  multisite: true,
  muPlugins: {
    digest: `
      add_action('wp_footer', function () {
        if (!isset($_GET['digest'])) return;
        echo get_site_option('motto');
        get_term(2);
        switch_to_blog(2);
        echo get_term(2)->name ?? '', get_option('strapline'), implode(wp_list_pluck(get_posts(), 'post_content'));
        restore_current_blog();
      });`,
  },
});
const [FIRST, SECOND, DIGEST] = ['/', '/second/', '/?digest'];

/** Makes an edit from the main site, and gives the pages that it purged, once sure that no other has changed. */
async function evictedBy(code: string) {
  const crawl = () =>
    Promise.all([FIRST, SECOND, DIGEST].map(async (path) => ({ path, ...(await visit(site.wp, path)) })));
  const before = await crawl();
  site.sidecar.reset();
  await site.wp.php(code);
  const { tags } = purgedBy(site.sidecar.events());
  const purged = before.filter((page) => page.tags.some((tag) => tags.includes(tag))).map(({ path }) => path);
  const changed = (await crawl()).filter(({ content }, index) => content !== before[index].content);
  expect(changed.filter(({ path }) => !purged.includes(path))).toEqual([]);
  return purged;
}

it('gives each blog its own tags, and the whole network `site`', async () => {
  const { tags } = await visit(site.wp, SECOND);
  expect(tags).toEqual(expect.arrayContaining(['b2:site', 'b2:post:1']));
  expect(tags.filter((tag) => !tag.startsWith('b2:'))).toEqual(['site']);
  expect((await visit(site.wp, DIGEST)).tags).toEqual(expect.arrayContaining(['b1:site', 'b2:site', 'b2:post:1']));
});

it.each([
  [`wp_update_post(['ID' => 1, 'post_content' => 'First']);`, [FIRST, DIGEST]],
  [
    `switch_to_blog(2); wp_update_post(['ID' => 1, 'post_content' => 'Second']); restore_current_blog();`,
    [SECOND, DIGEST],
  ],
  [
    `switch_to_blog(2); wp_insert_post(['post_title' => 'New', 'post_content' => 'New', 'post_status' => 'publish']);`,
    [SECOND, DIGEST],
  ],
  [`wp_create_category('Ours');`, [DIGEST]],
  [`switch_to_blog(2); wp_create_category('Theirs');`, [DIGEST]],
  [`update_blog_option(2, 'strapline', 'Ours');`, [DIGEST]],
  [`switch_to_blog(2); switch_theme('twentytwentytwo');`, [SECOND, DIGEST]],
  [`wp_update_user(['ID' => 1, 'display_name' => 'Shared']);`, [FIRST, SECOND, DIGEST]],
  [`update_site_option('motto', 'Together');`, [FIRST, SECOND, DIGEST]],
  [`update_site_option('unread', 1); set_site_transient('scratch', 1);`, []],
  [`update_blog_status(2, 'archived', 1);`, [SECOND, DIGEST]],
])('%s evicts %j', async (code, pages) => {
  expect(await evictedBy(code)).toEqual(pages);
});
