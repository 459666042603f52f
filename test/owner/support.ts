// An owner with the dashboard and wp-admin open, on a real WordPress behind a real Varnish.
import type { Page } from 'playwright-core';
import { afterEach, beforeAll, expect } from 'vitest';
import { cli } from '../cli/support.ts';
import { signedInPage } from '../dashboard/support.ts';
import { openPage, startBrowser } from '../support/browser.ts';
import { type CachedSite, type CachedSiteOptions, startCachedSite } from '../support/cached-site.ts';

export const PLUGIN_PAGE = '/wp-admin/options-general.php?page=purge-sidecar';

export function useOwner(options?: CachedSiteOptions) {
  const owner = {
    site: undefined as CachedSite,
    dashboard: undefined as Page,
    wordpress: undefined as Page,
    open: (path: string) => owner.wordpress.goto(owner.site.url + path),
    command: (...args: string[]) => cli(args, owner.site.sidecar.env),
    /** Clicks a link or button in WordPress, and waits for the page that follows. */
    follow: (locator) => Promise.all([owner.wordpress.waitForEvent('load'), locator.click()]),
    /** Its scripts are not run: their HTTPS check hangs for 10 s, and ends in a later test with this one's settings. */
    async siteHealth() {
      const html = await (await owner.wordpress.request.get(`${owner.site.url}/wp-admin/site-health.php`)).text();
      const { site_status } = JSON.parse(html.match(/var SiteHealth = (.*);/)[1]);
      return site_status.direct.find(({ test }) => test === 'purge_sidecar');
    },
  };
  let problems: string[];

  beforeAll(async () => {
    const [site, browser] = await Promise.all([startCachedSite(options), startBrowser()]);
    await site.wp.php(`wp_update_user(['ID' => 1, 'display_name' => 'Ann']);`);
    // Otherwise a script in wp-admin stores this setting, which every page reads, at a time of its own choosing.
    await site.wp.php(`update_site_option('can_compress_scripts', 1);`);
    await site.settled();
    owner.site = site;
    ({ page: owner.dashboard, problems } = await signedInPage(browser, `${site.sidecar.url}/`));
    ({ page: owner.wordpress } = await openPage(browser, { hasTouch: true }));
    const cookies = (await site.wp.login()).cookie.split('; ').map((pair) => pair.split('='));
    await owner.wordpress.context().addCookies(cookies.map(([name, value]) => ({ name, value, url: site.url })));
    await owner.open('/wp-admin/edit.php');
    return () => Promise.all([browser.close(), site.stop()]);
  });
  afterEach(() => {
    expect(problems).toEqual([]);
    expect(owner.site.wp.errorLog()).not.toMatch(/purge.sidecar/i);
  });
  return owner;
}
