// How long a response may be kept. Each case is a few lines of a theme, and the range that its lifetime must be in.
import { cpSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { useSite } from '../plugin/support/site.ts';

const [HOUR, DAY, WEEK] = [3600, 86_400, 604_800];
const FULL = [WEEK, WEEK];
const BRIEF = [30, 30];
const TODAY = [30, DAY];
const about = (seconds: number) => [seconds - 20, seconds + 1];

const meta = (value: string) => `get_posts(['meta_key' => 'starts', 'meta_compare' => '>', 'meta_value' => ${value}]);`;
const after = (date: string) => `get_posts(['date_query' => ['after' => '${date}']]);`;

const CASES: [string, string, number[]][] = [
  ['nothing that ages', '', FULL],
  ['a nonce in a field', `wp_nonce_field('send');`, [6 * HOUR, 12 * HOUR]],
  ['a nonce in a header', `header('X-Form: ' . wp_create_nonce('send'));`, [6 * HOUR, 12 * HOUR]],
  ['a nonce in base64', `echo base64_encode('n=' . wp_create_nonce('send') . ';');`, [6 * HOUR, 12 * HOUR]],
  ['a short-lived nonce', `add_filter('nonce_life', fn() => 40); echo wp_create_nonce('send');`, [10, 20]],
  ["a plugin's own nonce", `echo md5(wp_nonce_tick() . 'send');`, [6 * HOUR, 12 * HOUR]],
  ['a nonce that is not printed', `wp_create_nonce('send'); wp_verify_nonce('x', 'send');`, FULL],
  ['a transient that it fills', `get_transient('filled') || set_transient('filled', 1, 900);`, about(900)],
  ['a transient filled earlier', `echo get_transient('rate');`, [HOUR - 600, HOUR + 1]],
  ['a site transient', `echo get_site_transient('rates');`, [HOUR - 600, HOUR + 1]],
  ['a transient about to expire', `get_transient('brief') || set_transient('brief', 1, 5);`, BRIEF],
  ['a transient that never expires', `echo get_transient('lasting');`, FULL],
  ['a transient that is missing', `echo get_transient('missing');`, FULL],
  ['a transient that the owner ignores', `echo get_transient('ignored');`, FULL],
  ['a query against time()', meta('time()'), BRIEF],
  ['a query against the local time', meta(`current_time('mysql')`), BRIEF],
  ['a query against a rounded time', meta(`gmdate('Y-m-d H:i')`), [30, DAY]],
  ['a query against today', meta(`current_time('Ymd')`), TODAY],
  ['a query of the last week', after('1 week ago'), [30, DAY]],
  ['a query of this day in other years', `get_posts(['day' => current_time('j')]);`, TODAY],
  ['SQL with NOW()', `$wpdb->get_var("SELECT ID FROM $wpdb->posts WHERE post_date < NOW()");`, BRIEF],
  ['SQL with CURDATE()', `$wpdb->get_var("SELECT ID FROM $wpdb->posts WHERE post_date < CURDATE()");`, [30, 900]],
  ['a query against a fixed date', after('2012-01-01 10:00:00'), FULL],
  ['a search for "now()"', `get_posts(['s' => 'now()']);`, FULL],
  ['"5 mins ago"', 'echo human_time_diff(time() - 300);', BRIEF],
  [
    '"3 days ago"',
    `echo human_time_diff(current_time('timestamp') - 73 * 3600, current_time('timestamp'));`,
    about(11 * HOUR),
  ],
  ['"in 2 hours"', 'echo human_time_diff(time() + 7800);', about(600)],
  ['the time between two dates', 'echo human_time_diff(1000, 5000);', FULL],
  ['a calendar', 'get_calendar();', TODAY],
  [
    'comments that close with age',
    `add_filter('pre_option_close_comments_for_old_posts', fn() => 1);
    add_filter('pre_option_close_comments_days_old', fn() => 2);
    comments_open(1);`,
    [2 * DAY - 600, 2 * DAY + 1],
  ],
  ['two limits', 'purge_sidecar_limit_lifetime(70); purge_sidecar_limit_lifetime(900);', [70, 70]],
  ['a limit by the filter', `add_filter('purge_sidecar_lifetime', fn() => 80);`, [80, 80]],
  ['a limit above its own header', `header('Cache-Control: s-maxage=5'); purge_sidecar_limit_lifetime(70);`, [5, 5]],
];

const CACHED_ENTRIES: typeof CASES = [
  ['an entry that expires', `wp_cache_get('price', 'shop');`, [HOUR - 600, HOUR + 1]],
  ['an entry that it adds', `wp_cache_get('new', 'shop') || wp_cache_add('new', 1, 'shop', 900);`, about(900)],
  ['an entry that never expires', `wp_cache_get('name', 'shop');`, FULL],
];

const THEME = `
  add_filter('purge_sidecar_ignore_write', fn($ignore, $name) => $ignore || $name === '_transient_ignored', 10, 2);
  add_action('init', fn() => get_transient('licence') . wp_cache_get('licence', 'shop'));
  add_action('wp_footer', function () {
    global $wpdb;
    eval(rawurldecode(wp_unslash($_SERVER['HTTP_X_THEME'] ?? '')));
  });
  add_filter('purge_sidecar_integrations', fn($all) => [...$all, new class implements PurgeSidecar\\Integrations\\Integration {
    public function isActive(): bool { return true; }
    public function register(PurgeSidecar\\Ledger\\Rules $rules): void { $rules->recompute('cache:memo:*'); }
  }]);`;

describe.each([
  ['no object cache', false],
  ['a persistent object cache', true],
])('with %s', (_name, objectCache) => {
  const site = useSite({ muPlugins: { theme: THEME } });
  const render = (code: string) =>
    site.wp.request('/sample-page/', { headers: { 'x-theme': encodeURIComponent(code) } });
  const controlOf = async (code: string) => (await render(code)).headers.get('cache-control');

  beforeAll(async () => {
    if (objectCache) {
      const content = join(site.wp.root, 'wp-content');
      mkdirSync(join(content, 'object-cache'));
      cpSync(new URL('support/object-cache.php', import.meta.url), join(content, 'object-cache.php'));
    }
    await site.wp.php(`
      update_option('timezone_string', 'Asia/Kolkata');
      foreach (['rate', 'licence', 'ignored'] as $name) set_transient($name, 1, 3600);
      set_site_transient('rates', 1, 3600);
      set_transient('lasting', 1);
      wp_cache_set('price', 1, 'shop', 3600);
      wp_cache_set('licence', 1, 'shop', 3600);
      wp_cache_set('name', 1, 'shop');`);
  });
  beforeEach(() => site.wp.define({ PURGE_SIDECAR_EDGE_TTL: WEEK }));

  it.each(objectCache ? [...CASES, ...CACHED_ENTRIES] : CASES)('a page with %s', async (_what, code, [least, most]) => {
    await render(code);
    const seconds = Number(/s-maxage=(\d+)/.exec(await controlOf(code))[1]);
    expect(seconds).toBeGreaterThanOrEqual(least);
    expect(seconds).toBeLessThanOrEqual(most);
  });

  it('limits a page with the edge lifetime off, and overrules longer headers', async () => {
    site.wp.define({ PURGE_SIDECAR_EDGE_TTL: 0 });
    expect(await controlOf('purge_sidecar_limit_lifetime(70);')).toBe('max-age=0, s-maxage=70, must-revalidate');
    expect(await controlOf('purge_sidecar_limit_lifetime(9000000);')).toContain(`s-maxage=${WEEK},`);
    const { headers } = await render(`purge_sidecar_limit_lifetime(70, "caf\\xc3\\xa9\\n");
      header('Cache-Control: public, max-age=900, stale-while-revalidate=60'); header('CDN-Cache-Control: max-age=900');`);
    expect(headers.get('cache-control')).toBe('public, max-age=70, s-maxage=70, must-revalidate');
    expect(headers.get('cdn-cache-control')).toBeNull();
    expect(headers.get('x-cache-reason')).toBe('caf???');
  });

  it.runIf(objectCache)('has an entry that an integration names made afresh, and keeps the page for long', async () => {
    await site.wp.php(`wp_cache_set('title', 'Old', 'memo', 300);`);
    const response = await render(`wp_cache_get('title', 'memo') || wp_cache_set('title', 'New', 'memo', 300);
      echo 'Title: ', wp_cache_get('title', 'memo');`);
    expect(await response.text()).toContain('Title: New');
    expect(response.headers.get('cache-control')).toBe(`max-age=0, s-maxage=${WEEK}`);
  });
});
