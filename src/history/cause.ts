// Changes that have one remedy count as one cause: a setting, a custom field, or the edits to one type of post.
import type { ChangeEvent } from '../collector/collect.ts';
import type { Purge } from '../purge/purge.ts';
import type { About } from './about.ts';
import { nameInWords } from './sentences.ts';

export interface Cause extends Pick<About, 'source' | 'file' | 'name' | 'keys'> {
  text: string;
  /** An estimate of how much of the site's cache one such change empties, from 0 to 1. */
  share: number;
}

/** Caches do not say how many pages carry a tag, so these are what is usual on a site of a few hundred pages. */
const USUAL: Record<string, Pick<Cause, 'text' | 'share'>> = {
  term: { text: 'Changes to categories and tags', share: 0.05 },
  author: { text: 'Changes to users', share: 0.05 },
  comment: { text: 'Comments', share: 0.01 },
  revision: { text: 'Autosaves', share: 0.001 },
  menu: { text: 'Changes to menus', share: 0.8 },
  widget: { text: 'Changes to widgets', share: 0.5 },
  template: { text: 'Changes to templates', share: 0.5 },
};
const SHARE_OF_A_POST = 0.02;
const SHARE_OF_SOME_READERS = 0.25;

export function causeOf(event: ChangeEvent, about: About = {}): Cause {
  const { source, file, name, keys } = about;
  // Whichever editor a person used, their edits are one cause.
  const isByAPerson = about.by && !name;
  const { text, share } = kindOf(event, about);
  // Spelt out, since this runs for every event and spreading objects is slower.
  return isByAPerson ? { text, share, keys } : { text, share, source, file, name, keys };
}

export function causeOfManualPurge(purge: Purge): Cause {
  return { text: 'Purges by hand', share: shareOf(purge) };
}

function kindOf(event: ChangeEvent, { name, kind, title, action, by, share }: About): Pick<Cause, 'text' | 'share'> {
  switch (event.type) {
    case 'option':
    case 'data':
      return {
        text: nameInWords(event.type === 'option' ? event.key : event.name),
        share: share ?? (event.profiles ? SHARE_OF_SOME_READERS : 1),
      };
    case 'post':
      return {
        text: name ? nameInWords(name) : `Changes to content (${kind ?? event.post_type ?? 'post'})`,
        share: SHARE_OF_A_POST,
      };
    case 'site':
      return { text: title && action ? `${title} ${action}` : 'Changes that every page uses', share: 1 };
    case 'purge':
      if (name) return { text: nameInWords(name), share: SHARE_OF_A_POST };
      return { text: by ? 'Purges by hand' : 'Purges that WordPress asked for', share: shareOf(event) };
    default:
      return USUAL[event.type] as Pick<Cause, 'text' | 'share'>;
  }
}

function shareOf({ tags = [], urls = [], prefixes = [], global }: Purge): number {
  if (global || tags.some((tag) => /(^|:)(site|options)$/.test(tag))) return 1;
  return Math.min((tags.length + prefixes.length) * SHARE_OF_A_POST + urls.length / 1000, 0.5);
}
