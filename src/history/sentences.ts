// A change in the words of the site's owner.
import type { ChangeEvent } from '../collector/collect.ts';
import type { About } from './about.ts';

const SETTINGS = new Map([
  ['blogname', 'The site title'],
  ['blogdescription', 'The tagline'],
  ['permalink_structure', 'The permalink structure'],
  ['rewrite_rules', 'The permalink rules'],
  ['show_on_front', 'What the front page shows'],
  ['page_on_front', 'The front page'],
  ['posts_per_page', 'The number of posts on a page'],
  ['sticky_posts', 'The list of sticky posts'],
  ['sidebars_widgets', 'The placing of widgets'],
  ['active_plugins', 'The list of active plugins'],
]);

/** How each family of the plugin's names begins, and what such a thing is called. */
const NAME_FAMILIES: [RegExp, string][] = [
  [/^(?:missing:)?(?:_site)?_transient_|^cache:/, 'Cached value'],
  [/^table:published-posts$/, 'The list of published posts'],
  [/^table:/, 'Table'],
  [/^post-meta:|^hidden:meta:/, 'Custom field'],
  [/^theme-mod:/, 'Theme setting'],
  [/^term-details:\w+:|^post-terms:/, 'Terms of the kind'],
  [/^hidden:/, 'Unpublished'],
  [/^author-details:.*/, 'A user’s profile'],
];

/** Causes that are not a change in WordPress. */
const OWN_CAUSES = new Map([
  ['manual', 'Purged by hand'],
  ['purge', 'WordPress asked for a purge'],
  ['site', 'Something that every page uses changed'],
  ['folded', 'Too many purges were waiting, so one broad purge replaced them'],
  ['widened', 'This cache has no narrower way to do what was asked'],
  ['data-loss', 'Redis lost its data, so the site was purged to be safe'],
  ['changed-again', 'Something changed again just before it was purged'],
  ['second-purge', 'Purged a second time, as SECOND_PURGE_MS asks'],
  ['sent-again', 'Sent a second time, as this cache needs'],
  ['slow-render', 'A page was being made while the site changed'],
  ['page-index-full', 'The list of cached pages was full, so its oldest were purged'],
  ['carried-over', 'This was waiting for a cache that has since been replaced'],
  ['verify', 'A check found the page stale'],
  ['unknown', 'The reason was lost'],
]);

export const quoted = (text: string): string => `“${text}”`;

/** What the owner would call an option, or another of the names in docs/tags.md. */
export function nameInWords(name: string): string {
  const [start, family] = NAME_FAMILIES.find(([pattern]) => pattern.test(name)) ?? [/^/, 'Setting'];
  const rest = name.replace(start, '');
  return SETTINGS.get(name) ?? (rest ? `${family} ${quoted(rest)}` : family);
}

/** Such as “Summer sale” edited by Ann. */
export function sentenceOf(event: ChangeEvent, about: About): string {
  const isPlumbing = event.type === 'option' || event.type === 'data';
  const through = isPlumbing && about.by && about.source ? `, through ${about.source}` : '';
  const actor = about.by ?? about.source;
  return `${happening(event, about)}${actor ? ` by ${actor}` : ''}${through}`;
}

function happening(event: ChangeEvent, about: About): string {
  const { title, kind, action, name } = about;
  const named = (fallback: string): string => (title ? quoted(title) : fallback);
  switch (event.type) {
    case 'post':
      if (event.changed?.join() === 'comment_count') return `Comments on ${named(`post ${event.id}`)} changed`;
      return `${named(`${kind ?? 'Post'} ${event.id}`)} ${postVerb(event)}`;
    case 'comment':
      return event.post ? `Comments on ${named(`post ${event.post}`)} changed` : 'Comments changed';
    case 'revision':
      return `${named(`Post ${event.post}`)} autosaved`;
    case 'term':
      if (event.changed?.includes('count') && event.changed.every((field) => field === 'count' || field === 'used')) {
        return `The number of posts in ${named(`term ${event.id}`)} changed`;
      }
      return `${kind ?? 'Term'} ${named(`${event.id}`)} ${verb(event.changed)}`;
    case 'author':
      return `User ${named(`${event.id}`)} ${verb(event.changed)}`;
    case 'menu':
      return `Menu ${named(`${event.id}`)} edited`;
    case 'widget':
      return `Widgets in ${named(`${event.id}`)} edited`;
    case 'template':
      return `Template ${quoted(event.name)} edited`;
    case 'option':
      return `${nameInWords(event.key)} changed`;
    case 'data':
      return `${nameInWords(event.name)} changed`;
    case 'site':
      return title && action ? `${title} ${action}` : 'Something that every page uses changed';
    case 'purge':
      if (name) return `${nameInWords(name)} changed`;
      if (title && action) return `${title} ${action}`;
      return `${named(purgedThing(event))} purged`;
  }
}

function verb(changed: readonly string[] = []): string {
  return ['created', 'deleted'].find((word) => changed.includes(word)) ?? 'edited';
}

function postVerb({ before, after, changed = [], post_type }: Extract<ChangeEvent, { type: 'post' }>): string {
  if (changed.includes('deleted')) return 'deleted';
  if (after && !before) return post_type === 'attachment' ? 'uploaded' : 'published';
  if (before && !after) return 'unpublished';
  return changed.join() === 'meta' ? 'updated' : 'edited';
}

function purgedThing({ tags, urls, global }: Extract<ChangeEvent, { type: 'purge' }>): string {
  if (global) return 'Everything';
  if (tags.includes('site')) return 'Every page';
  return urls.length === 1 && tags.length === 0 ? shortUrl(urls[0] ?? '') : 'Some pages';
}

function shortUrl(url: string): string {
  return url.replace(/^https?:\/\//, '').slice(0, 200);
}

/** For a cause of which nothing more is known, as when the plugin is older or describes only an import's first posts. */
export function causeInWords(cause: string): string {
  const bare = cause.replace(/^b\d+:/, '');
  const [, type = '', subject = ''] = /^([a-z]+):(.+)$/.exec(bare) ?? [];
  const [, post, part] = /^post:(\d+):(\w+)$/.exec(bare) ?? [];
  if (post) return `The ${part} of post ${post} changed`;
  if (type === 'option' || type === 'data') return `${nameInWords(subject)} changed`;
  if (type === 'unknown') return `WordPress reported a change of a kind that this version does not know (${subject})`;
  if (type) return `${type[0]?.toUpperCase()}${type.slice(1)} ${subject} changed`;
  return OWN_CAUSES.get(bare) ?? (bare === 'comment' ? 'Comments changed' : bare);
}
