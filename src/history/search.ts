// Finding purges by the title or address of what changed, which the audit log itself does not hold.
import type { AuditEntry } from '../audit/entry.ts';
import { type AuditFilter, inJson } from '../audit/filter.ts';
import { isSamePage, pathOfPage } from '../purge/urls.ts';
import { type Stories, type Story, spanOf } from './stories.ts';

/** WordPress curls the quotes that people type straight. */
function loosely(text: string): string {
  return text.toLowerCase().replace(/[‘’]/g, "'").replace(/[“”]/g, '"').normalize();
}

/** Says whether a change that the filter's text and URL describe is behind an entry. Undefined if there is none. */
export async function storyMatcher(
  stories: Stories,
  { q, url }: AuditFilter,
): Promise<((entry: AuditEntry) => boolean) | undefined> {
  if (!q && !url) return undefined;
  const text = q && loosely(q);
  const path = url && inJson(pathOfPage(url));
  const found = await stories.search(
    (stored) => !path || stored.includes(path),
    (story) =>
      (!url || (story.link !== undefined && isSamePage(url, story.link))) &&
      (!text || loosely([story.text, story.link, story.source, story.file].join('\n')).includes(text)),
  );
  if (found.length === 0) return undefined;

  const byCause = new Map<string, Story[]>();
  for (const story of found) {
    const key = `${story.site} ${story.cause}`;
    if (!byCause.get(key)?.push(story)) byCause.set(key, [story]);
  }
  return (entry) => {
    const { site, from, to } = spanOf(entry);
    return entry.causes.some((cause) => byCause.get(`${site} ${cause}`)?.some(({ at }) => at >= from && at <= to));
  };
}
