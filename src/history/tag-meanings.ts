// Which pages carry each of the plugin's tags, in words. docs/tags.md has the same in full.
import type { SiteConfig } from '../config/config.ts';
import { withoutPrefix } from '../purge/tags.ts';
import { nameInWords, quoted } from './sentences.ts';
import type { Stories } from './stories.ts';

/** `$1` and `$2` are the pattern's groups, and `%` is the post, term, user or menu that the tag names. */
const MEANINGS: [RegExp, string][] = [
  [/^site$/, 'Every page of the site'],
  [/^any$/, 'The rare pages that depend on too much to list'],
  [/^post:\d+$/, 'Pages that show %'],
  [/^post:\d+:link$/, 'Pages that link to %'],
  [/^post:\d+:(comments|revisions)$/, 'Pages that show the $1 of %'],
  [/^(comments|revisions)$/, 'Pages that show the $1 of any post'],
  [/^posts$/, 'Every page that lists or links to posts'],
  [/^posts:any$/, 'Pages that could show any post'],
  [/^posts:([^:]+)$/, 'Pages that show very many items of the type “$1”'],
  [/^posts:([^:]+):all$/, 'Lists of the type “$1”'],
  [/^posts:([^:]+):by:(\d+)$/, 'Lists of the type “$1” by user $2'],
  [/^posts:([^:]+):under:0$/, 'Lists of the type “$1” at the top level'],
  [/^posts:([^:]+):under:(\d+)$/, 'Lists of the type “$1” under post $2'],
  [/^posts:([^:]+):(\d{4}(?:-\d\d)?)$/, 'The archives of $2 for the type “$1”'],
  [/^posts:([^:]+):latest(\d+)$/, 'Pages that show the newest $2 or fewer of the type “$1”'],
  [/^posts:([^:]+):adjacent$/, 'Pages with “previous” and “next” links for the type “$1”'],
  [/^posts:([^:]+):hidden$/, 'Lists that include unpublished items of the type “$1”'],
  [/^posts:([^:]+):link$/, 'Pages that link to many items of the type “$1”, or sort them by title'],
  [/^posts:([^:]+):text$/, 'Searches in the text of the type “$1”'],
  [/^posts:([^:]+):(\w+)$/, 'Lists of the type “$1” that sort or filter by the field “$2”'],
  [/^post-meta:(.+)$/, 'Lists that sort or filter by the custom field “$1”'],
  [/^term:\d+$/, 'Pages that show %'],
  [/^term-posts:\d+$/, 'Pages that list or count the posts of one category or tag'],
  [/^terms$/, 'Every page that lists categories or tags, or their posts'],
  [/^terms:any$/, 'Pages that could show any category or tag'],
  [/^terms:([^:]+):count$/, 'Pages that show how many posts each “$1” has'],
  [/^terms:([^:]+)(?::all|:used)?$/, 'Pages that list terms of the kind “$1”'],
  [/^author:\d+$/, 'Pages that show %'],
  [/^authors$/, 'Pages that list users'],
  [/^menu:\d+$/, 'Pages that show %'],
  [/^widget:(.+)$/, 'Pages that show the widget area “$1”'],
  [/^template:(.+)$/, 'Pages of the kind, or with the template, “$1”'],
  [/^template-part:(.+)$/, 'Pages that show the template part “$1”'],
  [/^options$/, 'Every page that uses any setting'],
  [/^options:n[0-9a-f]{9}$/, 'Pages that use one particular cached value, or one row of a plugin’s table'],
  [/^options:.+$/, 'A group of pages that all use the same settings'],
  [/^slug:([^:]+)(?::.+)?$/, 'Redirects and “not found” pages for addresses that begin with “$1”'],
  [/^(?:slugs|unresolved)$/, 'All redirects and “not found” pages'],
  [/^feed$/, 'Feeds'],
  [/^sitemap$/, 'Sitemaps'],
];

/** With its blog, since that is how causes are named. */
const THING = /^(?:b\d+:)?(post|term|author|menu):(\d+)/;

/** `tag` is without the site's prefix. Undefined for a tag that the plugin does not make. */
export function meaningOf(tag: string, titles: ReadonlyMap<string, string> = new Map()): string | undefined {
  const [, blog, bare = ''] = /^(?:b(\d+):)?(.*)$/s.exec(tag) ?? [];
  const where = blog ? `, on site ${blog} of the network` : '';
  if (bare.startsWith('option:')) return `Pages that use this: ${nameInWords(bare.slice('option:'.length))}${where}`;

  const [pattern, words] = MEANINGS.find(([candidate]) => candidate.test(bare)) ?? [];
  if (!pattern || !words) return undefined;
  const [cause = '', kind, id] = THING.exec(tag) ?? [];
  const title = titles.get(cause);
  return bare.replace(pattern, words).replace('%', () => (title ? quoted(title) : `${kind} ${id}`)) + where;
}

/** `tags` are as the site's pages carry them. */
export async function meaningsOf(
  stories: Stories,
  site: SiteConfig,
  tags: readonly string[],
): Promise<Record<string, string>> {
  const bare = (tag: string): string => withoutPrefix(site.tagPrefix, tag);
  const things = new Set(tags.flatMap((tag) => THING.exec(bare(tag))?.[0] ?? []));
  const titles = await stories.titlesOf(site.name, [...things]);
  const custom = 'Pages to which a theme or plugin has given this tag';
  return Object.fromEntries(tags.map((tag) => [tag, meaningOf(bare(tag), titles) ?? custom]));
}
