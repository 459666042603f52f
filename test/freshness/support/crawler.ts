// An edge in miniature: it keeps every page with the tags it came with, until the collector's tags name one of them.
import { cpSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll } from 'vitest';
import { collect, eventSchema } from '../../../src/collector/collect.ts';
import { useSite } from '../../plugin/support/site.ts';
import type { WordPress, WordPressOptions } from '../../support/wordpress.ts';

const HERE = new URL('.', import.meta.url).pathname;

interface Edit {
  group: string;
  name: string;
  n: number;
}

const PATHS = [
  ...['/', '/page/2/', '/entry-102/', '/entry-104/', '/entry-110/', '/entry-120/', '/moved-0/', '/zebra-0/', '/?p=150'],
  ...['/entry-201/entry-202/entry-203/', '/entry-205/', '/category/news/', '/tag/red/', '/tag/fresh/', '/author/ann/'],
  ...['/zebr/', '/contact/', '/entry-205/entry-202/entry-203/', '/author/newcomer0/', '/tag/crimson-0/'],
  ...['/2020/02/', '/book/', '/?s=zebra', '/feed/', '/comments/feed/', '/entry-102/feed/', '/robots.txt'],
  ...[
    '/wp-sitemap.xml',
    '/wp-sitemap-posts-post-1.xml',
    '/wp-sitemap-posts-page-1.xml',
    '/wp-sitemap-taxonomies-post_tag-1.xml',
  ],
  ...['posts?_embed', 'posts/104', 'categories', 'users', 'comments'].map((route) => `/wp-json/wp/v2/${route}`),
];

export const tagsOf = (response: Response): string[] => response.headers.get('surrogate-key')?.split(' ') ?? [];

/** What the sidecar would purge for these events. */
export function purgedBy(events: unknown[]) {
  const changes = events.map((event) => collect(eventSchema.parse(event)));
  return { tags: changes.flatMap(({ tags }) => tags), urls: changes.flatMap(({ urls }) => urls ?? []) };
}

export async function visit(wp: WordPress, path: string) {
  const response = await wp.request(path);
  const { status, headers } = response;
  if (status >= 500) throw new Error(`${path}: ${status}\n${wp.errorLog()}`);
  const content = [status, headers.get('location'), headers.get('x-wp-total'), await response.text()].join('\n');
  return { content, tags: tagsOf(response) };
}

/** A site with generated content, and with the fixture's post types and probes. */
export function useFilledSite(options: WordPressOptions & { objectCache?: boolean } = {}) {
  const site = useSite(options);
  const fixture = (code: string, args = {}) =>
    site.wp.php(
      `require WPMU_PLUGIN_DIR . '/fixture/content.php'; require WPMU_PLUGIN_DIR . '/fixture/edits.php'; ${code}`,
      { args },
    );
  const paths = [...PATHS];
  let cached = new Map();

  beforeAll(async () => {
    const content = join(site.wp.root, 'wp-content');
    cpSync(HERE, join(content, 'mu-plugins/fixture'), { recursive: true });
    cpSync(join(HERE, 'plugin.php'), join(content, 'mu-plugins/fixture.php'));
    await fixture('Fixture\\fill();');
    if (options.objectCache) {
      mkdirSync(join(content, 'object-cache'));
      cpSync(join(HERE, 'object-cache.php'), join(content, 'object-cache.php'));
    }
    const probes = await fixture(`return array_keys(require WPMU_PLUGIN_DIR . '/fixture/probes.php');`);
    paths.push(...probes.map((name) => `/probe/${name}`));
  });

  async function crawl() {
    const pages = new Map();
    const queue = [...paths];
    const worker = async () => {
      for (let path = queue.pop(); path; path = queue.pop()) pages.set(path, await visit(site.wp, path));
    };
    await Promise.all([worker(), worker()]);
    return pages;
  }

  /** The pages kept are second renders, whose reads were answered by whatever caches the first ones filled. */
  async function fillCache() {
    await crawl();
    cached = await crawl();
  }

  async function eventsOf(...edits: Edit[]) {
    site.sidecar.reset();
    await fixture('foreach ($args as $edit) Fixture\\edits($edit["n"])[$edit["group"]][$edit["name"]]();', edits);
    return site.sidecar.events();
  }

  /** Makes edits in one request, and says which of the kept pages they changed and which they purged. */
  async function edit(...edits: Edit[]) {
    const events = await eventsOf(...edits);
    const { tags } = purgedBy(events);
    const fresh = await crawl();
    const changed = paths.filter((path) => fresh.get(path).content !== cached.get(path).content);
    const purged = paths.filter((path) => cached.get(path).tags.some((tag) => tags.includes(tag)));
    const stale = changed.filter((path) => !purged.includes(path));
    const why = stale.map(
      (path) => `${path} has ${cached.get(path).tags.join(' ').split(' option:')[0]}; purged were ${tags.join(' ')}`,
    );
    for (const path of new Set([...changed, ...purged])) {
      // With an object cache, the render that an edge keeps may be one that never reached the database.
      cached.set(path, options.objectCache ? await visit(site.wp, path) : fresh.get(path));
    }
    const needless = purged.filter((path) => !changed.includes(path));
    return { changed, needless, stale: why, whileViewing: site.sidecar.events().slice(events.length) };
  }

  const editNames = (group: string): Promise<string[]> => fixture(`return array_keys(Fixture\\edits(0)['${group}']);`);
  return Object.assign(site, { paths, fixture, crawl, fillCache, eventsOf, edit, editNames });
}
