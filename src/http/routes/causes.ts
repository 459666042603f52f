import { z } from 'zod';
import { readHealth } from '../../health/health.ts';
import type { Guards } from '../auth.ts';
import { causesAnswer } from '../schemas/causes.ts';
import { ADMIN, refusals } from '../schemas/common.ts';
import type { App, Services } from '../services.ts';
import { siteNamed } from '../sites.ts';

export function causeRoutes(app: App, services: Services, guards: Guards): void {
  app.get('/api/v1/causes', {
    schema: {
      summary: 'What has purged each site most in the last day',
      tags: ['Purges'],
      security: ADMIN,
      querystring: z.strictObject({ site: z.string().optional() }),
      response: { 200: causesAnswer, ...refusals(400, 401, 503) },
    },
    preValidation: guards.admin,
    async handler({ query }) {
      const { sites } = services.config;
      const wanted = query.site ? [siteNamed(sites, query.site)] : sites;
      const states = await Promise.all(wanted.map((site) => readHealth(services, site)));
      return {
        sites: states.map(({ name, contact, causes }) => ({ name, settings_url: contact.settingsUrl ?? null, causes })),
      };
    },
  });
}
