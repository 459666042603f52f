import { explainPage } from '../../pages/explain.ts';
import { normaliseUrl } from '../../purge/urls.ts';
import type { Guards } from '../auth.ts';
import { readEvent } from '../read-event.ts';
import { ADMIN, refusals } from '../schemas/common.ts';
import { explainAnswer, explainBody } from '../schemas/explain.ts';
import type { App, Services } from '../services.ts';
import { inField, ownUrl, siteNamed, siteOfUrl } from '../sites.ts';

export function explainRoutes(app: App, services: Services, guards: Guards): void {
  const { config, pageIndex, ownership } = services;
  app.post('/api/v1/explain', {
    schema: {
      summary: 'The tags that an event would purge, or how a page stands',
      tags: ['Purges'],
      security: ADMIN,
      body: explainBody,
      response: { 200: explainAnswer, ...refusals(400, 401, 413, 503) },
    },
    preValidation: guards.admin,
    async handler({ body }) {
      if (body.event) {
        const site = siteNamed(config.sites, body.site);
        const { change, event } = readEvent(site, body.event, ['event']);
        const { tags = [], urls = [] } = change;
        return { site: site.name, known: event !== undefined, tags: [...tags], urls: [...urls] };
      }
      const given = body.url ?? '';
      const site = siteOfUrl(services, body.site, given);
      const url = inField('url', () => (body.fetch ? ownUrl(ownership, site, given) : normaliseUrl(given)));
      const tags = await pageIndex.tagsOf(site.name, url);
      const indexed = { site: site.name, known: tags !== undefined, tags: tags ?? [], urls: [url] };
      if (!body.fetch) return indexed;
      return { ...indexed, ...(await explainPage(services, site, url, body.origin ?? site.origin)) };
    },
  });
}
