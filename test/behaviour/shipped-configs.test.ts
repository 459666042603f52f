// What the configs in deploy/ promise besides purging, in front of a real WordPress.
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { startTavernWithNginx } from '../support/edges/tavern-with-nginx.ts';
import { startNginx } from '../support/nginx.ts';
import { startVarnish } from '../support/varnish.ts';
import { visit } from '../support/visit.ts';
import { startWordPress } from '../support/wordpress.ts';
import { type Edge, targetFor } from '../targets/support.ts';

const SITE = 'http://blog.test';
// The plugin is off and a probe sends the tags, so that a test can choose a page's headers.
const wordpress = await startWordPress({
  server: 'fpm',
  publicUrl: SITE,
  activate: false,
  muPlugins: {
    probe: `
      if (!isset($_GET['untagged'])) {
        $tags = str_pad('site', (int) ($_GET['bytes'] ?? 0), ' post:1');
        header("Surrogate-Key: $tags");
        header('Cache-Tag: ' . strtr($tags, ' ', ','));
      }
      if (isset($_GET['header'])) header($_GET['header']);
      add_action('wp_footer', fn () => printf('cookies=%d;', count($_COOKIE)));`,
  },
});
const { port: backendPort, root, fpmSocket } = wordpress;
afterAll(() => wordpress.stop());

describe.each([
  ['Varnish', () => startVarnish({ backendPort })],
  ['nginx, same location', () => startNginx({ form: 'same-location', root, fpmSocket })],
  ['nginx, separate location', () => startNginx({ form: 'separate-location', backendPort })],
  ['a fake Tavern inside nginx', () => startTavernWithNginx(backendPort)],
])('%s', (_name, start) => {
  let edge: Edge;
  beforeAll(async () => {
    edge = await start();
  });
  const get = (path: string, options = {}) => visit(edge.url, SITE + path, options);
  const twice = (path: string, options = {}) => get(path, options).then(() => get(path, options));

  it("keeps a logged-in user's page and a visitor's apart, whoever comes first", async () => {
    const admin = { headers: { cookie: (await wordpress.login()).cookie } };
    const isAdmins = async (options = {}) => (await get('/?who', options)).body.includes('id="wpadminbar"');
    expect([await isAdmins(admin), await isAdmins(), await isAdmins(admin)]).toEqual([true, false, true]);
    expect((await get('/?who', admin)).cache).toBe('BYPASS');
    expect((await get('/?who')).cache).toBe('HIT');
  });

  it('renders a shared page without the cookies of the visitor who missed', async () => {
    expect((await get('/?analytics', { headers: { cookie: '_ga=1' } })).body).toContain('cookies=0;');
    expect((await get('/?analytics', { headers: { cookie: '_ga=2' } })).cache).toBe('HIT');
  });

  it.each([
    ['/?password', { cookie: 'a=b; wp-postpass_abc=1' }],
    ['/?commenter', { cookie: 'comment_author_abc=Ann' }],
    ['/?basic', { authorization: 'Bearer abc' }],
    ['/wp-json/wp/v2/posts/1', { 'x-http-method-override': 'OPTIONS' }],
    ['/wp-login.php', {}],
    ['/wp-admin/', {}],
    ['/?untagged', {}],
    ['/?header=Set-Cookie:a=b', {}],
    ['/?header=Cache-Control:private', {}],
  ])('does not cache %s with %j', async (path, headers) => {
    const { cache, status } = await twice(path, { headers });
    expect(cache).not.toBe('HIT');
    expect(status).toBeLessThan(400);
  });

  it("does not serve one Origin's REST answer to another", async () => {
    await twice('/wp-json/wp/v2/posts', { headers: { origin: 'https://a.test' } });
    const { headers } = await get('/wp-json/wp/v2/posts', { headers: { origin: 'https://b.test' } });
    expect(headers['access-control-allow-origin']).toBe('https://b.test');
    expect((await twice('/wp-json/wp/v2/posts')).cache).toBe('HIT');
  });

  it('does not store the empty answer to HEAD as the page', async () => {
    await get('/?head', { method: 'HEAD' });
    expect((await get('/?head')).body).toContain('</html>');
  });

  it('takes 3 KB of tags, and shows them to a CDN but not to visitors', async () => {
    const forVisitor = await twice('/?bytes=1536');
    expect(forVisitor).toMatchObject({ status: 200, cache: 'HIT' });
    expect(Object.keys(forVisitor.headers).filter((name) => /key|-tag|x-ban/.test(name))).toEqual([]);
    const { headers } = await get('/?bytes=1536', { headers: { 'cdn-loop': 'cloudflare' } });
    expect([headers['surrogate-key'].length, headers['cache-tag'].length]).toEqual([1536, 1536]);
  });

  it.each([
    ['an address that is not listed', { localAddress: '127.0.0.2' }],
    ['a visitor behind a local proxy', { headers: { 'x-forwarded-for': '203.0.113.9' } }],
  ])('refuses a purge from %s', async (_who, options) => {
    await twice('/?guarded');
    const { status, cache } = await get(`${edge.env.EDGE_PURGE_PATH ?? ''}/?guarded`, { method: 'PURGE', ...options });
    // Tavern takes purges on a port of its own, so on the visitors' port PURGE is like any other method.
    if (edge.env.EDGE_TYPE === 'tavern') expect(cache).toBe('BYPASS');
    else expect(status).toBe(403);
    expect((await get('/?guarded')).cache).toBe('HIT');
  });

  it.each(['/', '/sample-page/', '/wp-includes/css/dashicons.css', '/wp-content/uploads/gone.jpg', '/wp-login.php'])(
    'confirms a purge of %s',
    async (path) => {
      await twice(path);
      expect(await targetFor(edge.env).purge('urls', [SITE + path])).toMatchObject({ result: 'done' });
      expect((await get(path)).cache).not.toBe('HIT');
    },
  );
});

describe('Varnish', async () => {
  const edge = await startVarnish({ backendPort });

  it('keeps the schemes apart and purges both at once, however the host was spelled', async () => {
    const state = async (scheme: string) =>
      (await visit(edge.url, 'http://BLOG.test:80/?scheme', { headers: { 'x-forwarded-proto': scheme } })).cache;
    const states = async () => [await state('http'), await state('https'), await state('https')];
    expect(await states()).toEqual(['MISS', 'MISS', 'HIT']);
    await targetFor(edge.env).purge('urls', [`${SITE}/?scheme`]);
    expect(await states()).toEqual(['MISS', 'MISS', 'HIT']);
  });

  it('refetches a softly purged feed in full, although WordPress would answer 304', async () => {
    const feed = async () => (await visit(edge.url, `${SITE}/feed/`)).body;
    await feed();
    await wordpress.php(`update_option('blogname', 'Renamed');`);
    await targetFor(edge.env, { soft: true }).purge('tags', ['site']);
    await expect.poll(feed).toContain('Renamed');
  });
});
