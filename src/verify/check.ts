// Whether the edge's copy of a page is what WordPress would render now.
import { setTimeout as sleep } from 'node:timers/promises';
import { isHit, storedAt, tagsIn, wasRefetched, whyNotKept } from '../pages/cache-headers.ts';
import { Unfetched } from '../pages/fetcher.ts';
import type { Reply } from '../pages/request.ts';
import { comparePages, type Difference } from './compare/compare.ts';
import { type PageNode, parsePage } from './compare/tree.ts';

/** A page that shows one of two things at random then passes for stale once in 65,536 checks. */
const RENDERS_TO_PROVE = 16;
/** For a difference that has been proven on another page, as when a template has changed. */
const RENDERS_TO_CONFIRM = 3;
/** Two renders are made this far apart, so that a clock which shows seconds is seen to be noise. */
const TICK_MS = 1100;
const MAX_ROUNDS = 3;
const MAX_RANDOM_SHARE = 0.5;

/** How one page is reached, and what else a check must know. */
export interface Sources {
  edge(): Promise<Reply>;
  origin(): Promise<Reply>;
  /** Through the edge, but past its cache. Undefined if the edge does not allow that. */
  pastTheCache(): Promise<Reply | undefined>;
  /** Resolves when the purges that are now under way have been carried out. False if there were none. */
  awaitPurges(): Promise<boolean>;
  /** The differences that many renders have proven. */
  proven: Set<string>;
}

export type Check =
  | { verdict: 'fresh' | 'uncached' }
  | { verdict: 'unjudged'; reason: string }
  | { verdict: 'stale'; difference: Difference; copy: Reply; render: Reply };

const unjudged = (reason: string): Check => ({ verdict: 'unjudged', reason });

/** Throws `Unfetched` if the page cannot be had. */
export async function checkPage(sources: Sources): Promise<Check> {
  let copy = await sources.edge();
  for (let round = 0; round < MAX_ROUNDS; round++) {
    if (isRefusal(copy)) return unjudged(`The cache answers ${copy.status}`);
    const check = await judge(sources, copy, round === 0);
    if (check && check.verdict !== 'stale') return check;
    // An edit is not a fault until its purge has had its chance.
    await sources.awaitPurges();
    const again = await sources.edge();
    if (check && isHit(copy.headers) !== false && isSameCopy(copy, again)) return check;
    if (check && isHit(copy.headers) === false && copy.body === again.body) {
      return unjudged('It differs although the cache had just fetched it, so a second cache may be behind that one');
    }
    copy = again;
  }
  return unjudged('It kept changing while it was checked');
}

function isSameCopy(before: Reply, after: Reply): boolean {
  return before.body === after.body && (isHit(after.headers) === undefined || !wasRefetched(before, after));
}

/** At first, undefined if it differs while a purge is under way, and is not worth more renders yet. */
async function judge(sources: Sources, copy: Reply, isFirst: boolean): Promise<Check | undefined> {
  const render = usable(await sources.origin());
  if (!isHit(copy.headers) && whyNotKept(copy.headers) && whyNotKept(render.headers)) return { verdict: 'uncached' };
  if (hasPluginsHeaders(copy) && !hasPluginsHeaders(render) && !whyNotKept(render.headers)) {
    return unjudged(
      "The origin's answer does not come from the plugin. Check ORIGIN_URL, and that the plugin is active",
    );
  }
  if (copy.body === render.body && statusOf(copy) === statusOf(render)) return { verdict: 'fresh' };

  const cached = treeOf(copy);
  const times = { cachedAt: storedAt(copy), renderedAt: render.receivedAt };
  const differenceFrom = (renders: PageNode[]): Difference | undefined =>
    comparePages(cached, renders, times).difference;

  /** Adds renders until they explain the copy, or are as many as are wanted. */
  async function addRenders(renders: PageNode[], wanted: number, next: () => Promise<Reply>): Promise<void> {
    while (renders.length < wanted && differenceFrom(renders)) renders.push(treeOf(usable(await next())));
  }

  let renders = [treeOf(render)];
  let next = sources.origin;
  await addRenders(renders, 2, next);
  if (differenceFrom(renders)) {
    if (isFirst && (await sources.awaitPurges())) return undefined;
    await sleep(Math.max(render.receivedAt + TICK_MS - Date.now(), 0));
    await addRenders(renders, RENDERS_TO_CONFIRM, next);
  }

  // A CDN may add its own scripts to every page. Renders that have come through it are then the ones to go by.
  const passed = differenceFrom(renders) && (await sources.pastTheCache());
  if (passed && comparePages(treeOf(passed), renders, times).difference) {
    renders = [treeOf(passed)];
    next = async () => (await sources.pastTheCache()) ?? sources.origin();
    await addRenders(renders, RENDERS_TO_CONFIRM, next);
  }

  while (renders.length < RENDERS_TO_PROVE && comparePages(cached, renders, times).awaitsDraws) {
    renders.push(treeOf(usable(await next())));
  }

  const keyOf = (difference?: Difference): string => `${difference?.cached}\n${difference?.rendered}`;
  if (!sources.proven.has(keyOf(differenceFrom(renders)))) await addRenders(renders, RENDERS_TO_PROVE, next);
  const { difference, randomShare } = comparePages(cached, renders, times);
  if (difference) {
    sources.proven.add(keyOf(difference));
    return { verdict: 'stale', difference, copy, render };
  }
  return randomShare > MAX_RANDOM_SHARE
    ? unjudged('Most of it is different each time it is made')
    : { verdict: 'fresh' };
}

/** Such as a firewall's, which says nothing of the page. */
const isRefusal = ({ status }: Reply): boolean => status >= 500 || [401, 403, 429].includes(status);

const hasPluginsHeaders = ({ headers }: Reply): boolean => 'x-rendered-at' in headers || tagsIn(headers).length > 0;

function usable(render: Reply): Reply {
  const { status, headers } = render;
  if (isRefusal(render)) throw new Unfetched(`WordPress answers ${status}`);
  if (isHit(headers)) throw new Unfetched('ORIGIN_URL is answered by a cache, and not by WordPress');
  return render;
}

function statusOf({ status, headers }: Reply): string {
  return headers.location ? `It redirects to ${headers.location}` : `It answers ${status}`;
}

/** With its status as the first thing in it. */
function treeOf(reply: Reply): PageNode {
  const page = parsePage(reply.body, reply.headers['content-type']);
  const status = parsePage(statusOf(reply));
  return { ...page, children: [status, page], digest: status.digest + page.digest };
}
