// Each case is a habit of popular plugins: the pages that show its change are purged, and the others are not.
import { describe, expect, it } from 'vitest';
import { purgedBy, visit } from './support/crawler.ts';
import { showing, useShows } from './support/shows.ts';

const site = useShows({
  muPlugins: {
    integration: `
      function names_of_terms($post) { return wp_list_pluck(get_the_terms($post, 'category'), 'name'); }
      add_filter('purge_sidecar_integrations', fn($all) => [...$all, new class implements PurgeSidecar\\Integrations\\Integration {
        public function isActive(): bool { return true; }
        public function register(PurgeSidecar\\Ledger\\Rules $rules): void {
          $rules->ignore('editor_counter', 'comment-type:order_note', 'term-count:byline');
          $rules->ignoreKeys('seo', 'last_scan');
          $rules->ignoreSql('/^SELECT MAX\\(post_modified\\) .*/');
          $rules->showOnlyByName('post-meta:sales', 'post-terms:byline');
          $rules->useNoTermCounts('names_of_terms');
        }
      }]);
      add_action('parse_request', fn($wp) => $wp->request === 'map.xml' && ($wp->query_vars['sitemap'] = 1) && exit('Map'));`,
  },
});

const column = (sql: string) => `$wpdb->get_col("${sql}")`;
const ORDER = `Fixture\\add(wp_rand(5000, 900000), ['post_type' => 'order', 'post_status' => 'pending'])`;
const DRAFT = `wp_update_post(['ID' => 150, 'post_content' => wp_generate_password()])`;
const comment = (fields: string) => `wp_insert_comment([${fields}])`;
const publish = (fields = '') => `wp_insert_post([${fields} 'post_title' => 'New', 'post_status' => 'publish'])`;

describe('SQL on options', () => {
  const pages = {
    queue: column("SELECT COUNT(*) FROM wp_options WHERE option_name LIKE 'builder\\\\\\\\_1\\\\\\\\_batch%'"),
    any: column("SELECT COUNT(*) FROM wp_options WHERE option_value = 'x'"),
  };

  it.each([
    ['an option that starts as it asks', `update_option('builder_1_batch_9f', 1)`, ['queue', 'any']],
    ['another option', `update_option('builder_1_version', 'x')`, ['any']],
    ['a held comment', comment(`'comment_post_ID' => 105, 'comment_approved' => 0`), []],
    ["a plugin's table", `$wpdb->insert('wp_notices', ['line' => 1])`, []],
  ])('is purged as it should be by %s', async (_what, edit, expected) => {
    expect(await site.purged(pages, edit)).toEqual(expected);
  });
});

it('names each of more than 60 profiles, unless nearly all pages read the option', async () => {
  const addProfiles = (from, to, name) =>
    site.quietly(`$wpdb->query("INSERT INTO $wpdb->options (option_name, option_value, autoload)
      SELECT CONCAT('purge_sidecar_profile1_', seq), '\\n${name}\\n', 'no' FROM seq_${from}_to_${to}");`);
  await addProfiles(1, 70, 'currency');
  expect(await site.purged({ other: `get_option('other')` }, `update_option('currency', 1)`)).toEqual(['other']);
  await addProfiles(71, 90, 'other');
  expect(await site.purged({ other: `get_option('other')` }, `update_option('currency', 2)`)).toEqual([]);
  expect(purgedBy(site.sidecar.events()).tags).toContain('options:70');
});

describe('SQL that names no type of post', () => {
  const pages = {
    children: column('SELECT post_title FROM wp_posts WHERE post_parent IN (201, 202) ORDER BY ID'),
    lastmod: column(`SELECT MAX(p.post_modified_gmt) FROM wp_posts p JOIN wp_term_relationships r ON r.object_id = p.ID
      JOIN wp_term_taxonomy t ON t.term_taxonomy_id = r.term_taxonomy_id AND t.term_id = 4 WHERE p.post_status = 'publish'`),
    books:
      column(`SELECT l.post_title FROM (SELECT ID FROM wp_posts WHERE post_type = 'book' AND post_status = 'publish') o
      JOIN wp_posts l ON l.ID = o.ID`),
    counted: column(`SELECT COUNT(*) FROM wp_posts p WHERE p.post_excerpt = 'Signed'
      AND p.ID IN (SELECT ID FROM wp_posts WHERE post_type = 'book' AND post_status = 'publish')`),
    ignored: `${column('SELECT MAX(post_modified) FROM wp_posts')} && 1`,
  };

  it.each([
    ['an order', ORDER, []],
    ['a draft in the term', `wp_set_post_categories(150, [4]); ${DRAFT}`, []],
    ["a child's title", `wp_update_post(['ID' => 203, 'post_title' => 'Renamed'])`, ['children']],
    ["a child's text", `wp_update_post(['ID' => 203, 'post_content' => 'Other'])`, []],
    ['a draft child', `Fixture\\add(4300, ['post_parent' => 201, 'post_status' => 'draft'])`, ['children']],
    ['a post in the term', publish(`'post_category' => [4],`), ['lastmod']],
    ['a column of the outer query', `wp_update_post(['ID' => 160, 'post_excerpt' => 'Signed'])`, ['counted']],
    ['a column of the joined table', `wp_update_post(['ID' => 160, 'post_title' => 'Renamed'])`, ['books']],
  ])('is purged as it should be by %s', async (_what, edit, expected) => {
    expect(await site.purged(pages, edit)).toEqual(expected);
  });
});

describe('comments', () => {
  const pages = {
    ratings: column(`SELECT AVG(meta_value) FROM wp_commentmeta m JOIN wp_comments c ON m.comment_id = c.comment_ID
      WHERE meta_key = 'rating' AND comment_post_ID = 102 AND comment_approved = '1'`),
    reviews: `get_comments(['type' => 'review', 'status' => 'approve', 'count' => true])`,
  };

  it.each([
    ['a rating', comment(`'comment_post_ID' => 102, 'comment_meta' => ['rating' => 1]`), ['ratings', 'reviews']],
    ['a comment on another post', comment(`'comment_post_ID' => 110`), ['reviews']],
    ['a remark on an order', comment(`'comment_post_ID' => ${ORDER}, 'comment_type' => 'remark'`), []],
    ['a review of a draft', comment(`'comment_post_ID' => 150, 'comment_type' => 'review'`), ['reviews']],
    ['a type that is ignored', comment(`'comment_post_ID' => 102, 'comment_type' => 'order_note'`), []],
  ])('are purged as they should be by %s', async (_what, edit, expected) => {
    expect(await site.purged(pages, edit)).toEqual(expected);
  });
});

describe('parts of an object', () => {
  it("purges only the pages that use a term's description or meta", async () => {
    const pages = {
      post: '/entry-108/',
      names: `wp_list_categories(['echo' => false])`,
      titles: `wp_list_categories(['echo' => false, 'use_desc_for_title' => true])`,
      described: 'term_description(2)',
      other: 'term_description(4)',
      sql: column('SELECT description FROM wp_term_taxonomy ORDER BY term_id'),
      custom: `purge_sidecar_add_tags('term:2')`,
      archive: '/category/news/',
    };
    const purged = await site.purged(pages, `wp_update_term(2, 'category', ['description' => 'All the news'])`);
    expect(purged).toEqual(['titles', 'described', 'sql', 'custom', 'archive']);
    const withMeta = { ...pages, colour: `get_term_meta(2, 'colour')`, shade: `get_term_meta(4, 'colour')` };
    expect(await site.purged(withMeta, `update_term_meta(2, 'colour', 'Teal')`)).toEqual(['sql', 'custom', 'colour']);
  });

  it("purges only the pages that use an author's biography", async () => {
    const pages = {
      name: `get_the_author_meta('display_name', 2)`,
      bio: `get_the_author_meta('description', 2)`,
      other: `get_the_author_meta('description', 3)`,
      search: `get_users(['meta_key' => 'description', 'meta_value' => 'Writes', 'fields' => 'ID'])`,
    };
    expect(await site.purged(pages, `update_user_meta(2, 'description', 'Writes')`)).toEqual(['bio', 'search']);
    expect(await site.purged(pages, `(new WP_User(2))->add_role('editor')`)).toEqual(['name', 'bio', 'search']);
  });

  it('purges only the lists for a meta key that pages sort by and do not show', async () => {
    const pages = {
      item: `get_post_meta(104)['colour'] ?? ''`,
      best: `get_posts(['meta_key' => 'sales', 'orderby' => 'meta_value_num', 'fields' => 'ids'])`,
    };
    expect(await site.purged(pages, `update_post_meta(104, 'sales', 1)`)).toEqual(['best']);
    const shown = { ...pages, sales: `get_post_meta(104, 'sales')` };
    expect(await site.purged(shown, `update_post_meta(104, 'sales', 2)`)).toEqual(['item', 'best', 'sales']);
  });

  it('takes meta that is deleted and added again for no change', async () => {
    await site.quietly(`update_post_meta(105, 'size', 'L');`);
    const edit = `delete_post_meta(105, 'size'); add_post_meta(105, 'size', 'L')`;
    expect(await site.purged({ size: `get_post_meta(105, 'size')` }, edit)).toEqual([]);
  });

  it("follows a post's terms for a plugin that reads them in bulk, or that tracks them apart", async () => {
    await site.quietly(`wp_set_object_terms(106, ['ann'], 'byline');`);
    const pages = {
      text: 'get_post(106)->post_content',
      byline: `wp_list_pluck(get_the_terms(106, 'byline'), 'name')`,
      bulk: `[update_object_term_cache([106], 'post'), wp_cache_get_multiple([106], 'post_tag_relationships')]`,
    };
    expect(await site.purged(pages, `wp_set_object_terms(106, ['bob'], 'byline')`)).toEqual(['byline']);
    expect(await site.purged(pages, `wp_set_post_tags(106, ['Bulk'])`)).toContain('bulk');
  });

  it("spares a term's count where an integration says that it is not used", async () => {
    await site.quietly(`wp_set_post_categories(107, [2]); wp_set_object_terms(107, ['cy'], 'byline');`);
    const pages = {
      names: 'names_of_terms(107)',
      flag: `get_term_by('slug', 'cy', 'byline')->name`,
      count: `get_the_terms(107, 'category')[0]->count`,
    };
    const edit = `wp_set_object_terms(${publish(`'post_category' => [2],`)}, ['cy'], 'byline')`;
    expect(await site.purged(pages, edit)).toEqual(['count']);
  });

  it("purges a term's filtered list only for its own posts", async () => {
    const soldOut = await site.quietly(`wp_set_post_categories(109, [2]); wp_set_post_tags(109, []);
      return wp_insert_term('Sold out', 'post_tag')['term_id'];`);
    const inStock = (term) => `get_posts(['category__in' => [${term}], 'fields' => 'ids', 'numberposts' => -1,
      'tag__not_in' => [${soldOut}]])`;
    const pages = { news: inStock(2), sport: inStock(4) };
    expect(await site.purged(pages, `wp_set_post_tags(109, ['Sold out'])`)).toEqual(['news']);
  });

  it('purges only its neighbours within a term when a post arrives, and all when one changes term', async () => {
    await site.quietly(`foreach ([103, 108, 113, 118] as $id) wp_set_post_tags($id, ['French']);`);
    const term = await site.quietly(`return get_term_by('name', 'French', 'post_tag')->term_taxonomy_id;`);
    const next = (id) => `[$GLOBALS['post'] = get_post(${id}),
      add_filter('get_next_post_join', fn() => " INNER JOIN wp_term_relationships AS tr ON tr.object_id = p.ID"),
      add_filter('get_next_post_where', fn($where) => "$where AND tr.term_taxonomy_id = ${term}"),
      get_next_post_link()][3]`;
    const pages = { first: next(103), second: next(108), shown: 'get_post(105)->post_content' };
    const date = `gmdate('Y-m-d H:i:s', get_post_timestamp(105) + 60)`;
    const arrival = publish(`'tags_input' => ['French'], 'post_date' => ${date},`);
    expect(await site.purged(pages, arrival)).toEqual(['first', 'second']);
    expect(await site.purged(pages, publish(`'tags_input' => ['French'],`))).toEqual([]);
    expect(await site.purged(pages, `wp_set_post_tags(110, ['French'])`)).toEqual(['first', 'second']);
  });
});

describe('bookkeeping', () => {
  const pages = { boot: `[get_option('seo')['title'], get_option('editor_counter') && 0]` };
  const seo = (title, scan) => `update_option('seo', ['title' => '${title}', 'last_scan' => ${scan}])`;

  it("purges nothing for an ignored option, or for ignored keys of an option's array", async () => {
    await site.quietly(`${seo('A', 1)};`);
    expect(await site.purged(pages, `update_option('editor_counter', 5); ${seo('A', 2)}`)).toEqual([]);
    expect(await site.purged(pages, seo('B', 3))).toEqual(['boot']);
  });

  it.each([
    [`'type' => 'plugin', 'plugins' => ['dormant/dormant.php']`, []],
    [`'type' => 'plugin', 'plugins' => ['dormant/dormant.php', get_option('active_plugins')[0]]`, ['home']],
    [`'type' => 'theme', 'theme' => 'twentytwentytwo'`, []],
    [`'type' => 'theme', 'themes' => [get_template()]`, ['home']],
    [`'type' => 'translation'`, ['home']],
  ])('purges the site for an update only if it may be in use: %s', async (details, expected) => {
    const edit = `require_once ABSPATH . 'wp-admin/includes/class-wp-upgrader.php';
      do_action('upgrader_process_complete', new WP_Upgrader(), ['action' => 'update', 'translations' => [], ${details}])`;
    expect(await site.purged({ home: '/robots.txt' }, edit)).toEqual(expected);
  });
});

it('gives the sitemap tag to a sitemap that is sent before the main query', async () => {
  expect((await visit(site.wp, '/map.xml')).tags).toContain('sitemap');
});

describe('Site Health', () => {
  const health = () => site.quietly('return (new PurgeSidecar\\Admin\\PrecisionHealth())->test();');

  it('finds nothing on ordinary pages', async () => {
    await site.keep({ home: '/', post: '/entry-102/', feed: '/feed/' });
    expect(await health()).toMatchObject({ status: 'good' });
  });

  it('names the query and the plugin behind a catch-all, without its values', async () => {
    await visit(site.wp, showing(column("SELECT ID FROM wp_posts WHERE post_password < 'secret'")));
    const { status, description } = await health();
    expect(status).toBe('recommended');
    expect(description).toContain('mu-plugins/show.php');
    expect(description).toContain('<code>SELECT ID FROM wp_posts WHERE post_password &lt; ?</code>');
    expect(await site.ledger()).not.toContain('secret');
  });

  it('names a page that has more tags than fit', async () => {
    await visit(site.wp, showing('purge_sidecar_add_tags(range(1, 80))'));
    expect((await health()).description).toMatch(/whenever anything changes.* more things than their tags/);
  });
});
