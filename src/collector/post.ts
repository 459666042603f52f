import { z } from 'zod';
import { blog, changed, count, id, name } from './fields.ts';

/** What decides which lists a post is in. `terms` are term_taxonomy_ids. */
const state = z.object({
  date: z.string().regex(/^\d{4}-\d{2}/),
  author: count,
  parent: count,
  terms: z.array(count),
});

export const postEvent = z.object({
  type: z.literal('post'),
  id,
  blog,
  post_type: name.optional(),
  /** Null while the post is not published. */
  before: state.nullable().optional(),
  after: state.nullable().optional(),
  changed: changed.optional(),
  /** It is not published and no page has loaded it, but some page's query could find it. */
  unread: z.boolean().optional(),
  /** The changed meta keys that some page queries by. */
  meta: z.array(z.string()).optional(),
  /** How many published posts of its type are newer, counted as far as the widest window. */
  newer: count.optional(),
  /** The posts just before and after it in time. */
  neighbours: z.array(id).optional(),
  /** Posts of other types with its slug, whose address it may take over. */
  namesakes: z.array(id).optional(),
  /** The slugs that it has and had, if its address changed. */
  slugs: z.array(z.string()).optional(),
  urls: z.array(z.string()).optional(),
});

type PostEvent = z.output<typeof postEvent>;
type State = z.output<typeof state>;

/** The sizes of the lists of newest posts that have a tag of their own. */
const LATEST = [5, 20];

/** The group of fields that a list may sort or filter by. */
const ASPECTS = new Map([
  ['content', 'text'],
  ['excerpt', 'text'],
  ['author', 'author'],
  ['order', 'order'],
  ['modified', 'modified'],
  ['comment_count', 'comments'],
  ['other', 'other'],
]);
const ADDRESS_FIELDS = new Set(['slug', 'parent', 'permalink', 'date', 'status', 'deleted']);
const LINK_FIELDS = new Set([...ADDRESS_FIELDS, 'title', 'password']);

export function postTags(event: PostEvent): string[] {
  const { id, post_type: type, before, after, changed } = event;
  if (!type || !changed || before === undefined || after === undefined) {
    return [`post:${id}`, 'posts', 'unresolved', 'feed', 'sitemap'];
  }
  const moved = !before !== !after || changed.includes('date') || changed.includes('status');
  const tags = [`post:${id}`, 'posts:any'];
  // No page can have shown a post that is new, or linked to it.
  if (!changed.includes('created') && !event.unread) {
    tags.push(`posts:${type}`);
    if (changed.some((field) => LINK_FIELDS.has(field))) tags.push(`post:${id}:link`, `posts:${type}:link`);
  }
  if (!before || !after) tags.push(`posts:${type}:hidden`);
  if (!before && !after) return event.slugs ? [...tags, ...addressTags(type, event)] : tags;

  for (const field of changed) if (ASPECTS.has(field)) tags.push(`posts:${type}:${ASPECTS.get(field)}`);
  if (moved || changed.some((field) => ADDRESS_FIELDS.has(field))) tags.push(...addressTags(type, event));
  tags.push(...listTags(type, before, after, moved));
  if (moved && after) tags.push(...arrivalTags(type, event));
  for (const other of event.namesakes ?? []) tags.push(`post:${other}`);
  for (const key of event.meta ?? []) tags.push(`post-meta:${key}`);
  return tags;
}

/** Responses that looked for a slug have a tag for its first two characters, and WordPress takes a prefix for a guess. */
function addressTags(type: string, { slugs }: PostEvent): string[] {
  if (!slugs) return ['unresolved'];
  const tagsOf = (slug: string) => [slug.slice(0, 1), slug.slice(0, 2), `${slug.slice(0, 2)}:${type}`];
  return ['slugs', ...slugs.flatMap(tagsOf).map((start) => `slug:${start}`)];
}

/** A post that arrives, leaves or changes date alters every list it is in; otherwise only those it joins or leaves. */
function listTags(type: string, before: State | null, after: State | null, moved: boolean): string[] {
  const [was, is] = [listsOf(type, before), listsOf(type, after)];
  const [wasIn, isIn] = [new Set(was), new Set(is)];
  const tags = [...was, ...is].filter((tag) => moved || wasIn.has(tag) !== isIn.has(tag));
  return tags.some((tag) => tag.startsWith('term-posts:')) ? [...tags, 'terms:any'] : tags;
}

function listsOf(type: string, post: State | null): string[] {
  if (!post) return [];
  const lists = ['all', `by:${post.author}`, `under:${post.parent}`, post.date.slice(0, 4), post.date.slice(0, 7)];
  return [...lists.map((list) => `posts:${type}:${list}`), ...post.terms.map((term) => `term-posts:${term}`)];
}

/** Pages that showed the post where it was carry its own tags. These are the ones that show it now. */
function arrivalTags(type: string, { newer = 0, neighbours }: PostEvent): string[] {
  return [
    ...LATEST.filter((size) => newer < size).map((size) => `posts:${type}:latest${size}`),
    ...(neighbours?.map((other) => `post:${other}`) ?? [`posts:${type}:adjacent`]),
  ];
}
