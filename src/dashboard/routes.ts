import { z } from 'zod';
import type { Guards } from '../http/auth.ts';
import { Refusal } from '../http/refusal.ts';
import type { App, Services } from '../http/services.ts';
import { activityOf, RANGES } from './activity.ts';
import { queueRoutes } from './bull-board/routes.ts';
import { filesIn, type StaticFile } from './files.ts';
import { PAGE_HEADERS } from './headers.ts';

const pageNamed = filesIn('pages');
const assetNamed = filesIn('assets');

/** The page itself reads and acts through the admin API. */
export function dashboardRoutes(app: App, services: Services, guards: Guards): void {
  const { config, audit, access, dispatcher } = services;
  app.addHook('onRequest', async (_request, reply) => {
    reply.headers(PAGE_HEADERS);
  });

  app.get('/dashboard', async (request, reply) => {
    const page = (name: string): string => (pageNamed(name) as StaticFile).text;
    reply.type('text/html; charset=utf-8');
    try {
      const session = await access.check(request, reply);
      return page('dashboard.html').replace('%CSRF_TOKEN%', session?.csrfToken ?? '');
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      reply.code(error.statusCode);
      return page('sign-in.html');
    }
  });
  app.get('/', (_request, reply) => reply.redirect('dashboard'));
  // Links in the pages are relative, so that they hold under a proxy's sub-path.
  app.get('/dashboard/', (request, reply) => reply.redirect(`../dashboard${request.url.replace(/^[^?]*/, '')}`));

  app.get('/dashboard/assets/*', { schema: { params: z.object({ '*': z.string() }) } }, (request, reply) => {
    const asset = assetNamed(request.params['*']);
    if (!asset) return reply.callNotFound();
    reply.headers({ etag: asset.etag, 'cache-control': 'no-cache' });
    if (request.headers['if-none-match']?.includes(asset.etag)) return reply.code(304).send();
    return reply.type(asset.type).send(asset.text);
  });

  // The token comes as a Bearer header, which no other origin's page can send, so this needs no CSRF token.
  app.post('/dashboard/session', (request, reply) => {
    access.signIn(request, reply);
    return reply.code(204).send();
  });
  app.delete('/dashboard/session', async (request, reply) => {
    await access.signOut(request, reply);
    return reply.code(204).send();
  });

  app.get('/dashboard/activity', {
    schema: { querystring: z.object({ range: z.enum(['hour', 'day', 'week']) }) },
    preValidation: guards.admin,
    handler: async ({ query }) => ({
      ...(await activityOf(audit.entries(), RANGES[query.range], {
        now: Date.now(),
        maxEntries: config.audit.maxEntries,
      })),
      dry_run: dispatcher.lanes.every(({ target }) => target.dryRun),
    }),
  });

  app.get('/dashboard/purge-sidecar.zip', { preValidation: guards.admin }, async (_request, reply) => {
    // Loaded on demand, since most sidecars are never asked.
    const { packPlugin } = await import('../plugin-zip.ts');
    reply.type('application/zip').header('content-disposition', 'attachment; filename="purge-sidecar.zip"');
    return Buffer.from(packPlugin());
  });

  queueRoutes(app, services);
}
