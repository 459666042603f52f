import type { AuditEntry } from '../../audit/entry.ts';
import { type AuditFilter, matcher, textMatcher } from '../../audit/filter.ts';
import { storyMatcher } from '../../history/search.ts';
import { describeChanges } from '../../history/stories.ts';
import { meaningsOf } from '../../history/tag-meanings.ts';
import { normaliseUrlOrPath } from '../../purge/urls.ts';
import type { Guards } from '../auth.ts';
import { type AuditAnswer, auditAnswer, auditQuery } from '../schemas/audit.ts';
import { ADMIN, refusals } from '../schemas/common.ts';
import type { App, Services } from '../services.ts';
import { inField } from '../sites.ts';

export function auditRoutes(app: App, services: Services, guards: Guards): void {
  const { audit, dispatcher, history } = services;
  app.get('/api/v1/purges', {
    schema: {
      summary: 'The audit log',
      tags: ['Purges'],
      security: ADMIN,
      querystring: auditQuery,
      response: { 200: auditAnswer, ...refusals(400, 401, 503) },
    },
    preValidation: guards.admin,
    async handler({ query: { limit, before, url, ...filter } }) {
      await history.save();
      const { matches, mayMatch } = await searchFor(services, {
        ...filter,
        url: url && inField('url', () => normaliseUrlOrPath(url)),
      });
      const states = before ? [] : await Promise.all(dispatcher.lanes.map((lane) => dispatcher.inspect(lane)));

      const finished: AuditEntry[] = [];
      for await (const entry of audit.entries(before, mayMatch)) {
        if (matches(entry) && finished.push(entry) > limit) break;
      }
      const page = finished.slice(0, limit);
      // A batch that was confirmed between the two reads is in both.
      const keys = new Set(page.map((entry) => entry.idempotency_key));
      const unconfirmed = states
        .flatMap(({ inFlight }) => inFlight)
        .filter((entry) => matches(entry) && !keys.has(entry.idempotency_key))
        .sort((a, b) => b.at.localeCompare(a.at));
      return {
        ...(await inWords(services, [...unconfirmed, ...page])),
        next: finished.length > limit ? (page.at(-1)?.id ?? null) : null,
      };
    },
  });
}

/** An entry is found by its own text and URLs, or by those of a change behind it. */
async function searchFor(
  { history }: Services,
  filter: AuditFilter,
): Promise<{ matches(entry: AuditEntry): boolean; mayMatch(json: string): boolean }> {
  const matchesItself = matcher(filter);
  const matchesStory = await storyMatcher(history.stories, filter);
  if (!matchesStory) return { matches: matchesItself, mayMatch: textMatcher(filter) };
  const others = { ...filter, q: undefined, url: undefined };
  const matchesOthers = matcher(others);
  return {
    matches: (entry) => matchesItself(entry) || (matchesOthers(entry) && matchesStory(entry)),
    mayMatch: textMatcher(others),
  };
}

async function inWords({ config, history }: Services, entries: AuditEntry[]): Promise<Omit<AuditAnswer, 'next'>> {
  const stories = await history.stories.behind(entries);
  const meanings: AuditAnswer['meanings'] = {};
  for (const site of config.sites) {
    const tags = new Set(entries.flatMap((entry) => (entry.site === site.name ? entry.tags : [])));
    if (tags.size > 0) meanings[site.name] = await meaningsOf(history.stories, site, [...tags]);
  }
  return {
    purges: entries.map((entry, index) => ({ ...entry, changes: describeChanges(stories[index] ?? []) })),
    meanings,
  };
}
