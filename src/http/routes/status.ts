import { z } from 'zod';
import { readEverySite, type SiteHealth } from '../../health/health.ts';
import { worstFirst } from '../../health/problems.ts';
import type { Guards } from '../auth.ts';
import { describeTarget } from '../describe-target.ts';
import { readProgress } from '../progress.ts';
import { ADMIN, refusals } from '../schemas/common.ts';
import { progressAnswer, type StatusAnswer, statusAnswer } from '../schemas/status.ts';
import type { App, Services } from '../services.ts';
import { readTicket } from '../ticket.ts';

export function statusRoutes(app: App, services: Services, guards: Guards): void {
  app.get('/api/v1/status', {
    schema: {
      summary: "What is wrong, if anything, and each site's and target's state",
      tags: ['Targets'],
      security: ADMIN,
      response: { 200: statusAnswer, ...refusals(401, 503) },
    },
    preValidation: guards.admin,
    async handler() {
      const sites = await readEverySite(services);
      const states = sites.flatMap(({ lanes }) => lanes);
      return {
        now: new Date(Math.max(...states.map(({ now }) => now))).toISOString(),
        window_ms: services.config.windowMs,
        problems: worstFirst(sites.flatMap(({ problems }) => problems)),
        sites: await Promise.all(sites.map((site) => describeSite(services, site))),
        targets: states.map(describeTarget),
      };
    },
  });

  app.get('/api/v1/progress', {
    schema: {
      summary: 'Whether every target has confirmed a manual purge',
      tags: ['Purges'],
      security: ADMIN,
      querystring: z.object({ ticket: z.string() }),
      response: { 200: progressAnswer, ...refusals(400, 401, 503) },
    },
    preValidation: guards.admin,
    handler: ({ query }) => readProgress(services, readTicket(query.ticket)),
  });
}

async function describeSite({ pageJobs }: Services, health: SiteHealth): Promise<StatusAnswer['sites'][number]> {
  const { site, contact, checks, hasPageCache, indexedUrls, indexWarning } = health;
  return {
    name: site.name,
    url: site.url ?? null,
    tag_prefix: site.tagPrefix,
    last_heard_at: contact.heardAt ? new Date(contact.heardAt).toISOString() : null,
    refused_since: contact.refusals?.count ?? 0,
    refused_strangers: contact.strangers?.count ?? 0,
    checks: checks ?? null,
    warming: site.warm ? await pageJobs.work.tasks.count(site) : null,
    page_cache: hasPageCache,
    page_index: indexedUrls === undefined ? null : { urls: indexedUrls, warning: indexWarning ?? null },
  };
}
