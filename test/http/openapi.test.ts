import { beforeAll, expect, it } from 'vitest';
import { z } from 'zod';
import { type Sidecar, startSidecar } from '../support/sidecar.ts';

let sidecar: Sidecar;
let document = {};
let operations = [];

beforeAll(async () => {
  sidecar = await startSidecar();
  document = await (await fetch(`${sidecar.url}/api/v1/openapi.json`)).json();
  operations = Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({ path, method: method.toUpperCase(), ...operation })),
  );
});

const schemaOf = (part) => z.fromJSONSchema(part.content['application/json'].schema);

it("lists the API's routes, and none of the dashboard's own", () => {
  const routes = operations.map(({ method, path }) => `${method} ${path}`);
  expect(routes).toEqual(
    expect.arrayContaining([
      'POST /api/v1/events',
      'POST /api/v1/purge',
      'GET /api/v1/purges',
      'POST /api/v1/targets/{site}/{target}/pause',
      'GET /metrics',
      'GET /readyz',
    ]),
  );
  expect(routes.filter((route) => /dashboard|HEAD/.test(route))).toEqual([]);
  const server = new URL(document.servers[0].url, 'https://example.com/sidecar/api/v1/openapi.json');
  expect(server.href).toBe('https://example.com/sidecar/');
});

it('says truly which routes need credentials, by schemes that it defines', async () => {
  for (const { path, method, security, responses } of operations) {
    const { status } = await fetch(sidecar.url + path.replace(/{\w+}/g, 'x'), { method });
    expect([path, status]).toEqual([path, security.length > 0 ? 401 : 200]);
    expect(responses).toHaveProperty(`${status}`);
    for (const name of security.flatMap(Object.keys)) expect(document.components.securitySchemes).toHaveProperty(name);
  }
});

it('has request schemas that agree with the routes', async () => {
  const cases = [
    ['/api/v1/events', { events: [{ type: 'post', id: 1 }] }, true],
    ['/api/v1/events', { events: [{ id: 1 }] }, false],
    ['/api/v1/events', {}, false],
    ['/api/v1/renders', { renders: [{ url: 'https://example.com/', tags: ['site'], duration_ms: 1 }] }, true],
    ['/api/v1/renders', { renders: [{ url: 'https://example.com/', duration_ms: 1 }] }, false],
    ['/api/v1/purge', { tags: ['post:1'] }, true],
    ['/api/v1/purge', { tags: ['two tags'] }, false],
    ['/api/v1/purge', { tags: [1] }, false],
    ['/api/v1/purge', { tag: 'post:1' }, false],
  ];
  for (const [path, body, valid] of cases) {
    const documented = schemaOf(document.paths[path].post.requestBody).safeParse(body).success;
    expect([body, documented, (await sidecar.signed(path, body)).ok]).toEqual([body, valid, valid]);
  }
});

it.each(['/api/v1/status', '/api/v1/purges'])('describes what %s answers', async (path) => {
  await sidecar.purge({ tags: ['post:2'] });
  await sidecar.drained();
  const schema = schemaOf(document.paths[path].get.responses[200]);
  expect(schema.safeParse(await (await sidecar.admin(path)).json()).error).toBeUndefined();
  expect(schema.safeParse({}).success).toBe(false);
});
