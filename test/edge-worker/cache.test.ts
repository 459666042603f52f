import { randomBytes } from 'node:crypto';
import { brotliCompressSync, deflateSync, gunzipSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { startEdge } from './support/edge.ts';

const { paris, tokyo, origin, bucket, settled } = await startEdge();
const twice = async (url, headers) => [await paris.get(url, headers), await paris.get(url, headers)];

test('a miss fills the Cache API and R2, from which another data centre fills its own', async () => {
  origin.answer = () => ({ tags: 'site post:1', headers: { link: '</a>; rel=next', 'cache-tag': 'site,Term:2' } });
  const answers = await twice('/');
  await settled();
  answers.push(await tokyo.get('/'), await tokyo.get('/'));

  const labels = answers.map(({ cache, detail }) => `${cache} ${detail}`);
  expect(labels).toEqual(['MISS stored', 'HIT cache-api', 'HIT r2', 'HIT cache-api']);
  for (const answer of answers) {
    expect(answer).toMatchObject({ text: 'render 1', headers: { link: '</a>; rel=next', 'content-length': '8' } });
  }
  const { objects } = await bucket.list({ include: ['customMetadata'] });
  expect(objects.map((object) => object.customMetadata)).toEqual([{ 'surrogate-keys': 'site post:1 term:2' }]);
});

test('no visitor sees a tag header', async () => {
  const tagHeaders = { 'surrogate-key': 'a', 'cache-tag': 'a', xkey: 'a', 'x-ids-involved': '#a#' };
  origin.answer = ({ url }) => ({ headers: tagHeaders, status: url === '/error' ? 500 : 200 });
  for (const { headers } of [...(await twice('/')), await paris.get('/error'), await paris.send('POST', '/')]) {
    expect(Object.keys(headers).filter((name) => name in tagHeaders)).toEqual([]);
  }
});

test.each([
  { cookie: 'a=1; wordpress_logged_in_0a1b=ann' },
  { cookie: 'wordpress_test_cookie=1;wordpress_sec_0a1b=ann' },
  { cookie: 'wp-postpass_0a1b=ann' },
  { cookie: 'comment_author_email_0a1b=ann' },
  { cookie: 'comment.author 0a1b=ann' },
  { cookie: 'PHPSESSID=ann' },
  { cookie: 'a=1, PHPSESSID=ann' },
  { cookie: 'Members_Area=ann' },
  { authorization: 'Basic YW5u' },
  { 'x-http-method-override': 'HEAD' },
  { 'cache-control': 'no-store' },
])('a page for %j is neither stored nor served from the cache, even if the origin allows it', async (headers) => {
  await paris.set({ vars: { BYPASS_COOKIES: 'cart, members_' } });
  expect((await paris.get('/', headers)).text).toBe('render 1');
  expect(origin.requests[0].headers.cookie).toBe(headers.cookie);
  expect((await tokyo.get('/')).text).toBe('render 2');
  await settled();
  expect((await paris.get('/')).text).toBe('render 2');
  expect(await paris.get('/', headers)).toMatchObject({ cache: 'MISS', text: 'render 3' });
  expect((await paris.get('/')).text).toBe('render 2');
});

test("other cookies, and a browser's reload, still get hits", async () => {
  await paris.get('/');
  const headers = { cookie: '_ga=wordpress_x; wordpress_test_cookie=WP', 'cache-control': 'no-cache' };
  expect((await paris.get('/', headers)).cache).toBe('HIT');
});

test.each([
  [{ headers: { 'set-cookie': ['a=1', 'b=2'] } }, 'set-cookie'],
  [{ headers: { 'cache-control': 's-maxage=60, Private' } }, 'private'],
  [{ headers: { 'cache-control': ['s-maxage=60', 'private="x-user"'] } }, 'private'],
  [{ headers: { 'cache-control': 's-maxage=60,no-store' } }, 'no-store'],
  [{ headers: { 'cache-control': 'no-cache, max-age=60' } }, 'no-cache'],
  [{ headers: { 'cache-control': 'max-age=60, s-maxage=0' } }, 'no lifetime'],
  [{ headers: { 'cache-control': 'max-age=soon' } }, 'no lifetime'],
  [{ headers: { 'cache-control': 'max-age=60', age: '60' } }, 'no lifetime'],
  [{ headers: { 'cache-control': '', expires: '0' } }, 'no lifetime'],
  [{ headers: { 'cache-control': '' } }, 'no lifetime'],
  [{ headers: { 'cloudflare-cdn-cache-control': 'max-age=60', 'surrogate-control': 'no-store' } }, 'no-store'],
  [{ headers: { 'surrogate-control': 'max-age=60, no-store-remote' } }, 'no-store-remote'],
  [{ headers: { 'cdn-cache-control': 'max-age=0' } }, 'no lifetime'],
  [{ headers: { vary: 'accept, *' } }, 'vary'],
  [{ status: 500 }, 'status'],
  [{ status: 403 }, 'status'],
])('%j is passed on and not stored', async (page, reason) => {
  origin.answer = () => page;
  const [, second] = await twice('/');
  expect(second).toMatchObject({ status: page.status ?? 200, text: 'render 2', detail: `not stored: ${reason}` });
  expect(second.headers['set-cookie']).toEqual(page.headers?.['set-cookie']);
});

test.each([301, 404])('a %i is cached as it is', async (status) => {
  origin.answer = () => ({ status, body: '', headers: { location: '/new' } });
  expect((await twice('/'))[1]).toMatchObject({ status, cache: 'HIT', text: '', headers: { location: '/new' } });
});

test.each([
  [{ 'cache-control': 'max-age=10, s-maxage=1000' }, 1000],
  [{ 'cache-control': 'public, max-age="1000"' }, 1000],
  [{ 'cache-control': 'max-age=1500', age: '500' }, 1000],
  [{ 'cache-control': '', date: 'Tue, 01 Dec 2026 00:00:00 GMT', expires: 'Tue, 01 Dec 2026 00:16:40 GMT' }, 1000],
  [{ 'cache-control': 'max-age=31536000' }, 30 * 86_400],
  [{ 'cloudflare-cdn-cache-control': 'max-age=1000', 'cdn-cache-control': 'max-age=10' }, 1000],
  [{ 'cdn-cache-control': 'max-age=1000', 'surrogate-control': 'max-age=5000' }, 1000],
  [{ 'surrogate-control': 'max-age=1000', 'cache-control': 'no-cache' }, 1000],
  [{ 'surrogate-control': 'content="ESI/1.0"', 'cache-control': 's-maxage=1000' }, 1000],
  [{ 'cdn-cache-control': 'max-age=1000', 'cache-control': 'max-age=0, must-revalidate' }, 1000],
  [{ 'cdn-cache-control': 'max-age=5000', 'cache-control': 's-maxage=1000, must-revalidate' }, 1000],
])('%j lasts %i seconds in both tiers', async (headers, seconds) => {
  origin.answer = () => ({ headers });
  await paris.get('/');
  await settled();
  await paris.set({ skewMs: (seconds - 200) * 1000 });
  const hit = await paris.get('/');
  expect(hit.cache).toBe('HIT');
  expect(Number(hit.headers.age)).toBeGreaterThanOrEqual(seconds - 200 + Number(headers.age ?? 0));
  await paris.set({ skewMs: seconds * 1000 });
  expect((await paris.get('/')).text).toBe('render 2');
});

test('each variant is kept apart in both tiers, and a URL purge takes them all', async () => {
  origin.answer = ({ headers }) => ({ body: `${headers['accept-language']}`, headers: { vary: 'Accept-Language' } });
  const variants = [{ 'accept-language': 'fr' }, { 'accept-language': 'ja' }, {}];
  const visit = async (centre, expected) => {
    for (const headers of variants) {
      expect(await centre.get('/', headers)).toMatchObject({ text: `${headers['accept-language']}`, cache: expected });
      await settled();
    }
  };
  await visit(paris, 'MISS');
  await visit(paris, 'HIT');
  await visit(tokyo, 'HIT');
  await paris.purge({ urls: ['https://example.com/'] });
  await visit(tokyo, 'MISS');
});

test('a change of Vary at the origin mixes no variants', async () => {
  let vary = 'x-a';
  origin.answer = () => ({ headers: { vary } });
  await paris.get('/', { 'x-a': '1' });
  vary = 'x-b';
  await paris.get('/', { 'x-a': '2', 'x-b': '1' });
  expect((await paris.get('/', { 'x-a': '2', 'x-b': '2' })).text).toBe('render 3');
  expect((await paris.get('/', { 'x-a': '2', 'x-b': '1' })).text).toBe('render 2');
});

test.each([
  ['gzip', gzipSync],
  ['br', brotliCompressSync],
])('one copy of a %s page suits every visitor', async (encoding, compress) => {
  const headers = { 'content-encoding': encoding, vary: 'Accept-Encoding', etag: '"a"' };
  origin.answer = () => ({ body: compress('café'), headers });
  expect(`${gunzipSync((await paris.get('/', { 'accept-encoding': 'gzip' })).bytes)}`).toBe('café');
  const plain = await paris.get('/', { 'accept-encoding': 'identity' });
  expect(plain).toMatchObject({ cache: 'HIT', text: 'café', headers: { etag: 'W/"a"' } });
});

test('an encoding that the runtime cannot decode is passed on untouched', async () => {
  origin.answer = () => ({ body: deflateSync('a'), headers: { 'content-encoding': 'deflate' } });
  expect((await twice('/'))[1]).toMatchObject({ cache: 'MISS', bytes: deflateSync('a') });
});

test('HEAD and conditional requests fill the cache with the whole page, and are answered from it', async () => {
  const modified = 'Tue, 01 Dec 2026 00:00:00 GMT';
  origin.answer = () => ({ headers: { etag: '"a"', 'last-modified': modified } });
  expect(await paris.send('HEAD', '/head')).toMatchObject({ status: 200, cache: 'MISS', text: '' });
  expect(await paris.send('HEAD', '/head')).toMatchObject({ status: 200, cache: 'HIT', text: '' });
  expect(await paris.get('/head')).toMatchObject({ cache: 'HIT', text: 'render 1' });

  expect(await paris.get('/', { 'if-none-match': '"b", W/"a"' })).toMatchObject({ status: 304, cache: 'MISS' });
  expect(origin.requests[1].headers['if-none-match']).toBeUndefined();
  expect(await paris.get('/', { 'if-modified-since': modified })).toMatchObject({ status: 304, cache: 'HIT' });
  const changed = await paris.get('/', { 'if-none-match': '"b"', 'if-modified-since': modified });
  expect(changed).toMatchObject({ status: 200, cache: 'HIT', text: 'render 2' });
});

test('ranges and posts go to the origin and leave the cached page alone', async () => {
  origin.answer = ({ headers }) => headers.range && { status: 206, body: 'r' };
  await paris.get('/');
  expect(await paris.get('/', { range: 'bytes=0-0' })).toMatchObject({ status: 206, text: 'r' });
  expect((await paris.send('POST', '/', {}, 'comment=hello')).cache).toBe('MISS');
  expect(origin.requests[2]).toMatchObject({ method: 'POST', text: 'comment=hello' });
  expect(await paris.get('/')).toMatchObject({ cache: 'HIT', text: 'render 1' });
});

test("the origin sees the visitor's host and spelling, and no forged forwarding header", async () => {
  const forged = { 'x-forwarded-host': 'evil.test', 'x-forwarded-proto': 'ftp', forwarded: 'host=evil.test' };
  await paris.get('http://blog.example.com:8443/caf%c3%a9?b=1&a', forged);
  const [{ url, headers }] = origin.requests;
  expect(url).toBe('/caf%c3%a9?b=1&a');
  const host = 'blog.example.com:8443';
  expect(headers).toMatchObject({ host, 'x-forwarded-host': host, 'x-forwarded-proto': 'http' });
  expect(headers.forwarded).toBeUndefined();
});

test.each([
  [5 * 1024 * 1024, 'HIT'],
  [5 * 1024 * 1024 + 1, 'MISS'],
  [12 * 1024 * 1024, 'MISS'],
])('a file of %i bytes arrives whole, the second time as a %s', async (size, cache) => {
  const body = randomBytes(size);
  origin.answer = () => ({ body, headers: { 'content-type': 'image/png' } });
  const answers = await twice('/big.png');
  expect(answers.map(({ bytes }) => bytes.equals(body))).toEqual([true, true]);
  expect(answers[1].cache).toBe(cache);
});

test('a long URL, long headers and more tags than R2 metadata takes are stored, and the last tag purges', async () => {
  const tags = Array.from({ length: 1000 }, (_, id) => `post:${id}`).join(' ');
  origin.answer = () => ({ tags, headers: { link: 'x'.repeat(9000) } });
  const url = `/${'long/'.repeat(800)}`;
  await paris.get(url);
  await settled();
  expect((await tokyo.get(url)).detail).toBe('r2');
  await paris.purge({ tags: ['post:999'] });
  expect((await tokyo.get(url)).text).toBe('render 2');
});

test('with the origin down, valid pages are served and purged ones are not', async () => {
  await paris.get('/kept');
  await paris.get('/purged');
  await paris.purge({ urls: ['http://example.com/purged'] });
  origin.answer = (_request, response) => response.destroy();
  expect((await paris.get('/kept')).cache).toBe('HIT');
  expect(await paris.get('/purged')).toMatchObject({ status: 502, headers: { 'cache-control': 'no-store' } });
});

test.each([{ 'content-length': '100' }, {}])('a body that breaks off (%j) is not stored', async (length) => {
  origin.answer = (_request, response) =>
    response.writeHead(200, { 'cache-control': 'max-age=600', ...length }).write('half', () => response.destroy());
  expect((await paris.get('/')).status).toBe(502);
  origin.answer = () => undefined;
  expect((await paris.get('/')).text).toBe('render 2');
});

test('with R2 down or an object damaged, pages still come', async () => {
  await paris.set({ r2: 'down' });
  expect((await twice('/a')).map(({ cache }) => cache)).toEqual(['MISS', 'HIT']);
  await tokyo.get('/b');
  await settled();
  await paris.set({ r2: 'up' });
  const [{ key }] = (await bucket.list()).objects;
  await bucket.put(key, (await (await bucket.get(key)).arrayBuffer()).slice(0, -1));
  expect(await paris.get('/b')).toMatchObject({ cache: 'MISS', text: 'render 3' });
});
