import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { describe, expect, it } from 'vitest';
import { TARGET_TYPES } from '../../../src/targets/registry.ts';
import { startServer } from '../../support/edges/server.ts';
import { freePort, scratchDir } from '../../support/processes.ts';
import { outcomeOf, page, targetFor } from '../support.ts';

const SECRET = 'top/"secret"';
const PURGED = { status: 200, reason: 'Purged' };
const URLS = [page('/a')];

function envOf(type: string, url = '') {
  const { shape } = TARGET_TYPES[type].options;
  return {
    EDGE_TYPE: type,
    EDGE_URL: url,
    ...('secret' in shape && { EDGE_SECRET: SECRET }),
    ...('zone_id' in shape && { EDGE_ZONE_ID: 'zone' }),
  };
}
const varnishAt = (url: string) => targetFor(envOf('varnish-xkey', url));

describe.each(Object.keys(TARGET_TYPES))('%s', (type) => {
  it.each([
    [200, 'blocked'],
    [204, 'blocked'],
    [401, 'blocked'],
    [403, 'blocked'],
    [408, 'retry'],
    [414, 'rejected'],
    [429, 'throttled'],
    [500, 'retry'],
    [501, 'blocked'],
    [503, 'retry'],
  ])('takes a page with status %i as %s', async (status, result) => {
    const reply = { status, headers: { 'content-type': 'text/html' }, body: '<p>Hello</p>' };
    expect(await outcomeOf(envOf(type), reply, 'urls')).toMatchObject({ result, status });
  });

  it('follows no redirect', async () => {
    const elsewhere = await startServer(() => PURGED);
    const outcome = await outcomeOf(envOf(type), { status: 307, headers: { location: elsewhere.url } }, 'urls');
    expect(outcome).toMatchObject({ result: 'blocked', message: expect.stringContaining('redirected') });
    expect(elsewhere.requests).toEqual([]);
  });

  it('retries when nothing listens, and shows no secret in what it stores', async () => {
    const target = targetFor(envOf(type, `http://127.0.0.1:${await freePort()}`));
    expect(await target.purge('urls', URLS)).toEqual({
      result: 'retry',
      message: expect.stringMatching('ECONNREFUSED'),
    });
    expect(JSON.stringify(target)).not.toContain('secret');
  });
});

describe('messages', () => {
  it.each([SECRET, JSON.stringify(SECRET), encodeURIComponent(SECRET), `${'x'.repeat(176)}${SECRET}`])(
    'leave out an echoed secret: %s',
    async (body) => {
      const { message } = await outcomeOf(envOf('fastly'), { status: 401, body });
      expect(message).toContain('[secr');
      expect(message).not.toContain('top');
    },
  );

  it('are one short line', async () => {
    const { message } = await outcomeOf(envOf('worker'), { status: 500, body: `a\r\n\x1b[1mb${'c'.repeat(9000)}` });
    expect(message).toMatch(/^500 Internal Server Error: a \[1mbc{100,200}…$/);
  });
});

describe('connections', () => {
  it.each([
    ['before its answer', () => {}],
    ['within its answer', (response) => response.writeHead(200, 'Purged').write('a')],
  ])('end when the signal fires while the edge hangs %s', async (_when, begin) => {
    const deadline = new AbortController();
    const edge = await startServer((_request, response) => {
      begin(response);
      setTimeout(() => deadline.abort(), 50);
    });
    const outcome = await varnishAt(edge.url).send(
      { key: 'k', kind: 'urls', items: URLS, attempt: 1 },
      deadline.signal,
    );
    expect(outcome).toEqual({ result: 'retry', message: 'The edge did not answer in time' });
  });

  it.each([
    ['half an answer', 'HTTP/1.1 200 Purged\r\nContent-Length: 10\r\n\r\nhalf'],
    ['another protocol', '-ERR unknown command\r\n'],
    ['an upgrade', 'HTTP/1.1 101 Switching\r\nConnection: upgrade\r\nUpgrade: x\r\n\r\n'],
  ])('retry after %s', async (_name, bytes) => {
    const edge = await startServer((_request, response) => void response.socket.end(bytes));
    expect(await varnishAt(edge.url).purge('urls', URLS)).toMatchObject({ result: 'retry' });
  });

  it('stop reading an endless answer', async () => {
    const edge = await startServer((_request, response) => {
      const more = () => response.write('x'.repeat(65_536));
      response.writeHead(500).on('drain', more);
      more();
    });
    expect(await varnishAt(edge.url).purge('urls', URLS)).toMatchObject({ result: 'retry', status: 500 });
  });

  it.each([
    ['varnish-xkey', PURGED, 'done', 3],
    ['worker', { status: 202 }, 'retry', 2],
  ])('that were kept alive and then reset: %s', async (type, reply, result, requests) => {
    const used = new Set();
    const edge = await startServer((_request, { socket }) => {
      if (used.has(socket)) return void socket.resetAndDestroy();
      used.add(socket);
      return reply;
    });
    const target = targetFor(envOf(type, edge.url));
    await target.purge('urls', URLS);
    // An edge with a quota gets no request that the dispatcher has not counted.
    expect(await target.purge('urls', URLS)).toMatchObject({ result });
    expect(edge.requests).toHaveLength(requests);
  });

  it('are blocked by a certificate that nobody vouches for, or a port without TLS', async () => {
    const pem = `${scratchDir('tls')}/both.pem`;
    const args = 'req -x509 -newkey ed25519 -nodes -subj /CN=blog.test -out -'.split(' ');
    const cert = execFileSync('openssl', [...args, '-keyout', pem], { stdio: 'pipe' });
    const port = await freePort();
    const server = createServer({ key: readFileSync(pem), cert }).listen(port, '127.0.0.1');
    for (const each of [port, (await startServer(() => PURGED)).port]) {
      const outcome = await varnishAt(`https://127.0.0.1:${each}`).purge('urls', URLS);
      expect(outcome).toMatchObject({ result: 'blocked', message: expect.stringContaining('TLS failed') });
    }
    server.close();
  });
});

it.each([
  [[200, 400], 'rejected'],
  [[400, 503], 'retry'],
  [[503, 403, 200], 'blocked'],
])('nodes that answer %j make the batch %s', async (statuses, result) => {
  const nodes = await Promise.all(statuses.map((status) => startServer(() => ({ ...PURGED, status }))));
  expect(await varnishAt(nodes.map(({ url }) => url).join()).purge('urls', URLS)).toMatchObject({ result });
  expect(nodes.map(({ requests }) => requests.length)).toEqual(statuses.map(() => 1));
});
