import type { AuditEntry } from '../../audit/entry.ts';
import { matcher, textMatcher } from '../../audit/filter.ts';
import { normaliseUrl } from '../../purge/urls.ts';
import type { Guards } from '../auth.ts';
import { auditAnswer, auditQuery } from '../schemas/audit.ts';
import { ADMIN, refusals } from '../schemas/common.ts';
import type { App, Services } from '../services.ts';
import { inField } from '../sites.ts';

export function auditRoutes(app: App, { audit, dispatcher }: Services, guards: Guards): void {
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
      const wanted = { ...filter, url: url && inField('url', () => normaliseUrl(url)) };
      const matches = matcher(wanted);
      const states = before ? [] : await Promise.all(dispatcher.lanes.map((lane) => dispatcher.inspect(lane)));

      const finished: AuditEntry[] = [];
      for await (const entry of audit.entries(before, textMatcher(wanted))) {
        if (matches(entry) && finished.push(entry) > limit) break;
      }
      const page = finished.slice(0, limit);
      // A batch that was confirmed between the two reads is in both.
      const keys = new Set(page.map((entry) => entry.idempotency_key));
      const unconfirmed = states
        .flatMap(({ inFlight }) => inFlight)
        .filter((entry) => matches(entry) && !keys.has(entry.idempotency_key))
        .sort((a, b) => b.at.localeCompare(a.at));
      return { purges: [...unconfirmed, ...page], next: finished.length > limit ? (page.at(-1)?.id ?? null) : null };
    },
  });
}
