// Which responses are kept out of every shared cache.
import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, expect, it } from 'vitest';
import { BYPASS } from '../../src/purge/bypass.ts';
import { useSite } from '../plugin/support/site.ts';
import { purgedBy, tagsOf } from './support/crawler.ts';

const site = useSite({
  muPlugins: {
    quirks: `
      $quirk = $_GET['quirk'] ?? '';
      add_action('plugins_loaded', fn() => $quirk === 'mobile-at-boot' && wp_is_mobile());
      $quirk === 'enclosed' && ob_start(fn($html) => $html . get_option('asset_host'));
      $quirk === 'enclosed-constant' && ob_start(fn($html) => define('DONOTCACHEPAGE', true) ? $html : '');
      add_action('wp_head', fn() => $quirk === 'flush' && flush());
      add_action('shutdown', fn() => $quirk === 'late-constant' && define('DONOTCACHEPAGE', true), 0);
      add_filter('purge_sidecar_lifetime', fn($seconds) => isset($_GET['trusted']) ? null : $seconds);
      add_action('wp_footer', function () use ($quirk) {
        global $wpdb;
        echo get_option($_GET['reads'] ?? 'blogname');
        foreach ((array) ($_GET['header'] ?? []) as $header) header($header);
        if ($quirk === 'constant') define('DONOTCACHEPAGE', true);
        if ($quirk === 'false-constant') define('DONOTCACHEPAGE', false);
        if ($quirk === 'session') session_start(['use_cookies' => 0, 'cache_limiter' => '', 'read_and_close' => 1]);
        if ($quirk === 'mobile') wp_is_mobile();
        if ($quirk === 'mobile-in-core') { wp_plupload_default_settings(); did_filter('wp_is_mobile') || header('Cache-Control: untested'); }
        if ($quirk === 'quiet-failure') $wpdb->suppress_errors() + $wpdb->query('SELECT missing') + $wpdb->query('SELECT 1');
        if ($quirk === 'pause') {
          touch(ABSPATH . 'paused');
          while (!@unlink(ABSPATH . 'resume')) usleep(10000);
        }
      });`,
  },
});
const ledger = () =>
  site.quietly(`return $wpdb->get_col("SELECT option_value FROM $wpdb->options WHERE option_name LIKE 'purge_sidecar%1%'
    AND option_name NOT LIKE '%last%'");`);
const cacheControl = async (path, headers = {}) =>
  (await site.wp.request(path, { headers })).headers.get('cache-control');

describe.each([0, 600])('with an edge lifetime of %i', (ttl) => {
  const shared = ttl ? 'max-age=0, s-maxage=600' : null;
  beforeEach(() => site.wp.define({ PURGE_SIDECAR_EDGE_TTL: ttl }));

  it.each([
    ['quirk=constant', {}, 'DONOTCACHEPAGE'],
    ['quirk=late-constant', {}, 'DONOTCACHEPAGE'],
    ['header=Cache-Control:private', {}, 'private or no-store'],
    ['header=Cache-Control:max-age=60,No-Store', {}, 'private or no-store'],
    ['header=CDN-Cache-Control:no-store', {}, 'private or no-store'],
    ['header[]=Set-Cookie:a=b&header[]=Surrogate-Control:max-age=99', {}, 'sets a cookie'],
    ['quirk=session', {}, 'session'],
    ['header=Cart-Token:abc', {}, 'session'],
    ['quirk=quiet-failure', {}, 'query failed'],
    ['quirk=mobile', {}, 'wp_is_mobile'],
    ['quirk=mobile-at-boot', {}, 'wp_is_mobile'],
    ['unapproved=1', {}, 'held comment'],
    ['', { cookie: 'a=b; wp_woocommerce_session_1=x' }, 'personal cookie'],
    ['', { 'cart-token': 'abc' }, 'cart-token'],
  ])('?%s with %j is private, has only the site tag, and stays out of the ledger', async (query, sent, reason) => {
    const before = await ledger();
    const response = await site.wp.request(`/?reads=only_here&${query}`, { headers: sent });
    expect(response.headers.get('cache-control')).toBe('private, no-store');
    expect(response.headers.get('x-cache-reason')).toContain(reason);
    expect(response.headers.get('surrogate-control')).toBeNull();
    expect(tagsOf(response)).toEqual(['site']);
    expect(await ledger()).toEqual(before);
  });

  it.each([
    ['', { 'user-agent': 'Mozilla/5.0 (iPhone) Mobile' }],
    ['', { cookie: '_ga=1; wordpress_test_cookie=x' }],
    ['quirk=false-constant', {}],
    ['quirk=mobile-in-core', {}],
    ['quirk=mobile&header=Vary:User-Agent', {}],
    ['quirk=enclosed', {}],
    ['quirk=flush&trusted', {}],
  ])('?%s with %j is shared', async (query, sent) => {
    expect(await cacheControl(`/?${query}`, sent)).toBe(shared);
  });

  it.each(['flush', 'enclosed-constant'])('does not share a page after %s', async (quirk) => {
    expect(await cacheControl(`/?quirk=${quirk}`)).toBe('private, no-store');
  });

  it("does not take WordPress's own header on a 404 for a ban", async () => {
    expect(tagsOf(await site.wp.request('/nothing/'))).toContain('template:404');
  });
});

it('knows the same cookies and headers as the edges', async () => {
  const lists = await site.wp.php(
    `return (new ReflectionClass(PurgeSidecar\\Response\\Sharing::class))->getConstants();`,
  );
  expect(lists).toEqual({ COOKIES: BYPASS.cookies, HARMLESS_COOKIES: BYPASS.harmlessCookies, HEADERS: BYPASS.headers });
});

it('purges a page for an option that only an enclosing buffer reads', async () => {
  const tags = tagsOf(await site.wp.request('/?quirk=enclosed'));
  await site.wp.php(`update_option('asset_host', 'new.example');`);
  expect(purgedBy(site.sidecar.events()).tags.filter((tag) => tags.includes(tag))).not.toEqual([]);
});

describe('a render', () => {
  async function cacheControlAround(query: string, write: string) {
    const rendering = cacheControl(`/?quirk=pause&${query}`);
    const paused = join(site.wp.root, 'paused');
    await expect.poll(() => existsSync(paused)).toBe(true);
    rmSync(paused);
    // Not through the web server, whose one busy worker may have accepted this request too.
    await site.wp.cli(write).exited;
    writeFileSync(join(site.wp.root, 'resume'), '');
    return rendering;
  }
  beforeEach(async () => {
    site.wp.define({ PURGE_SIDECAR_EDGE_TTL: 600 });
    await site.wp.request('/');
  });

  it('that overlaps an edit is not kept, and the next one is', async () => {
    expect(await cacheControlAround('reads=blogname', `wp_update_post(['ID' => 1, 'post_title' => 'New']);`)).toBe(
      'private, no-store',
    );
    expect(await cacheControl('/')).toBe('max-age=0, s-maxage=600');
  });

  it('that is the first to read a value is not kept if that changed meanwhile, although nothing was purged', async () => {
    expect(await cacheControlAround('reads=first', `update_option('first', 1);`)).toBe('private, no-store');
    expect(site.sidecar.events()).toEqual([]);
  });

  it('that overlaps only a write that no page shows is kept', async () => {
    expect(await cacheControlAround('reads=blogname', `update_option('unread', 1);`)).toBe('max-age=0, s-maxage=600');
  });
});
