// The integrations that ship, on stand-ins that do what those plugins do.
import { describe, expect, it } from 'vitest';
import { visit } from './support/crawler.ts';
import { showing, useShows } from './support/shows.ts';

const site = useShows({
  muPlugins: {
    'stand-ins': `
      foreach (['WC_PLUGIN_FILE', 'WPSEO_VERSION', 'ELEMENTOR_VERSION', 'POLYLANG_VERSION', 'REDIRECTION_FILE'] as $name) {
        define($name, '1');
      }
      add_action('init', fn() => register_taxonomy('language', 'post'));
      function wc_delete_product_transients($id = 0) {
        delete_transient("wc_var_prices_$id");
        delete_transient('wc_term_counts');
        set_transient('product-transient-version', microtime());
        do_action('woocommerce_delete_product_transients', $id);
      }
      function price_range($id) {
        return [get_post($id)->post_title, get_transient('product-transient-version') && 0, get_transient("wc_var_prices_$id")];
      }`,
  },
});

const query = (sql: string) => `$wpdb->get_results("${sql}")`;

describe('WooCommerce', () => {
  it.each([
    ['one product', 'wc_delete_product_transients(103)', ['first']],
    ['a draft', 'wc_delete_product_transients(150)', []],
    ['all products', 'wc_delete_product_transients()', ['first', 'second']],
    ["one product's prices, by another plugin", `delete_transient('wc_var_prices_103')`, ['first']],
    ['all prices, by another plugin', `set_transient('product-transient-version', 'sale')`, ['first', 'second']],
  ])('purges the right pages when it drops the caches of %s', async (_what, edit, expected) => {
    await site.quietly(`set_transient('product-transient-version', 1); set_transient('wc_var_prices_103', 5);`);
    expect(await site.purged({ first: 'price_range(103)', second: 'price_range(104)' }, edit)).toEqual(expected);
  });

  it("purges the pages that show a term's count when its own count of products changes", async () => {
    const count = (id) => `[get_term(${id})->name, (int) get_term_meta(${id}, 'product_count_product_cat', true)]`;
    const pages = { news: count(2), sport: count(4) };
    const set = (to) => `update_term_meta(2, 'product_count_product_cat', ${to})`;
    expect(await site.purged(pages, set(0))).toEqual([]);
    expect(await site.purged(pages, set(3))).toEqual(['news']);
    expect(await site.purged(pages, set(0))).toEqual(['news']);
  });

  it('purges a product for a sale only once a page asks it for its sales', async () => {
    const product = `new class { function get_id() { return 105; } }`;
    const pages = { price: `get_post_meta(105)['price']` };
    expect(await site.purged(pages, `update_post_meta(105, 'total_sales', 1)`)).toEqual([]);
    const sold = `apply_filters('woocommerce_product_get_total_sales', get_post_meta(105)['total_sales'], ${product})`;
    expect(await site.purged({ sold }, `update_post_meta(105, 'total_sales', 2)`)).toEqual(['sold']);
  });
});

it("spares every page when Yoast stamps the home page's row, and its settings", async () => {
  await site.quietly(`update_option('wpseo', ['last_known_no_unindexed' => 1]);
    ${query('CREATE TABLE wp_yoast_indexable (id INT PRIMARY KEY, title TEXT, object_last_modified INT)')};
    ${query("INSERT INTO wp_yoast_indexable VALUES (1, 'Home', 1)")};`);
  const pages = {
    any: `[get_option('wpseo') && 0, ${query('SELECT * FROM wp_yoast_indexable WHERE id = 1')}[0]->title]`,
  };
  const stamp = `update_option('wpseo', ['last_known_no_unindexed' => 2]);
    ${query('UPDATE wp_yoast_indexable SET object_last_modified = 2')}`;
  expect(await site.purged(pages, stamp)).toEqual([]);
  expect(await site.purged(pages, query("UPDATE wp_yoast_indexable SET title = 'Start'"))).toEqual(['any']);
});

it('spares every page when Redirection counts a hit', async () => {
  await site.quietly(`${query('CREATE TABLE wp_redirection_items (id INT PRIMARY KEY, url TEXT, last_count INT)')};
    ${query("INSERT INTO wp_redirection_items VALUES (1, 'regex', 0)")};`);
  const pages = { any: `count(${query("SELECT * FROM wp_redirection_items WHERE url IN ('/a/', 'regex')")})` };
  expect(await site.purged(pages, query('UPDATE wp_redirection_items SET last_count = 1'))).toEqual([]);
  expect(await site.purged(pages, query("UPDATE wp_redirection_items SET url = '/b/'"))).toEqual(['any']);
});

describe('Polylang', () => {
  it('is told that there is a cache', async () => {
    expect(await site.quietly(`return apply_filters('pll_is_cache_active', false);`)).toBe(true);
  });

  it('purges the switcher when a language gets its first post, and not its second', async () => {
    await site.quietly(`wp_insert_term('French', 'language');`);
    const languages = `get_terms(['taxonomy' => 'language', 'hide_empty' => false])`;
    const pages = { switcher: `array_map(fn($term) => $term->count > 0, ${languages})` };
    const translate = (id) =>
      `wp_set_object_terms(${id}, 'French', 'language'); delete_transient('pll_languages_list')`;
    expect(await site.purged(pages, translate(106))).toEqual(['switcher']);
    expect(await site.purged(pages, translate(107))).toEqual([]);
  });
});

it('lets a render see the stylesheet of Elementor that another has just stored', async () => {
  const race = `[get_post_meta(108, '_elementor_css'),
    $wpdb->dbh->query("INSERT INTO wp_postmeta (post_id, meta_key, meta_value) VALUES (108, '_elementor_css', 'file')"),
    update_post_meta(108, '_elementor_css', 'file'), get_post_meta(108, '_elementor_css', true)][3]`;
  expect((await visit(site.wp, showing(race))).content).toContain('"file"');
});

it('lets Redis Object Cache find the methods of its drop-in', async () => {
  const answers = await site.quietly(`
    $original = $GLOBALS['wp_object_cache'];
    $cache = &$GLOBALS['wp_object_cache'];
    $cache = new class {
      public $diagnostics = ['client' => 'PhpRedis'];
      function info() { return 'hits'; }
      function redis_instance() { return 'connection'; }
      function redis_status() { return true; }
      function redis_version() { return '7'; }
    };
    PurgeSidecar\\Cache\\CacheProxy::onWrite('strval');
    $ask = fn($method) => method_exists($cache, $method) ? $cache->$method() : null;
    $answers = [$cache instanceof PurgeSidecar\\Cache\\CacheProxy,
      ...array_map($ask, ['info', 'redis_instance', 'redis_status', 'redis_version']),
      property_exists($cache, 'diagnostics') ? $cache->diagnostics['client'] : null];
    $cache = $original;
    return $answers;`);
  expect(answers).toEqual([true, 'hits', 'connection', true, '7', 'PhpRedis']);
});
