// People paste addresses, slugs and numbers where tags are asked for. A theme can give a page any tag at all, so a
// slug or a number is still purged as a tag, and what it probably meant is purged beside it.
import type { SiteConfig } from '../config/config.ts';
import { quoted } from '../history/sentences.ts';
import type { Stories } from '../history/stories.ts';
import { meaningOf } from '../history/tag-meanings.ts';
import { addressesOf } from '../purge/ownership.ts';
import { toTag, withoutPrefix } from '../purge/tags.ts';
import { pathOfPage, splitUrl } from '../purge/urls.ts';

/** A longer list is a program's, and to double it with pages that do not exist would only use up quota. */
const MAX_SLUGS = 20;
const EDIT_SCREEN_OR_SHORT_LINK = /(?:\/post\.php|\/)\?(?:.*&)?(?:post|p|page_id)=([1-9]\d*)(?:[&#]|$)/;

export interface Guesses {
  tags: string[];
  urls: string[];
  notes: string[];
}

/** The URL or path that a "tag" spells, if it does. */
export function addressIn(site: SiteConfig, tag: string): string | undefined {
  if (/^(?:https?:\/)?\//i.test(tag)) return tag;
  const own = addressesOf(site)
    .map(splitUrl)
    .find(({ host }) => `${tag.toLowerCase()}/`.startsWith(`${host}/`));
  if (own) return `${own.scheme}://${tag}`;
  return site.url && /^[^:.]+\//.test(tag) ? `${site.url}/${tag}` : undefined;
}

/** What to purge beside `tags` and `urls`, which are normalised. */
export async function guessFrom(
  stories: Stories,
  site: SiteConfig,
  tags: readonly string[],
  urls: readonly string[],
): Promise<Guesses> {
  const unknown = tags.filter((tag) => !meaningOf(toTag(withoutPrefix(site.tagPrefix, tag))));
  const words = unknown.filter((tag) => !tag.includes(':'));
  const numbers = words.filter((word) => /^#?[1-9]\d*$/.test(word));
  const slugs = words.filter((word) => !/^#?[1-9]\d*$/.test(word));
  const posts = [
    ...numbers.map((number) => number.replace('#', '')),
    ...urls.flatMap((url) => EDIT_SCREEN_OR_SHORT_LINK.exec(url)?.[1] ?? []),
  ].map((id) => `post:${id}`);
  const withSlash = urls.filter(lacksSlash).map((url) => url.replace(/(?=\?|$)/, '/'));
  const pages = slugs.length > 0 && slugs.length <= MAX_SLUGS ? await pagesWith(stories, site, slugs) : [];

  const notes = [
    posts.length > 0 && `Taken for a post’s number, so this is purged too: ${listed(posts)}.`,
    withSlash.length > 0 &&
      `WordPress usually ends an address in a slash, so this is purged too: ${listed(withSlash)}.`,
    slugs.length > 0 &&
      `The plugin makes no tag ${listed(slugs.map(quoted))}, so that finds only pages to which a theme gave it. ` +
        (pages.length > 0
          ? `It may be a slug, so this is purged too: ${listed(pages)}. If the page is elsewhere, give its address.`
          : 'To purge a page, give its address.'),
  ];
  return { tags: posts, urls: [...withSlash, ...pages], notes: notes.filter((note) => note !== false) };
}

/** A file's address never ends in one. */
function lacksSlash(url: string): boolean {
  return /\/[^/.]+$/.test(splitUrl(url).path);
}

/** Where such a page was when it was last edited, or else directly under the site. */
async function pagesWith(stories: Stories, site: SiteConfig, slugs: readonly string[]): Promise<string[]> {
  const endings = slugs.map((slug) => `/${encodeURI(slug.toWellFormed()).toLowerCase()}`);
  const known = await stories.search(
    (stored) => endings.some((ending) => stored.includes(ending)),
    (story) => story.site === site.name,
  );
  const links = [...new Set(known.flatMap(({ link }) => link ?? []))];
  return endings.flatMap((ending) => {
    const found = links.filter((link) => pathOfPage(link).endsWith(ending));
    return found.length > 0 || !site.url ? found : [`${site.url}${ending}/`];
  });
}

function listed(items: readonly string[]): string {
  const shown = 3;
  return items.slice(0, shown).join(', ') + (items.length > shown ? ` and ${items.length - shown} more` : '');
}
