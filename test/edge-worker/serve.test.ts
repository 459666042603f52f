import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { freePort, scratchDir, until } from '../support/processes.ts';
import { edgeClient, purgeBody } from './support/client.ts';
import { runEdge } from './support/command.ts';
import { startOrigin } from './support/origin.ts';

const origin = await startOrigin();
afterAll(() => origin.close());

test('entries, a purge and its key survive a kill; SIGTERM stops the edge cleanly', async () => {
  origin.answer = ({ url }) => ({ tags: url.slice(1) });
  const before = await runEdge({ ORIGIN_URL: origin.url });
  for (const path of ['/kept', '/purged']) await before.get(path);
  const body = purgeBody({ tags: ['purged'] });
  const { purge_id, estimated_completion_ms } = (await before.post(body)).json;
  expect(estimated_completion_ms).toBe(1000);
  await before.stop('SIGKILL');

  const after = await runEdge(before.env);
  expect(await after.get('/kept')).toMatchObject({ cache: 'HIT', text: 'render 1' });
  expect(await after.get('/purged')).toMatchObject({ cache: 'MISS', text: 'render 3' });
  expect(await after.post(body)).toMatchObject({ status: 409, json: { purge_id } });

  after.child.kill('SIGTERM');
  expect(await after.exited).toBe(0);
  await expect.poll(() => after.get('/').catch(({ code }) => code)).toBe('ECONNREFUSED');
});

test('the first request that the port takes finds the database ready', async () => {
  const PORT = `${await freePort()}`;
  const starting = runEdge({ ORIGIN_URL: origin.url, PORT });
  const first = await until('the port', () => edgeClient(PORT).post(purgeBody({ tags: ['first'] })));
  await (await starting).stop();
  expect(first.status).toBe(202);
});

test('an https origin is reached over TLS', async () => {
  const pem = join(scratchDir('tls'), 'origin.pem');
  const selfSigned = 'req -x509 -newkey rsa:2048 -nodes -subj /CN=origin -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', [...selfSigned.split(' '), '-keyout', pem, '-out', pem], { stdio: 'ignore' });
  const identity = { key: readFileSync(pem), cert: readFileSync(pem) };
  const port = await freePort();
  const server = createServer(identity, ({ headers }, response) => response.end(headers.host));
  server.listen(port, '127.0.0.1').unref();
  const edge = await runEdge({ ORIGIN_URL: `https://127.0.0.1:${port}`, SSL_CERT_FILE: pem });
  expect(await edge.get('/')).toMatchObject({ status: 200, text: 'example.com' });
  await edge.stop();
});

test('every bad setting is named, and the edge does not start', async () => {
  const edge = await runEdge({ ORIGIN_URL: 'localhost:80', EDGE_SECRET: ' ', PORT: '80a' });
  expect(await edge.exited).toBe(1);
  expect(edge.output()).toMatch(/^PORT must .*\nORIGIN_URL must .*\nEDGE_SECRET is required\n$/);
});

test('a port in use is named', async () => {
  const edge = await runEdge({ ORIGIN_URL: origin.url, PORT: new URL(origin.url).port });
  expect(await edge.exited).toBe(1);
  expect(edge.output()).toContain(`cannot start on PORT ${edge.env.PORT}`);
});
