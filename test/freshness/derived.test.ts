// Caches that plugins derive from content, writes that visits make, and what the ledger keeps of both.
import { describe, expect, it } from 'vitest';
import { visit } from './support/crawler.ts';
import { showing, useShows } from './support/shows.ts';

const HABITS = `
  function kept($name, $make) {
    if (false === $value = get_transient($name)) set_transient($name, $value = $make(), DAY_IN_SECONDS);
    return $value;
  }
  add_filter('purge_sidecar_integrations', fn($all) => [...$all, new class implements PurgeSidecar\\Integrations\\Integration {
    public function isActive(): bool { return true; }
    public function register(PurgeSidecar\\Ledger\\Rules $rules): void { $rules->recompute('_transient_loop_*'); }
  }]);
  add_action('init', function () {
    if (isset($_GET['stamp'])) update_option('stamp', microtime());
    if (isset($_GET['go'])) { wp_redirect('/', (int) $_GET['go']); exit; }
  });`;

describe.each([
  ['no object cache', false],
  ['a persistent object cache', true],
])('with %s', (_name, objectCache) => {
  const site = useShows({ objectCache, muPlugins: { habits: HABITS } });
  const get = (path: string) => () => site.wp.request(path);
  const personally = (code: string) => get(showing(`[define('DONOTCACHEPAGE', true), ${code}]`));

  describe('a transient', () => {
    it('that is named after a post purges only its own readers', async () => {
      const related = (id) => `[get_the_title(${id}), kept('related_${id}', fn() => 1)]`;
      const pages = { first: related(101), second: related(102) };
      expect(await site.purged(pages, `delete_transient('related_102')`)).toEqual(['second']);
      const sweep = `$wpdb->query("DELETE FROM wp_options WHERE option_name LIKE '_transient_related_%'")`;
      expect(await site.purged(pages, sweep)).toEqual(['first', 'second']);
    });

    it('that is filled after a miss purges only the pages that did without it', async () => {
      const lose = `$wpdb->dbh->query("DELETE FROM wp_options WHERE option_name = '_transient_rates'");
        wp_cache_delete('rates', 'transient');`;
      const pages = { filling: `kept('rates', fn() => 7)` };
      expect(await site.purged(pages, `${lose} kept('rates', fn() => 7)`)).toEqual([]);
      expect(await site.purged(pages, `set_transient('rates', 8)`)).toEqual(['filling']);
      await site.quietly(lose);
      expect(await site.purged({ waiting: `get_transient('rates')` }, `kept('rates', fn() => 9)`)).toEqual(['waiting']);
    });

    it.runIf(objectCache)('that is changed after it was filled purges its readers', async () => {
      const change = `wp_cache_delete('fees', 'transient'); kept('fees', fn() => 7); set_transient('fees', 8)`;
      expect(await site.purged({ fees: `kept('fees', fn() => 7)` }, change)).toEqual(['fees']);
    });

    it('that an integration has recomputed is followed by its source instead', async () => {
      const pages = { loop: `kept('loop_1', fn() => get_post(103)->post_excerpt)` };
      expect(await site.purged(pages, `delete_transient('loop_1')`)).toEqual([]);
      expect(await site.purged(pages, `wp_update_post(['ID' => 103, 'post_excerpt' => 'Fresh'])`)).toEqual(['loop']);
      expect((await visit(site.wp, showing(pages.loop))).content).toContain('Fresh');
    });
  });

  describe('a write in a visit', () => {
    const boot = { boot: `get_option('stamp') && 0` };

    it('is no edit in a permanent redirect', async () => {
      expect(await site.purged(boot, get('/?stamp&go=301'))).toEqual([]);
      expect(await site.purged(boot, get('/entry-102?stamp'))).toEqual([]);
    });

    it('is one on a personal page or in a temporary redirect, unless shared views make it too', async () => {
      const stamp = personally(`update_option('stamp', microtime())`);
      expect(await site.purged(boot, stamp)).toEqual(['boot']);
      expect(await site.purged(boot, get('/?stamp&go=302'))).toEqual(['boot']);
      await site.wp.request('/entry-102/?stamp');
      expect(await site.purged(boot, stamp)).toEqual([]);
      expect(await site.purged(boot, get('/?stamp&go=302'))).toEqual([]);
    });

    it('reaches meta and caches when a payment is taken on a thank-you page', async () => {
      const pages = {
        stock: `get_post_meta(104, 'stock')`,
        counts: `kept('counts', fn() => 1)`,
        version: `get_transient('version')`,
      };
      await site.quietly(`set_transient('version', 1);`);
      const pay = `update_post_meta(104, 'stock', 0), delete_transient('counts'), set_transient('version', 2)`;
      expect(await site.purged(pages, personally(pay))).toEqual(['stock', 'counts', 'version']);
    });

    it('is none when a personal page only stores what it has computed', async () => {
      await site.quietly(`set_transient('scripts', 1);`);
      const pages = { boot: `get_transient('scripts') && 0` };
      expect(await site.purged(pages, personally(`set_transient('scripts', 2)`))).toEqual([]);
    });
  });

  describe('the ledger', () => {
    it("does not grow with orders' pages", async () => {
      await site.keep({ home: '/' });
      const before = await site.ledger();
      for (const id of [150, 151]) await personally(`get_post(${id}), get_option('order_of_' . chr(${id - 50}))`)();
      expect(await site.ledger()).toBe(before);
    });

    it('is emptied by a purge of the site, and fills again', async () => {
      await site.keep({ old: `get_option('retired')` });
      await site.wp.php('purge_sidecar_purge_everything();');
      expect(await site.ledger()).toBe('');
      expect(await site.purged({ old: `get_option('retired')` }, `update_option('retired', 1)`)).toEqual(['old']);
    });
  });
});
