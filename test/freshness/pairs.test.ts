// One read and one edit at a time, for the cases that are too many or too peculiar for the crawl.
import { readFileSync } from 'node:fs';
import { beforeEach, describe, expect, it } from 'vitest';
import { purgedBy, useFilledSite, visit } from './support/crawler.ts';

const source = readFileSync(new URL('support/pairs.php', import.meta.url), 'utf8');
const NAMES = [...source.matchAll(/^ {4}'([\w-]+)' => \[$/gm)].map(([, name]) => name);

describe.each([
  ['no object cache', false],
  ['a persistent object cache', true],
])('with %s', (_name, objectCache) => {
  const site = useFilledSite({
    objectCache,
    muPlugins: {
      quirks: `
        add_filter('template_include', function ($t) {
          if (isset($_GET['toggle'])) { update_option('opening_hours', $_GET['toggle']); wp_redirect('/'); exit; }
          return $t;
        }, 1);
        add_action('wp_footer', fn() => is_404() && print get_post(4100)->post_content ?? '');
        add_action('init', fn() => isset($_GET['banner']) && update_option('opening_hours', $_GET['banner']));`,
    },
  });

  // What one case has read would make the next one's writes count.
  beforeEach(async () => {
    await site.quietly(`
      $wpdb->query("DELETE FROM $wpdb->options WHERE option_name REGEXP '^purge_sidecar_(profile|interests)'");
      wp_cache_flush();`);
  });

  /** The page kept is a second render, whose reads were answered by whatever caches the first one filled. */
  async function expectRefreshed(path: string, edit: () => Promise<unknown>) {
    await visit(site.wp, path);
    const kept = await visit(site.wp, path);
    site.sidecar.reset();
    await edit();
    const { tags } = purgedBy(site.sidecar.events());
    expect((await visit(site.wp, path)).content).not.toBe(kept.content);
    expect(kept.tags.filter((tag) => tags.includes(tag) && !['site', 'any'].includes(tag))).not.toEqual([]);
  }

  it.for(NAMES)('refreshes the page that reads %s', async (name, { onTestFinished }) => {
    const pair = (code: string) =>
      site.fixture(`$pair = (require WPMU_PLUGIN_DIR . '/fixture/pairs.php')['${name}']; ${code}`);
    const { max_tags } = await pair(`($pair['arrange'] ?? 'time')(); return $pair;`);
    site.wp.define({ PURGE_SIDECAR_MAX_TAGS: max_tags });
    onTestFinished(() => site.wp.define({ PURGE_SIDECAR_MAX_TAGS: undefined }));
    await expectRefreshed(`/pair/${name}`, () => pair(`$pair['edit']();`));
  });

  it.each([
    ['a 404 that shows a private page', '/nothing/', `wp_update_post(['ID' => 4100, 'post_content' => 'Search'])`],
    ['a 404 at a slug that a post is said to have had', '/former/', `add_post_meta(115, '_wp_old_slug', 'former')`],
    [
      'the link to replies that are held',
      '/wp-json/wp/v2/comments/4',
      `wp_insert_comment(['comment_post_ID' => 110, 'comment_parent' => 4, 'comment_approved' => 0])`,
    ],
    [
      'the count of revisions',
      '/wp-json/wp/v2/posts/116',
      `Fixture\\rest('POST', 'posts/116/autosaves', ['content' => 'Typing'])`,
    ],
    ['the redirect from that slug', '/former/', `delete_post_meta(115, '_wp_old_slug')`],
    [
      'an archive whose address a page takes',
      '/sport/',
      `Fixture\\add(4110, ['post_type' => 'page', 'post_name' => 'sport'])`,
    ],
  ])('refreshes %s', async (_what, path, edit) => {
    await site.fixture(`
      get_post(4100) || Fixture\\add(4100, ['post_type' => 'page', 'post_status' => 'private']);
      $GLOBALS['wp_rewrite']->set_permalink_structure('${path === '/sport/' ? '/%category%' : ''}/%postname%/');
      delete_option('rewrite_rules');`);
    await expectRefreshed(path, () => site.fixture(`${edit};`));
  });

  it('takes a write for an edit when an early template filter made it and redirected', async () => {
    await expectRefreshed('/probe/option', () => site.wp.request('/?toggle=Shut'));
  });

  it("takes a write for an edit when a user's link with a nonce made it", async () => {
    const { cookie } = await site.wp.login();
    await expectRefreshed('/probe/option', () =>
      site.wp.request('/?banner=Closed&_wpnonce=1', { headers: { cookie } }),
    );
    site.sidecar.reset();
    await site.wp.request('/?banner=Open&_wpnonce=1');
    expect(site.sidecar.events()).toEqual([]);
  });
});
