// The headers of each kind of response, through PHP-FPM and an nginx with its default buffers.
import { afterEach, describe, expect, it } from 'vitest';
import { PLUGIN } from '../support/wordpress.ts';
import { purgedBy, tagsOf, useFilledSite, visit } from './support/crawler.ts';

const site = useFilledSite({
  server: 'fpm',
  muPlugins: {
    quirks: `
      add_action('wp_head', function () {
        if (isset($_GET['flush'])) { ob_flush(); flush(); }
        if (isset($_GET['flush-only'])) flush();
        if (isset($_GET['discard'])) while (ob_get_level()) ob_end_clean();
        if (isset($_GET['header'])) header($_GET['header']);
        if (isset($_GET['custom'])) purge_sidecar_add_tags(array_map(fn($n) => "Stock $n", range(1, $_GET['custom'])));
      });
      add_action('wp_footer', function () {
        if (isset($_GET['late'])) echo get_option("late_$_GET[late]");
        if (isset($_GET['long'])) echo str_repeat(' ', 5 << 20), get_option('late_long');
        foreach (isset($_GET['all']) ? get_posts(['numberposts' => -1]) : [] as $post) echo "$post->post_excerpt\\n";
      });
      add_action('template_redirect', fn() => isset($_GET['sizeable']) && print str_repeat(' ', 3 << 20));
      add_filter('purge_sidecar_response_tags', fn($tags) => isset($_GET['filtered']) ? ['by-filter'] : $tags);`,
  },
});
const tagsAt = async (path, options?) => tagsOf(await site.wp.request(path, options));

afterEach(() => {
  site.wp.define({ PURGE_SIDECAR_EDGE_TTL: undefined, PURGE_SIDECAR_TAG_PREFIX: undefined });
});

async function purgedAfter(code: string) {
  site.sidecar.reset();
  await site.wp.php(code);
  await expect.poll(() => site.sidecar.events()).not.toEqual([]);
  return purgedBy(site.sidecar.events()).tags;
}

async function expectRefreshed(path: string, edit: string) {
  const before = await visit(site.wp, path);
  const purged = await purgedAfter(edit);
  expect((await visit(site.wp, path)).content === before.content).toBe(false);
  expect(purged).not.toContain('site');
  expect(before.tags.filter((tag) => purged.includes(tag))).not.toEqual([]);
}

describe('base tags', () => {
  it.each([
    ['/', 'template:home post:124 widget:sidebar-1 menu:9 option:blogname'],
    ['/entry-102/', 'template:single post:102 author:2 term:2'],
    ['/entry-201/', 'template:page post:201'],
    ['/category/news/', 'template:category template:archive term:2'],
    ['/tag/red/', 'template:tag'],
    ['/genre/crime/', 'template:tax post:160'],
    ['/author/ann/', 'template:archive author:2'],
    ['/?s=body', 'template:search'],
    ['/nothing-here/', 'template:404 unresolved'],
    ['/author/nobody/', 'template:404 authors'],
    ['/?p=102', 'post:102 unresolved'],
    ['/feed/', 'feed post:124'],
    ['/wp-sitemap.xml', 'sitemap'],
    ['/robots.txt', 'option:blog_public'],
    ['/wp-json/wp/v2/posts/102', 'post:102'],
  ])('%s has %s', async (path, tags) => {
    const menu = await site.wp.php(`return wp_get_nav_menu_object('main')->term_id;`);
    const response = await site.wp.request(path);
    expect(tagsOf(response)).toEqual(expect.arrayContaining(['site', ...tags.replace(':9', `:${menu}`).split(' ')]));
    expect(tagsOf(response)).not.toContain('any');
    expect(response.headers.get('cache-tag')).toBe(tagsOf(response).join(','));
  });

  it('all carry the prefix of a site that shares its cache', async () => {
    const plain = await tagsAt('/robots.txt');
    site.wp.define({ PURGE_SIDECAR_TAG_PREFIX: 'shop' });
    expect(await tagsAt('/robots.txt')).toEqual(plain.map((tag) => `shop:${tag}`));
  });
});

it('sends no tags to a logged-in user, nor for a preview, the admin screens or a POST', async () => {
  const { cookie, restNonce } = await site.wp.login();
  const headers = { cookie, 'x-wp-nonce': restNonce };
  for (const path of ['/', '/?p=150&preview=true', '/wp-admin/profile.php', '/wp-json/wp/v2/posts']) {
    expect(await tagsAt(path, { headers })).toEqual([]);
  }
  expect(await tagsAt('/wp-login.php')).toEqual([]);
  expect(await tagsAt('/', { method: 'POST' })).toEqual([]);
});

it('answers a feed in full, since WordPress would call it unmodified after any edit but that of a post', async () => {
  const etag = (await site.wp.request('/feed/')).headers.get('etag');
  expect((await site.wp.request('/feed/', { headers: { 'if-none-match': etag } })).status).toBe(200);
});

describe('custom tags', () => {
  it('come from the function and from the filter', async () => {
    expect(await tagsAt('/entry-201/?custom=1&filtered')).toEqual(expect.arrayContaining(['stock_201', 'by-filter']));
  });

  it('still purge a page that has too many of them', async () => {
    const tags = await tagsAt('/entry-201/?custom=80');
    const purged = await purgedAfter(`purge_sidecar_purge_tags(['Stock 80']);`);
    expect(tags.length).toBeLessThanOrEqual(50);
    expect(tags.filter((tag) => purged.includes(tag))).not.toEqual([]);
  });
});

describe('the edge lifetime', () => {
  it.each([
    ['/', {}, 'max-age=0, s-maxage=600'],
    ['/nothing-here/', {}, 'max-age=0, s-maxage=600'],
    ['/?header=Cache-Control:max-age=5', {}, 'max-age=5, s-maxage=600'],
    ['/?header=Cache-Control:private', {}, 'private, no-store'],
    ['/?header=Cache-Control:s-maxage=5', {}, 's-maxage=5'],
    ['/?header=Set-Cookie:a=b', {}, 'private, no-store'],
    ['/', { cookie: 'wp-postpass_1=x' }, 'private, no-store'],
  ])('of %s with %j is %s', async (path, headers, expected) => {
    site.wp.define({ PURGE_SIDECAR_EDGE_TTL: 600 });
    expect((await site.wp.request(path, { headers })).headers.get('cache-control')).toBe(expected);
  });

  it('is off by default', async () => {
    expect((await site.wp.request('/')).headers.get('cache-control')).toBeNull();
  });
});

it('holds responses of up to 4 MB once the site has sent one over 512 KB', async () => {
  await site.quietly(`$wpdb->query("DELETE FROM $wpdb->options WHERE option_name LIKE 'purge_sidecar_interests%'");`);
  expect((await visit(site.wp, '/entry-201/?sizeable')).tags).toContain('any');
  expect((await visit(site.wp, '/entry-202/?sizeable')).tags).not.toContain('any');
});

it('does not tie a page to the date settings that WordPress reads for its scripts', async () => {
  const [undated, dated] = [await tagsAt('/nothing-here/'), await tagsAt('/')];
  const purged = await purgedAfter(`update_option('date_format', 'j.n.Y');`);
  expect(dated.filter((tag) => purged.includes(tag))).not.toEqual([]);
  expect(undated.filter((tag) => purged.includes(tag))).toEqual([]);
});

describe('output that leaves early', () => {
  it.each([
    ['flush&late=a', 'late_a'],
    ['flush-only&late=b', 'late_b'],
    ['discard&late=c', 'late_c'],
    ['long', 'late_long'],
  ])('(%s) is purged by a change to what it read afterwards', (query, option) =>
    expectRefreshed(`/entry-201/?${query}`, `update_option('${option}', 'Changed');`),
  );
});

it('changes no byte of any page', async () => {
  const contents = async () => new Map([...(await site.crawl())].map(([path, { content }]) => [path, content]));
  const watched = await contents();
  await site.wp.php(`deactivate_plugins('${PLUGIN}');`);
  expect(await tagsAt('/')).toEqual([]);
  const plain = await contents();
  await site.wp.activate();
  expect(watched).toEqual(plain);
});

it('keeps a list of 3,500 posts within the budget, and refreshes it for an edit to the last', async () => {
  await site.quietly(`
    $wpdb->query("INSERT INTO $wpdb->posts (ID, post_title, post_name, post_date, post_content, post_excerpt, to_ping,
      pinged, post_content_filtered) SELECT seq, seq, seq, '2010-01-01' - INTERVAL seq HOUR, '', seq, '', '', ''
      FROM seq_10001_to_13500");`);
  const path = `/entry-201/?all&header=X-Policy:${'x'.repeat(2500)}`;
  const { content, tags } = await visit(site.wp, path);
  expect(content).toMatch(/^200\n.*^13500$/ms);
  expect(tags.length).toBeLessThanOrEqual(50);
  expect(tags).toContain('post:201');
  expect(tags).not.toContain('any');
  await expectRefreshed(path, `wp_update_post(['ID' => 13500, 'post_excerpt' => 'Changed']);`);
});
