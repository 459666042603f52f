// What the plugin's screens ask about their own site. The signature says which site that is.
import { z } from 'zod';
import { readHealth } from '../../health/health.ts';
import { rankedCause } from '../../history/ranking.ts';
import { type Guards, signerOf } from '../auth.ts';
import { readProgress } from '../progress.ts';
import { refusals, SIGNED } from '../schemas/common.ts';
import { progressAnswer } from '../schemas/status.ts';
import type { App, Services } from '../services.ts';

const siteProgress = progressAnswer.pick({ state: true, nothing_cached: true }).extend({
  reaches_files: z.boolean().describe('Whether a purge of everything covers files on every target'),
});

/** They change nothing, so their nonces are not recorded. */
export function siteRoutes(app: App, services: Services, guards: Guards): void {
  const { config, dispatcher, contacts } = services;

  app.post('/api/v1/site/causes', {
    schema: {
      summary: 'What has purged this site most in the last day',
      tags: ['Plugin'],
      security: SIGNED,
      body: z.object({}),
      response: { 200: z.object({ causes: z.array(rankedCause) }), ...refusals(400, 401, 503) },
    },
    preValidation: guards.signed,
    handler: async (request) => ({ causes: (await readHealth(services, signerOf(request).site)).causes }),
  });

  app.post('/api/v1/site/progress', {
    schema: {
      summary: 'Whether every target has confirmed what this site reported a moment ago',
      tags: ['Plugin'],
      security: SIGNED,
      body: z.object({
        began_ms_ago: z.int().nonnegative().max(600_000).describe('When the report was sent'),
        ended_ms_ago: z.int().nonnegative().max(600_000).describe('When it was answered'),
      }),
      response: { 200: siteProgress, ...refusals(400, 401, 503) },
    },
    preValidation: guards.signed,
    async handler(request) {
      const { site } = signerOf(request);
      const { now } = await contacts.of(site.name);
      const { state, nothing_cached } = await readProgress(services, {
        site: site.name,
        acceptedAt: now - request.body.began_ms_ago,
        due: now - request.body.ended_ms_ago + config.windowMs,
      });
      const reaches_files = dispatcher.lanesOf(site).every(({ everything }) => everything.complete);
      return { state, nothing_cached, reaches_files };
    },
  });
}
