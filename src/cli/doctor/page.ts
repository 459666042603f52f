// The proof on a real page: hit, purge, miss. By URL, by a broad purge, and by a tag, as edits are purged.
import { setTimeout as sleep } from 'node:timers/promises';
import type { SiteConfig } from '../../config/config.ts';
import type { ExplainAnswer } from '../../http/schemas/explain.ts';
import type { StatusAnswer } from '../../http/schemas/status.ts';
import { isHit, postIn, tagsIn, wasRefetched } from '../../pages/cache-headers.ts';
import type { Reply } from '../../pages/request.ts';
import { addressesOf } from '../../purge/ownership.ts';
import type { Purge } from '../../purge/purge.ts';
import { splitUrl } from '../../purge/urls.ts';
import { fetchPage } from '../page.ts';
import { clockOf } from './clock.ts';
import { type Finding, fail, ok, warn } from './finding.ts';
import { knowsTags, purgeAndWait, type Session } from './purge.ts';
import { checkBrowsers, checkBypass } from './sharing.ts';

const WARMING_REQUESTS = 6;
const POLL_MS = 300;
const REASON_FIX = 'Look that reason up in docs/caching.md, or give another page.';

export interface Page {
  url: string;
  site: SiteConfig;
  origin?: string;
  /** Whether the operator allows a purge of the whole site. */
  everything?: boolean;
}

export async function* checkPage(session: Session, page: Page): AsyncGenerator<Finding> {
  const cached = await warm(page.url);
  if (!isCached(cached)) {
    yield whyNoHit(cached);
    return;
  }
  yield await checkBypass(page.url);
  yield* checkBrowsers(cached.headers);

  const byUrl = await prove(session, page, { urls: [page.url] }, 'its URL');
  yield byUrl;
  if (byUrl.result !== 'ok') return;
  // Before the tag, since a purge of everything closes a gap in the page index.
  yield* checkBroadPurges(session, page);
  yield* checkTag(session, page);
}

async function* checkBroadPurges(session: Session, page: Page): AsyncGenerator<Finding> {
  const prefix = narrowPrefix(page);
  if (prefix) yield await prove(session, page, { prefixes: [prefix] }, `the prefix ${prefix}`);
  if (page.everything) yield await prove(session, page, { global: true }, 'everything');
  if (prefix || page.everything) return;
  yield warn(
    'page',
    'No prefix or site-wide purge is tried, as either would empty the whole site here',
    'Run this once with --everything, when WordPress can bear to render every page again.',
  );
}

/** The page's own path, unless that is the site's, or a target would be sent the whole site in its place. */
function narrowPrefix({ url, site }: Page): string | undefined {
  const pathOf = (address: string): string => splitUrl(address).path.replace(/\/+$/, '');
  const isRoot = ['', ...addressesOf(site).map(pathOf)].includes(pathOf(url));
  if (isRoot || url.includes('*') || !site.targets.every(({ target }) => target.batchSizes.prefixes)) return undefined;
  const { scheme, host } = splitUrl(url);
  return `${scheme}://${host}${pathOf(url)}`;
}

async function* checkTag(session: Session, page: Page): AsyncGenerator<Finding> {
  const reply = await fetchPage(page.url, page.origin);
  if (page.origin) yield* clockOf("WordPress's", reply);

  const { sites } = await session.client.call<StatusAnswer>('/api/v1/status');
  const gap = sites.find(({ name }) => name === page.site.name)?.page_index?.warning;
  const tag = await narrowTag(session, page, reply);
  if (gap && !knowsTags(page.site)) {
    yield warn(
      'page',
      `${gap} A tag is not tried, as it might purge the whole site`,
      'Run purge --everything. For nginx, empty its cache and mark the target as emptied in the dashboard.',
    );
  } else if (page.origin && tagsIn(reply.headers).length === 0) {
    yield fail('page', 'WordPress sends no tags for it', 'Activate the plugin, and look at Tools > Site Health.');
  } else if (!tag) {
    yield warn('page', 'No tag of its own is known, so purging by tag is unchecked', "Give a post's URL, or --origin.");
  } else {
    yield await prove(session, page, { tags: [tag] }, `the tag ${tag}`);
  }
}

async function prove(session: Session, { url, site }: Page, purge: Purge, by: string): Promise<Finding> {
  const before = await warm(url);
  if (!isCached(before)) return whyNoHit(before);

  const { state, problems } = await purgeAndWait(session, site, purge);
  if (state !== 'confirmed')
    return fail('page', `Its purge was not confirmed. ${problems.join('. ')}`, 'Mend the edge, above.');

  // Some edges confirm first and act a few seconds later.
  const deadline = Date.now() + session.timeoutMs;
  do {
    const after = await fetchPage(url);
    if (after.status === 200 && wasRefetched(before, after)) return ok('page', `Hit, purge by ${by}, miss`);
    await sleep(POLL_MS);
  } while (Date.now() < deadline);
  return fail('page', `It is still a hit after a confirmed purge by ${by}`, fixFor(purge));
}

function fixFor({ tags, urls }: Purge): string {
  if (tags) {
    return 'Check that the plugin is active and that the cache reads its tag header (docs/edges.md). On a network, pass --origin.';
  }
  if (urls) {
    return 'Check that the target is the cache that serves this page, that each layer and node has a target, and the cache key.';
  }
  return "Check that SITE_URL or SITE_ALIASES has the page's host, and compare the cache's set-up with docs/edges.md.";
}

function isCached({ status, headers }: Reply): boolean {
  return status === 200 && isHit(headers) === true;
}

/** Waits for the same copy twice, since a first hit may be a stale one that the cache is replacing anyway. */
async function warm(url: string): Promise<Reply> {
  let reply = await fetchPage(url);
  for (let tries = 1; tries < WARMING_REQUESTS; tries += 1) {
    const previous = reply;
    await sleep(POLL_MS);
    reply = await fetchPage(url);
    if (isHit(previous.headers) && !wasRefetched(previous, reply)) break;
  }
  return reply;
}

function whyNoHit({ status, headers }: Reply): Finding {
  const reason = headers['x-cache-reason'];
  // Beside the cause and not in its place, since the plugin also gives a reason when it only shortens a page's life.
  const quote = reason ? `. WordPress says: "${reason}"` : '';
  const never = (why: string, fix: string): Finding => fail('page', `It is never a hit: ${why}${quote}`, fix);
  if (headers.location) return fail('page', `It redirects to ${headers.location}`, 'Give that URL.');
  if (status !== 200) return fail('page', `It answers ${status}`, 'Give the URL of a public page.');
  if (headers['set-cookie'])
    return never('it sets a cookie', 'Stop the plugin that sets cookies for anonymous visitors.');
  if (/private|no-store|no-cache/i.test(headers['cache-control'] ?? '')) {
    return never(
      `it has Cache-Control: ${headers['cache-control']}`,
      reason ? REASON_FIX : 'Find what sends that header, or give another page.',
    );
  }
  if (isHit(headers) === undefined) {
    return never('no header says that a cache is in front', 'Give the public URL, and have the cache send X-Cache.');
  }
  return never(
    'the cache does not keep it',
    reason ? REASON_FIX : 'Activate the plugin, and have the cache keep HTML (docs/edges.md).',
  );
}

/** A tag that few other pages carry. */
async function narrowTag({ client }: Session, { url, site }: Page, { headers }: Reply): Promise<string | undefined> {
  const indexed = await client.call<ExplainAnswer>('/api/v1/explain', { site: site.name, url });
  const tags = [...tagsIn(headers), ...indexed.tags];
  const post = postIn(headers);
  if (tags.length === 0) return post && `post:${post}`;
  return tags.find((tag) => new RegExp(`(?:^|:)post:${post ?? '\\d+'}$`).test(tag));
}
