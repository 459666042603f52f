import { EVENT_TYPES } from '../../collector/collect.ts';
import { normaliseUrl } from '../../purge/urls.ts';
import type { Guards } from '../auth.ts';
import { readEvent } from '../read-event.ts';
import { ADMIN, refusals } from '../schemas/common.ts';
import { explainAnswer, explainBody } from '../schemas/explain.ts';
import type { App, Services } from '../services.ts';
import { inField, siteNamed } from '../sites.ts';

export function explainRoutes(app: App, { config, pageIndex, ownership }: Services, guards: Guards): void {
  app.post('/api/v1/explain', {
    schema: {
      summary: 'The tags that an event would purge, or that a URL was reported with',
      tags: ['Purges'],
      security: ADMIN,
      body: explainBody,
      response: { 200: explainAnswer, ...refusals(400, 401, 413, 503) },
    },
    preValidation: guards.admin,
    async handler({ body }) {
      if (body.event) {
        const site = siteNamed(config.sites, body.site);
        const { tags = [], urls = [] } = readEvent(site, body.event, ['event']);
        return { site: site.name, known: EVENT_TYPES.has(body.event.type), tags: [...tags], urls: [...urls] };
      }
      const url = inField('url', () => normaliseUrl(body.url ?? ''));
      const site = siteNamed(config.sites, body.site ?? ownership.ownerOf(url));
      const tags = await pageIndex.tagsOf(site.name, url);
      return { site: site.name, known: tags !== undefined, tags: tags ?? [], urls: [url] };
    },
  });
}
