// Checking and warming a site's pages on demand.
import { z } from 'zod';
import type { SiteConfig } from '../../config/config.ts';
import { originUrl } from '../../config/schema/values.ts';
import type { RunKind } from '../../page-jobs/page-work.ts';
import { type RunSettings, runAnswer } from '../../page-jobs/runs.ts';
import { MAX_WAITING } from '../../page-jobs/tasks.ts';
import type { Guards } from '../auth.ts';
import { MAX_PURGE_ITEMS } from '../limits.ts';
import { badField, Refusal } from '../refusal.ts';
import { ADMIN, listOf, refusals, siteField } from '../schemas/common.ts';
import type { App, Services } from '../services.ts';
import { inField, ownUrl, siteNamed, siteOfUrl } from '../sites.ts';
import { writeTicket } from '../ticket.ts';

const warmBody = z.strictObject({
  site: siteField,
  urls: listOf(z.string(), MAX_PURGE_ITEMS)
    .optional()
    .describe("URLs or paths. Without them, the site's sitemaps and page index"),
});
const verifyBody = warmBody.extend({
  origin: originUrl.optional().describe('In place of ORIGIN_URL'),
  purge: z.boolean().optional().describe('Purge each page that is stale'),
});
const begun = z.object({ site: z.string(), run: z.string().describe('For GET /api/v1/runs/{run}') });
const params = z.object({ run: z.uuid() });

const runProgress = runAnswer.extend({
  ticket: z.string().describe("For GET /api/v1/progress: the site's purges so far"),
});

export type Begun = z.output<typeof begun>;
export type RunProgress = z.output<typeof runProgress>;

export function runRoutes(app: App, services: Services, guards: Guards): void {
  const { config, contacts, ownership, pageJobs } = services;
  const { work } = pageJobs;
  const common = { tags: ['Pages'], security: ADMIN };
  const response = { 202: begun, ...refusals(400, 401, 413, 503) };

  function siteOf({ site: name, urls: [first] = [] }: z.output<typeof warmBody>): SiteConfig {
    const site = first ? siteOfUrl(services, name, first) : siteNamed(config.sites, name);
    if (!site.url) throw badField('site', 'has no SITE_URL, so the sidecar does not know which addresses are its own');
    return site;
  }

  async function begin(
    site: SiteConfig,
    kind: RunKind,
    given: string[] = [],
    settings: RunSettings = {},
  ): Promise<Begun> {
    const urls = given.map((url, index) => inField(`urls[${index}]`, () => ownUrl(ownership, site, url)));
    if ((await work.tasks.count(site)) >= MAX_WAITING)
      throw new Refusal(503, `${MAX_WAITING} pages are waiting already`);
    const run = await work.beginRun(site, kind, urls, settings);
    pageJobs.tend(site);
    return { site: site.name, run };
  }

  app.post('/api/v1/verify', {
    schema: { summary: 'Compare cached pages with what WordPress renders now', ...common, body: verifyBody, response },
    preValidation: guards.admin,
    async handler({ body }, reply) {
      const site = siteOf(body);
      const origin = body.origin ?? site.origin;
      if (!origin) throw badField('origin', "is needed: set ORIGIN_URL to WordPress's own address, or pass --origin");
      return reply.code(202).send(await begin(site, 'verify', body.urls, { origin, purge: body.purge }));
    },
  });

  app.post('/api/v1/warm', {
    schema: { summary: 'Have the edge fetch pages before visitors ask', ...common, body: warmBody, response },
    preValidation: guards.admin,
    handler: async ({ body }, reply) => reply.code(202).send(await begin(siteOf(body), 'warm', body.urls)),
  });

  app.get('/api/v1/runs/:run', {
    schema: {
      summary: 'How far a verify or a warm has come, and what it has found',
      ...common,
      params,
      querystring: z.object({ from: z.coerce.number().int().nonnegative().default(0) }),
      response: { 200: runProgress, ...refusals(400, 401, 404, 503) },
    },
    preValidation: guards.admin,
    async handler({ params: { run }, query }) {
      const answer = await work.runs.read(run, query.from);
      if (!answer) throw new Refusal(404, 'There is no such run. It may have been called off, or be over a day old');
      const { now } = await contacts.of(answer.site);
      return { ...answer, ticket: writeTicket({ site: answer.site, acceptedAt: now, due: now + config.windowMs }) };
    },
  });

  app.post('/api/v1/runs/:run/cancel', {
    schema: {
      summary: 'Call a run off',
      ...common,
      params,
      response: { 200: z.object({}), ...refusals(400, 401, 503) },
    },
    preValidation: guards.admin,
    async handler({ params: { run } }) {
      await work.runs.callOff(run);
      return {};
    },
  });
}
