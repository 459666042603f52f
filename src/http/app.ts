import Fastify, { type FastifyBaseLogger, LogController } from 'fastify';
import { serializerCompiler, validatorCompiler, type ZodTypeProvider } from 'fastify-type-provider-zod';
import { createGuards } from './auth.ts';
import { keepBodiesRaw } from './json-body.ts';
import { MAX_BODY_BYTES } from './limits.ts';
import { handleError } from './refusal.ts';
import { auditRoutes } from './routes/audit.ts';
import { explainRoutes } from './routes/explain.ts';
import { healthRoutes } from './routes/health.ts';
import { pluginRoutes } from './routes/plugin.ts';
import { purgeRoutes } from './routes/purge.ts';
import { statusRoutes } from './routes/status.ts';
import { targetRoutes } from './routes/targets.ts';
import type { App, Services } from './services.ts';

const REQUEST_TIMEOUT_MS = 30_000;

export async function buildApp(services: Services, log: FastifyBaseLogger): Promise<App> {
  const { config } = services;
  const app = Fastify({
    loggerInstance: log,
    logController: new LogController({ disableRequestLogging: true }),
    bodyLimit: MAX_BODY_BYTES,
    requestTimeout: REQUEST_TIMEOUT_MS,
    trustProxy: config.trustedProxies.length > 0 && config.trustedProxies,
  }).withTypeProvider<ZodTypeProvider>();
  app.setValidatorCompiler(validatorCompiler);
  app.setSerializerCompiler(serializerCompiler);
  app.setErrorHandler(handleError);
  app.setNotFoundHandler((_request, reply) => reply.code(404).send({ error: 'There is no such route' }));
  app.decorateRequest('signer', null);

  const guards = createGuards(config);
  await app.register(async (api: App) => {
    keepBodiesRaw(api);
    for (const routes of [
      pluginRoutes,
      purgeRoutes,
      auditRoutes,
      statusRoutes,
      targetRoutes,
      explainRoutes,
      healthRoutes,
    ]) {
      routes(api, services, guards);
    }
  });
  return app;
}
