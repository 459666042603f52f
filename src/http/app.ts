import Fastify, { type FastifyBaseLogger, type FastifyError, LogController } from 'fastify';
import { serializerCompiler, validatorCompiler, type ZodTypeProvider } from 'fastify-type-provider-zod';
import { createGuards, type Guards } from './auth.ts';
import { keepBodiesRaw } from './json-body.ts';
import { MAX_BODY_BYTES } from './limits.ts';
import { serveOpenApi } from './openapi.ts';
import { handleError } from './refusal.ts';
import { auditRoutes } from './routes/audit.ts';
import { causeRoutes } from './routes/causes.ts';
import { explainRoutes } from './routes/explain.ts';
import { healthRoutes } from './routes/health.ts';
import { metricsRoutes } from './routes/metrics.ts';
import { pluginRoutes } from './routes/plugin.ts';
import { purgeRoutes } from './routes/purge.ts';
import { runRoutes } from './routes/runs.ts';
import { siteRoutes } from './routes/site.ts';
import { statusRoutes } from './routes/status.ts';
import { targetRoutes } from './routes/targets.ts';
import type { App, Services } from './services.ts';

const REQUEST_TIMEOUT_MS = 30_000;

type Routes = (app: App, services: Services, guards: Guards) => void;

const API: readonly Routes[] = [
  pluginRoutes,
  siteRoutes,
  purgeRoutes,
  auditRoutes,
  causeRoutes,
  statusRoutes,
  targetRoutes,
  explainRoutes,
  runRoutes,
  healthRoutes,
  metricsRoutes,
];

/** `more` are routes that build on the API, such as the dashboard's. */
export async function buildApp(services: Services, log: FastifyBaseLogger, more: readonly Routes[] = []): Promise<App> {
  const { config, metrics } = services;
  const app = Fastify({
    loggerInstance: log,
    logController: new LogController({ disableRequestLogging: true }),
    // No line names a request's id, so a logger for each would be wasted.
    childLoggerFactory: (logger) => logger,
    bodyLimit: MAX_BODY_BYTES,
    requestTimeout: REQUEST_TIMEOUT_MS,
    trustProxy: config.trustedProxies.length > 0 && config.trustedProxies,
  }).withTypeProvider<ZodTypeProvider>();
  app.setValidatorCompiler(validatorCompiler);
  app.setSerializerCompiler(serializerCompiler);
  app.setErrorHandler<FastifyError>((error, request, reply) => {
    handleError(error, request, reply);
    metrics.countRefusal(request.routeOptions.url ?? 'none', reply.statusCode);
  });
  app.setNotFoundHandler((_request, reply) => reply.code(404).send({ error: 'There is no such route' }));
  app.decorateRequest('signer', null);
  serveOpenApi(app);

  const guards = createGuards(services);
  // Each in a scope of its own, so that one's hooks cost the others nothing.
  for (const routes of [...API, ...more]) {
    await app.register(async (scope: App) => {
      keepBodiesRaw(scope);
      routes(scope, services, guards);
    });
  }
  return app;
}
