import type { SiteConfig } from '../config/config.ts';
import type { Ownership } from '../purge/ownership.ts';
import { splitUrl } from '../purge/urls.ts';
import { type Reply, request } from './request.ts';

const MAX_PAGE_BYTES = 8 * 1024 * 1024;

const HEADERS = {
  'user-agent': 'wp-purge-sidecar (checks and warms the cache of this site)',
  accept: 'text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8',
  'accept-encoding': 'gzip',
};
/** The shipped Varnish and nginx rules, and Fastly, then leave a page's tags on it. */
const SHOW_TAGS = { 'cdn-loop': 'wp-purge-sidecar', 'fastly-debug': '1' };

export interface FetchOptions {
  /** WordPress's own address, to ask there and not at the edge. */
  origin?: string;
}

/** The one way in which the sidecar asks for a site's pages. It sends no cookie and follows no redirect. */
export class Fetcher {
  readonly #ownership: Ownership;

  constructor(ownership: Ownership) {
    this.#ownership = ownership;
  }

  async get(site: SiteConfig, url: string, { origin }: FetchOptions = {}): Promise<Reply> {
    if (!this.#ownership.ownsUrl(site, url)) throw new Error(`${url} is not this site's`);
    const headers = { ...HEADERS, ...SHOW_TAGS, ...(origin && { 'x-forwarded-proto': splitUrl(url).scheme }) };
    return request(url, { via: origin, headers, maxBytes: MAX_PAGE_BYTES });
  }
}
