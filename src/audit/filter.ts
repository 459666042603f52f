import { toTag } from '../purge/tags.ts';
import { isSamePage, isUnderPrefix, pathOfPage } from '../purge/urls.ts';
import type { AuditEntry } from './entry.ts';

export interface AuditFilter {
  /** With or without the prefix of its site or blog. */
  tag?: string;
  /** A normalised URL or path. Also finds the prefixes that cover it. */
  url?: string;
  /** Finds what this post's changes caused, under whichever tags. */
  post?: number;
  /** Text anywhere in the items, the causes or the answer. */
  q?: string;
  site?: string;
  target?: string;
  outcome?: AuditEntry['outcome'];
}

export const inJson = (text: string): string => JSON.stringify(text).slice(1, -1);

function names(tags: readonly string[], tag: string): boolean {
  return tags.some((candidate) => candidate === tag || candidate.endsWith(`:${tag}`));
}

export function matcher({ tag, url, post, q, site, target, outcome }: AuditFilter): (entry: AuditEntry) => boolean {
  const wantedTag = tag && toTag(tag);
  const text = q?.toLowerCase();
  const mentions = ({ tags, urls, prefixes, causes, message, purge_id }: AuditEntry): string =>
    [...tags, ...urls, ...prefixes, ...causes, message, purge_id].join('\n').toLowerCase();

  return (entry) =>
    (!site || entry.site === site) &&
    (!target || entry.target === target) &&
    (!outcome || entry.outcome === outcome) &&
    // A purge that absorbed the tag names it among its causes.
    (!wantedTag || names(entry.tags, wantedTag) || (entry.absorbed > 0 && names(entry.causes, wantedTag))) &&
    (!url ||
      entry.urls.some((purged) => isSamePage(url, purged)) ||
      entry.prefixes.some((prefix) => isUnderPrefix(url, prefix))) &&
    (!post || [...entry.causes, ...entry.tags].some((name) => `:${name}:`.includes(`:post:${post}:`))) &&
    (!text || mentions(entry).includes(text));
}

/** A quick test of an entry's stored JSON, which every entry passes that `matcher` would take. */
export function textMatcher({ tag, url, post, q, site, target, outcome }: AuditFilter): (json: string) => boolean {
  const words = [tag && toTag(tag), post && `post:${post}`, site, target, outcome].flatMap((word) => word || []);
  const text = q && inJson(q.toLowerCase());
  const path = url && inJson(pathOfPage(url));
  return (json) =>
    words.every((word) => json.includes(word)) &&
    (!path || json.toLowerCase().includes(path) || json.includes('"prefixes"')) &&
    (!text || json.toLowerCase().includes(text));
}
