// The nginx target on real nginx, with the configurations that people already have.
import { describe, expect, it } from 'vitest';
import { runNginx, startNginx } from '../support/nginx.ts';
import { visit } from '../support/visit.ts';
import { evictedBy, outcomeOf, page, startOrigin, targetFor } from './support.ts';

const origin = await startOrigin();
const stock = await runNginx((port, cacheDir) => {
  const server = (host: string, key: string, locations: string) => `server {
    listen 127.0.0.1:${port}; server_name ${host}; proxy_cache_key $host${key};
    location / { proxy_pass ${origin.url}; proxy_cache pages; }
    ${locations}
  }`;
  const purge = (rule = '') => `location ~ ^/purge(/.*) { ${rule} proxy_cache_purge pages $host$1$is_args$args; }`;
  return `proxy_cache_path ${cacheDir} keys_zone=pages:1m; proxy_cache_valid 1h;
    add_header X-Cache $upstream_cache_status;
    ${server('raw-key.test', '$request_uri', purge())}
    ${server('decoded-key.test', '$uri$is_args$args', purge())}
    ${server(
      'method-key.test',
      '$request_method$request_uri',
      purge().replace('$1', () => '$request_method$1'),
    )}
    ${server('utf8.test', '$request_uri', `${purge()} location /raw/ { rewrite ^ /page break; proxy_pass ${origin.url}; proxy_cache pages; }`)}
    ${server('refused.test', '$request_uri', purge('deny all;'))}
    ${server('no-rule.test', '$request_uri', 'location = /mime.types { root /etc/nginx; }')}`;
});
const env = { EDGE_TYPE: 'nginx', EDGE_URL: stock.url };
const separate = targetFor(env, { purge_path: '/purge/' });

describe('a separate location that captures the decoded path', () => {
  it.each(['raw-key.test', 'decoded-key.test'])('purges escaped URLs, each query apart, at %s', async (host) => {
    const pages = ['/caf%C3%A9', '/caf%C3%A9?a=%20', '/plain'].map((path) => `http://${host}${path}`);
    for (const url of pages) expect(await evictedBy(stock, pages, () => separate.purge('urls', [url]))).toEqual([url]);
  });

  it('purges a URL that was requested in raw UTF-8, and not its escaped twin', async () => {
    const url = 'http://utf8.test/raw/日本語';
    const pages = [Buffer.from(url).toString('latin1'), encodeURI(url)];
    expect(await evictedBy(stock, pages, () => separate.purge('urls', [url]))).toEqual([pages[0]]);
  });

  it.each([
    ['method-key.test', undefined],
    ['raw-key.test', 'PURGE'],
  ])('purges at %s with the method %s', async (host, method) => {
    const pages = [`http://${host}/a`];
    const target = targetFor(env, { purge_path: '/purge', method });
    expect(await evictedBy(stock, pages, () => target.purge('urls', pages))).toEqual(pages);
  });

  it('is never left by way of ..', async () => {
    expect(await separate.purge('urls', ['http://raw-key.test/a/../../b'])).toMatchObject({ result: 'rejected' });
  });
});

describe('answers', () => {
  it("takes nginx's own 404 as done", async () => {
    expect(await separate.purge('urls', ['http://raw-key.test/missing'])).toMatchObject({
      result: 'done',
      status: 404,
    });
  });

  it.each([
    ['no-rule.test/a', 200, 'no purge rule'],
    ['no-rule.test/missing', 404, 'no purge rule'],
    ['refused.test/a', 403, 'purge list'],
  ])('is blocked at %s', async (url, status, hint) => {
    const outcome = await separate.purge('urls', [`http://${url}`]);
    expect(outcome).toMatchObject({ result: 'blocked', status, message: expect.stringContaining(hint) });
  });

  it('sets aside a file that nginx serves from disk, so that it blocks no page', async () => {
    const outcome = await targetFor(env).purge('urls', ['http://no-rule.test/mime.types']);
    expect(outcome).toMatchObject({ result: 'rejected', status: 405 });
  });

  it('sets aside a URL that nginx cannot parse', async () => {
    const outcome = await targetFor(env).purge('urls', ['http://raw-key.test/%00']);
    expect(outcome).toMatchObject({ result: 'rejected', status: 400 });
  });

  it.each([
    [{ status: 412 }, 'done'],
    [{ status: 202 }, 'done'],
    [{ status: 200, body: { Key: '/a', Path: '/cache/1' } }, 'done'],
    [{ status: 200, body: '<center><h1>Cache Purge</h1><p>Key: /a</p><p>Status: purged</p></center>' }, 'done'],
    [{ status: 200, body: { Key: '/a', Status: 'purged' } }, 'done'],
    [{ status: 200, body: '<h1>Cache Purge</h1><p>A post of that name</p>' }, 'blocked'],
    [{ status: 405 }, 'blocked'],
    [{ status: 400, body: 'The plain HTTP request was sent to HTTPS port' }, 'blocked'],
  ])('%j is %s', async (reply, result) => {
    expect(await outcomeOf(env, reply, 'urls')).toMatchObject({ result });
  });

  it("names Debian's crash when a purge on the page's own location gets no answer", async () => {
    const crashing = await runNginx(
      (port, cacheDir) => `proxy_cache_path ${cacheDir} keys_zone=pages:1m;
      server { listen 127.0.0.1:${port}; location / {
        proxy_pass ${origin.url}; proxy_cache pages; proxy_cache_key $uri; proxy_cache_purge PURGE from 127.0.0.1;
      } }`,
    );
    const outcome = await targetFor(env, { url: crashing.url }).purge('urls', [page('/a')]);
    expect(outcome).toMatchObject({ result: 'retry', message: expect.stringContaining('proxy_cache_purge') });
    await expect.poll(crashing.output).toContain('signal 11');
  });
});

describe('Vary, of which the module purges one variant, on the shipped configuration', async () => {
  const edge = await startNginx({ form: 'separate-location', backendPort: origin.port });

  it('holds one copy for every Accept-Encoding', async () => {
    const url = page('/a?header=Vary:Accept-Encoding');
    const states = async () => [
      (await visit(edge.url, url, { headers: { 'accept-encoding': 'gzip' } })).cache,
      (await visit(edge.url, url, { headers: { 'accept-encoding': 'br' } })).cache,
    ];
    expect(await states()).toEqual(['MISS', 'HIT']);
    await targetFor(edge.env).purge('urls', [url]);
    expect(await states()).toEqual(['MISS', 'HIT']);
  });

  it('does not hold a page that varies by anything else', async () => {
    const url = page('/a?header=Vary:Accept-Language');
    await visit(edge.url, url);
    expect((await visit(edge.url, url)).cache).toBe('MISS');
  });
});
