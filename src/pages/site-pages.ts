// Which of a site's addresses the sidecar may ask for of its own accord.
import type { SiteConfig } from '../config/config.ts';
import type { PageIndex, ReportedPage } from '../page-index/page-index.ts';
import { BYPASS } from '../purge/bypass.ts';
import type { Ownership } from '../purge/ownership.ts';
import { InvalidUrl, normaliseUrl, splitUrl } from '../purge/urls.ts';
import type { Fetcher, FetchOptions } from './fetcher.ts';
import { type Listing, MAX_PAGES, readSitemaps } from './sitemaps.ts';

/** How WordPress itself addresses a page when permalinks are plain. */
const PLAIN_PERMALINK = /^\?(?:p|page_id|cat|author|m)=\d+$|^\?tag=[\w%-]+$/;

export const homeOf = (site: SiteConfig): string => `${site.url}/`;

function isShared(url: string): boolean {
  const { path, query } = splitUrl(url);
  return !BYPASS.paths.some((pattern) => pattern.test(path + query));
}

/** Visitors choose the addresses in the index. A query may do something, as ?add-to-cart= does, so none is repeated. */
export function mayRefetch({ url, tags }: ReportedPage): boolean {
  return (
    !url.includes('?') && !/[^!-~]/.test(url) && isShared(url) && !tags.some((tag) => tag.endsWith('template:404'))
  );
}

/** Those of the addresses that WordPress has given which may be fetched, normalised. */
export function ownPages(ownership: Ownership, site: SiteConfig, addresses: readonly string[]): string[] {
  return addresses.flatMap((address) => {
    try {
      const url = normaliseUrl(address);
      const { query } = splitUrl(url);
      return ownership.ownsUrl(site, url) && isShared(url) && (!query || PLAIN_PERMALINK.test(query)) ? url : [];
    } catch (error) {
      if (error instanceof InvalidUrl) return [];
      throw error;
    }
  });
}

/** The home page, the pages in the sitemaps, and those in the page index. */
export async function listPages(
  { fetcher, pageIndex, ownership }: { fetcher: Fetcher; pageIndex: PageIndex; ownership: Ownership },
  site: SiteConfig,
  options: FetchOptions,
): Promise<Listing> {
  const { urls: mapped, notes, hasFailed } = await readSitemaps(fetcher, site, options);
  const own = ownPages(ownership, site, mapped);
  if (own.length < mapped.length) {
    notes.push(
      `${mapped.length - own.length} addresses in the sitemaps are left out, as they are not plain pages of ${site.url}.`,
    );
  }
  const urls = new Set([homeOf(site), ...own]);
  for await (const pages of pageIndex.pages(site.name, 'all')) {
    for (const page of pages) if (urls.size < MAX_PAGES && mayRefetch(page)) urls.add(page.url);
  }
  return { urls: [...urls], notes, hasFailed };
}
