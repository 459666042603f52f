import { z } from 'zod';
import type { Guards } from '../auth.ts';
import { ADMIN, refusals } from '../schemas/common.ts';
import type { App, Services } from '../services.ts';

const exposition = { description: "Prometheus's text format", content: { 'text/plain': { schema: z.string() } } };

export function metricsRoutes(app: App, { metrics }: Services, guards: Guards): void {
  app.get('/metrics', {
    schema: {
      summary: 'Metrics, also while Redis is away',
      tags: ['Health'],
      security: ADMIN,
      response: { 200: exposition, ...refusals(401) },
    },
    preValidation: guards.admin,
    handler: async (_request, reply) => reply.type(metrics.contentType).send(await metrics.scrape()),
  });
}
