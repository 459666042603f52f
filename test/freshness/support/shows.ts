// Pages that each show one PHP expression, and which of them an edit purges.
import { beforeEach, expect } from 'vitest';
import { purgedBy, useFilledSite, visit } from './crawler.ts';

const SHOW = `
  add_action('parse_request', function () {
    if (isset($_GET['show'])) {
      global $wpdb;
      apply_filters('template_include', '');
      echo json_encode(eval('return ' . wp_unslash($_GET['show']) . ';'));
      exit;
    }
  }, 0);`;

export const showing = (code: string) => `/?${new URLSearchParams({ show: code })}`;

export function useShows(options: Parameters<typeof useFilledSite>[0] = {}) {
  const site = useFilledSite({ ...options, muPlugins: { show: SHOW, ...options.muPlugins } });

  // What one test has read would make the next one's writes count.
  beforeEach(() => site.quietly('PurgeSidecar\\Ledger\\Ledger::forget(); wp_cache_flush();'));

  /** The second render of each, whose reads were answered by whatever caches the first one filled. */
  async function keep(pages: Record<string, string>) {
    const kept = new Map();
    for (const [name, code] of Object.entries(pages)) {
      const path = code.startsWith('/') ? code : showing(code);
      await visit(site.wp, path);
      kept.set(name, { path, ...(await visit(site.wp, path)) });
    }
    return kept;
  }

  /** The names of the pages that an edit purges. It fails if one of the others has changed. */
  async function purged(pages: Record<string, string>, edit: string | (() => Promise<unknown>)) {
    const kept = await keep(pages);
    site.sidecar.reset();
    await (typeof edit === 'string' ? site.fixture(`global $wpdb; ${edit};`) : edit());
    const { tags } = purgedBy(site.sidecar.events());
    const names = [];
    for (const [name, page] of kept) {
      if (page.tags.some((tag) => tags.includes(tag))) names.push(name);
      else expect((await visit(site.wp, page.path)).content, `"${name}" is stale`).toBe(page.content);
    }
    return names;
  }

  const ledger = (): Promise<string> =>
    site.quietly(`return implode('', $wpdb->get_col("SELECT option_value FROM $wpdb->options
      WHERE option_name REGEXP '^purge_sidecar_(profile|interests)' ORDER BY option_name"));`);

  return Object.assign(site, { keep, purged, ledger });
}
