// The site's pages, and everything that happens to them in a day, drawn from one seed.
import { type Random, seededRandom } from '../../test/faults/support/random.ts';

const SEED = 1;
const DAY_MS = 86_400_000;

export const SITE = { posts: 850, pages: 40, categories: 10, tags: 55, authors: 5 };

/** How often each thing happens. The first four change what visitors see. */
const SAVES = { 'publish a post': 8, 'edit the text': 30, 'edit the title': 6, 'approve a comment': 60 };
const ROUTINE = { 'leave spam': 60, 'save a draft': 30, 'run a plugin': 96 };
const VISITS = 20_000;

export type Happening = { at: number } & (
  | { kind: 'visit'; path: string }
  | { kind: 'write'; code: string; isSave: boolean }
);

const numbered = (count: number, path: (n: number) => string): string[] =>
  Array.from({ length: count }, (_, n) => path(n));

/** 1,000 of them, the home page first. */
export const PAGES = [
  '/',
  '/feed/',
  ...numbered(18, (n) => `/page/${n + 2}/`),
  ...numbered(SITE.posts, (n) => `/post-${n}/`),
  ...numbered(SITE.pages, (n) => `/page-${n}/`),
  ...['', 'page/2/', 'page/3/'].flatMap((page) => numbered(SITE.categories, (n) => `/category/category-${n}/${page}`)),
  ...numbered(SITE.tags, (n) => `/tag/tag-${n}/`),
  ...numbered(SITE.authors, (n) => `/author/author-${n}/`),
];

export function planDay(): Happening[] {
  const random = seededRandom(SEED, 'traffic');
  const nextPage = random.deck(PAGES.slice(1));
  const byPopularity = ['/', ...PAGES.slice(1).map(nextPage)];
  let posts = SITE.posts;

  // Everything is busiest at noon.
  const actions = Object.entries({ ...SAVES, ...ROUTINE, visit: VISITS })
    .flatMap(([action, times]) => numbered(times, () => action))
    .map((action) => ({ action, at: (random.between(0, DAY_MS) + random.between(0, DAY_MS)) / 2 }))
    .sort((a, b) => a.at - b.at);

  return actions.map(({ action, at }, n): Happening => {
    if (action === 'visit') return { at, kind: 'visit', path: withLongTail(random, byPopularity) };
    const write = { at, kind: 'write' as const, isSave: action in SAVES };
    if (action === 'publish a post') {
      const [category, tag, author] = [SITE.categories, SITE.tags, SITE.authors].map((of) => random.between(0, of - 1));
      // A new post is the most wanted after the home page, until the next one.
      byPopularity.splice(1, 0, `/post-${posts}/`);
      return { ...write, code: `Traffic\\add_post(${posts++}, ${category}, [${tag}], ${author});` };
    }
    const kinds = action.startsWith('edit') ? /^\/(post|page)-/ : /^\/post-/;
    const path = withLongTail(
      random,
      byPopularity.filter((each) => kinds.test(each)),
    );
    return { ...write, code: `Traffic\\act('${action}', '${path.slice(1, -1)}', ${n});` };
  });
}

/** Zipf's law: the page in tenth place is drawn about a tenth as often as the first. */
function withLongTail(random: Random, ranked: readonly string[]): string {
  const share = random.between(0, 999_999) / 1e6;
  return ranked[Math.floor((ranked.length + 1) ** share) - 1] as string;
}
