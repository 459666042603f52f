import { readFileSync } from 'node:fs';
import Fastify, { type RouteOptions } from 'fastify';
import { jsonSchemaTransform, serializerCompiler, validatorCompiler } from 'fastify-type-provider-zod';
import { refusals } from './schemas/common.ts';
import type { App } from './services.ts';

const SIGNATURE = [
  'Send X-Timestamp (Unix seconds), X-Nonce (32 hex digits, used once) and X-Signature.',
  "The signature is the hex HMAC-SHA256, keyed with the site's webhook secret, of five lines joined by line feeds:",
  "the method, the route's path, the timestamp, the nonce, and the hex SHA-256 of the body.",
].join(' ');

/** Describes every route that is added to `app` afterwards and has a summary. */
export function serveOpenApi(app: App): void {
  const routes: RouteOptions[] = [];
  let document: Promise<string> | undefined;
  app.addHook('onRoute', (route) => {
    if (route.schema?.summary && route.method !== 'HEAD') routes.push(route);
  });
  app.get('/api/v1/openapi.json', (_request, reply) => {
    document ??= describe(routes);
    reply.type('application/json');
    return document;
  });
}

/** On a Fastify of its own, so that a sidecar that is never asked never loads the generator. */
async function describe(routes: readonly RouteOptions[]): Promise<string> {
  const { default: swagger } = await import('@fastify/swagger');
  const { name, version, description } = JSON.parse(
    readFileSync(new URL('../../package.json', import.meta.url), 'utf8'),
  );
  const copy = Fastify().setValidatorCompiler(validatorCompiler).setSerializerCompiler(serializerCompiler);
  await copy.register(swagger, {
    transform: jsonSchemaTransform,
    stripBasePath: false,
    openapi: {
      openapi: '3.1.0',
      info: { title: name, version, description },
      // Relative to the document, so that it holds behind a proxy too.
      servers: [{ url: '../..' }],
      components: {
        securitySchemes: {
          adminToken: { type: 'http', scheme: 'bearer', description: 'ADMIN_TOKEN' },
          signature: { type: 'apiKey', in: 'header', name: 'X-Signature', description: SIGNATURE },
        },
      },
    },
  });
  for (const { method, url, schema = {}, handler } of routes) {
    const takesToken = schema.security?.some((scheme) => 'adminToken' in scheme);
    const response = { ...(schema.response as object), ...(takesToken && refusals(429)) };
    copy.route({ method, url, handler, schema: { security: [], ...schema, response } });
  }
  await copy.ready();
  return JSON.stringify(copy.swagger());
}
