import type { SiteConfig } from '../config/config.ts';
import type { Ownership } from '../purge/ownership.ts';
import { splitUrl } from '../purge/urls.ts';
import type { Store } from '../redis/store.ts';
import { Pace } from './pace.ts';
import { type Reply, request, TooLarge } from './request.ts';

const MAX_PAGE_BYTES = 4 * 1024 * 1024;

const HEADERS = {
  // The plugin knows the sidecar's own requests by how this begins.
  'user-agent': 'wp-purge-sidecar (checks and warms the cache of this site)',
  accept: 'text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8',
  'accept-encoding': 'gzip',
  // The shipped Varnish and nginx rules, and Fastly, then leave a page's tags on it.
  'cdn-loop': 'wp-purge-sidecar',
  'fastly-debug': '1',
};
/** It changes nothing, but is among the headers for which a cache must not answer. */
const BYPASS_HEADER = 'x-http-method-override';

/** The page could not be had, and the message says why. */
export class Unfetched extends Error {}
/** The server is at fault, and may answer later. */
export class Unanswered extends Unfetched {}

export interface FetchOptions {
  /** WordPress's own address, to ask there and not at the edge. */
  origin?: string;
  /** Given by a job, whose requests keep to the site's pace. Without it, a person is waiting for this one page. */
  signal?: AbortSignal;
  maxBytes?: number;
  headers?: Record<string, string>;
}

/** The one way in which the sidecar asks for a site's pages. It sends no cookie and follows no redirect. */
export class Fetcher {
  readonly #ownership: Ownership;
  readonly #pace: Pace;

  constructor(store: Store, ownership: Ownership) {
    this.#ownership = ownership;
    this.#pace = new Pace(store);
  }

  async get(site: SiteConfig, url: string, options: FetchOptions = {}): Promise<Reply> {
    const { origin, signal, maxBytes = MAX_PAGE_BYTES } = options;
    if (!this.#ownership.ownsUrl(site, url)) throw new Unfetched(`${url} is not this site's`);
    const server = origin ?? 'edge';
    if (signal && !(await this.#pace.takeTurn(site, server, signal))) {
      throw new Unanswered(`${origin ?? 'The site'} keeps failing, so it is being left alone for a while`);
    }

    const headers = { ...HEADERS, ...options.headers, ...(origin && { 'x-forwarded-proto': splitUrl(url).scheme }) };
    const began = performance.now();
    const reply = await request(url, { via: origin, headers, maxBytes, signal }).catch((error: Error) => error);
    signal?.throwIfAborted();
    if (signal && !(reply instanceof TooLarge)) {
      await this.#pace.noteAnswer(site, server, reply instanceof Error ? undefined : reply, performance.now() - began);
    }
    if (reply instanceof TooLarge) throw new Unfetched(reply.message);
    if (reply instanceof Error) throw new Unanswered(reply.message);
    return reply;
  }

  /** A render that has come through the edge. Undefined unless the plugin shows that it is one. */
  async getPastTheCache(site: SiteConfig, url: string, signal: AbortSignal): Promise<Reply | undefined> {
    const reply = await this.get(site, url, { signal, headers: { [BYPASS_HEADER]: 'GET' } });
    return reply.headers['x-cache-reason']?.includes(BYPASS_HEADER) ? reply : undefined;
  }
}
