// The pages that a site lists in its sitemaps, WordPress's own or an SEO plugin's.
import { Parser } from 'htmlparser2';
import type { SiteConfig } from '../config/config.ts';
import { InvalidUrl, normaliseUrl } from '../purge/urls.ts';
import { type Fetcher, type FetchOptions, Unanswered, Unfetched } from './fetcher.ts';
import type { Reply } from './request.ts';

export const MAX_PAGES = 50_000;
const MAX_SITEMAPS = 200;
const MAX_SITEMAP_BYTES = 16 * 1024 * 1024;
const MAX_REDIRECTS = 3;
const MAX_NOTES = 5;
/** Tried in turn when robots.txt names none that can be read. The last is for plain permalinks. */
const USUAL_PLACES = ['/wp-sitemap.xml', '/sitemap_index.xml', '/sitemap.xml', '/?sitemap=index'];

export interface Listing {
  urls: string[];
  /** What kept it from being whole. */
  notes: string[];
  /** Whether the server failed, so that another try may find more. */
  hasFailed: boolean;
}

export async function readSitemaps(fetcher: Fetcher, site: SiteConfig, options: FetchOptions): Promise<Listing> {
  const urls = new Set<string>();
  const seen = new Set<string>();
  const notes = new Set<string>();
  let hasFailed = false;

  /** The fetcher refuses any address that is not the site's. */
  async function get(url: string, redirects = 0): Promise<Reply> {
    const reply = await fetcher.get(site, url, { ...options, maxBytes: MAX_SITEMAP_BYTES }).catch((error: Error) => {
      hasFailed ||= error instanceof Unanswered;
      throw error;
    });
    hasFailed ||= reply.status >= 500 || reply.status === 429;
    const { location } = reply.headers;
    if (!location || redirects === MAX_REDIRECTS || !URL.canParse(location, url)) return reply;
    return get(normaliseUrl(new URL(location, url).href), redirects + 1);
  }

  /** Says whether it was a sitemap. */
  async function read(address: string, isGuess = false): Promise<boolean> {
    if (seen.has(address)) return false;
    if (seen.size >= MAX_SITEMAPS || urls.size >= MAX_PAGES) {
      notes.add(`Only the first ${MAX_SITEMAPS} sitemaps and ${MAX_PAGES} pages are read.`);
      return false;
    }
    seen.add(address);
    try {
      const { status, body } = await get(normaliseUrl(address));
      const found = parseSitemap(body);
      if (!found) throw new Unfetched(status === 200 ? 'It is no sitemap' : `It answers ${status}`);
      for (const url of found.pages.slice(0, MAX_PAGES - urls.size)) urls.add(url);
      for (const sitemap of found.sitemaps) await read(sitemap);
      return true;
    } catch (error) {
      if (!(error instanceof Unfetched || error instanceof InvalidUrl)) throw error;
      if (!isGuess && notes.size < MAX_NOTES)
        notes.add(`The sitemap ${address.slice(0, 200)} was not read: ${error.message}.`);
      return false;
    }
  }

  const robots = await get(new URL('/robots.txt', site.url).href).catch((error: Error) => {
    if (!(error instanceof Unfetched || error instanceof InvalidUrl)) throw error;
  });
  let hasFound = false;
  for (const [, address = ''] of robots?.body.matchAll(/^\s*sitemap:\s*(\S+)/gim) ?? []) {
    if (await read(address)) hasFound = true;
  }
  for (const place of USUAL_PLACES) hasFound ||= await read(site.url + place, true);
  if (!hasFound) notes.add('No sitemap was found.');
  return { urls: [...urls], notes: [...notes], hasFailed };
}

/** Undefined if it is no sitemap. An image's address is in an element of another name, and is left out. */
function parseSitemap(xml: string): { pages: string[]; sitemaps: string[] } | undefined {
  const found = { pages: [] as string[], sitemaps: [] as string[] };
  let list: string[] | undefined;
  let text = '';
  const handler = {
    onopentag(name: string): void {
      if (name === 'urlset') list = found.pages;
      if (name === 'sitemapindex') list = found.sitemaps;
      text = '';
    },
    ontext(piece: string): void {
      text += piece;
    },
    onclosetag(name: string): void {
      if (name === 'loc') list?.push(text.trim());
    },
  };
  new Parser(handler, { xmlMode: true }).end(xml);
  return list && found;
}
