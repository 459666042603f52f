// Every ability that a target declares evicts exactly what it should, on real caches where they run here.
import { beforeAll, describe, expect, it } from 'vitest';
import { startCloudflare } from '../support/edges/cloudflare.ts';
import { startFastly } from '../support/edges/fastly.ts';
import { startParapet } from '../support/edges/parapet.ts';
import { startTavern } from '../support/edges/tavern.ts';
import { startNginx } from '../support/nginx.ts';
import { startVarnish } from '../support/varnish.ts';
import { type Edge, evictedBy, LIFETIME, page, SITE, startOrigin, type TestTarget, targetFor } from './support.ts';

const ALL = ['global', 'prefixes', 'tags', 'urls'];
const varnish = (form) => (origin) => startVarnish({ backendPort: origin.port, form });
const EDGES = [
  { name: 'Varnish xkey', start: varnish('xkey'), options: { bans: true }, can: ALL },
  { name: 'Varnish purge-by-id, ban', start: varnish('purgebyid-ban'), options: { bans: true }, can: ALL },
  { name: 'Varnish purge-by-id, xkey', start: varnish('purgebyid-xkey'), options: { bans: true }, can: ALL },
  { name: 'nginx', start: ({ port }) => startNginx({ form: 'separate-location', backendPort: port }), can: ['urls'] },
  { name: 'fake Cloudflare', start: ({ url }) => startCloudflare(url), can: ALL },
  { name: 'fake Fastly', start: ({ url }) => startFastly(url), can: ['global', 'tags', 'urls'] },
  { name: 'fake parapet', start: ({ url }) => startParapet(url), can: ALL },
  {
    name: 'fake Tavern',
    start: ({ url }) => startTavern(url),
    options: { query_in_key: true },
    can: ['global', 'prefixes', 'urls'],
  },
];

const OTHER_SITE = 'https://other.test/blog';
const UNDER_BLOG = ['/blog', '/blog?page=2', '/blog/', '/blog/a/b?c'];
const AWKWARD = ['/caf%C3%A9/', '/caf%c3%a9/', '/a\\b', '/a%2Fb', '/c++/(x', '/?s=a+b&x=%26', '/dir/*', '/q"x'];
const PAGES = ['/', '/post-1', '/post-12', '/post-1/post-2', '/blogger', '/dir/a', ...UNDER_BLOG, ...AWKWARD];

describe.each(EDGES)('$name', ({ start, options, can }) => {
  let edge: Edge;
  let target: TestTarget;
  beforeAll(async () => {
    edge = await start(await startOrigin(LIFETIME));
    target = targetFor(edge.env, options);
  });
  const evicts = (kind, items?) => evictedBy(edge, [...PAGES, OTHER_SITE], () => target.purge(kind, items));

  it('declares its abilities', () => {
    expect(Object.keys(target.batchSizes).sort()).toEqual(can);
  });

  it.each(['/', '/blog', '/blog?page=2', ...AWKWARD])('purges the URL %s alone', async (path) => {
    expect(await evicts('urls', [page(path)])).toEqual([path]);
  });

  it('confirms the purge of a URL that it does not hold', async () => {
    expect(await evicts('urls', [page('/never-visited')])).toEqual([]);
  });

  if (can.includes('tags')) {
    it('purges a whole tag, not one that begins the same', async () => {
      expect(await evicts('tags', ['post:1'])).toEqual(['/post-1', '/post-1/post-2']);
      expect(await evicts('tags', ['post:2'])).toEqual(['/post-1/post-2']);
      expect(await evicts('tags', ['post:999'])).toEqual([]);
    });
  }

  if (can.includes('prefixes')) {
    it('purges a prefix with its own page and every query, on a path boundary', async () => {
      expect(await evicts('prefixes', [page('/blog')])).toEqual(UNDER_BLOG);
      expect(await evicts('prefixes', [page('/c++')])).toEqual(['/c++/(x']);
      expect(await evicts('prefixes', [page('/q"x')])).toEqual(['/q"x']);
      expect(await evicts('prefixes', [SITE])).toEqual(PAGES);
    });
  }

  if (can.includes('global')) {
    it('purges everything, and spares other hosts if it says that it does', async () => {
      expect(await evicts('global')).toEqual(target.globalIsPerHost ? PAGES : [...PAGES, OTHER_SITE]);
    });
  }
});
