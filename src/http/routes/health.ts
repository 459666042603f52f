import { z } from 'zod';
import { refusals } from '../schemas/common.ts';
import type { App, Services } from '../services.ts';

const ok = z.object({ status: z.literal('ok') });

export function healthRoutes(app: App, { dispatcher }: Services): void {
  app.get('/healthz', {
    schema: { summary: 'The process is alive', tags: ['Health'], response: { 200: ok } },
    handler: () => ({ status: 'ok' as const }),
  });

  app.get('/readyz', {
    schema: { summary: 'Changes can be accepted', tags: ['Health'], response: { 200: ok, ...refusals(503) } },
    async handler() {
      await dispatcher.checkReady();
      return { status: 'ok' as const };
    },
  });
}
