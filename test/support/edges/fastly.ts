// Fastly by its documented contract: a cache, and the purge API.
import { fakeCache, sharedLifetime } from './cache.ts';
import { jsonBody, type Reply, type Seen, startServer } from './server.ts';

const TOKEN = 'fastly-token-for-tests';
const SERVICE = 'Service0123456789abcde';

export async function startFastly(origin: string, scopes = ['purge_select', 'purge_all']) {
  const cache = fakeCache(origin, {
    tagsOf: (headers) => `${headers['surrogate-key']}`.split(' '),
    lifetimeOf: (headers) => sharedLifetime(headers, 3600),
  });

  function api(request: Seen): Reply {
    const { method, path, headers } = request;
    const soft = 'fastly-soft-purge' in headers;
    const isAll = path === `/service/${SERVICE}/purge_all`;
    if (headers['fastly-key'] !== TOKEN) return { status: 401, body: { msg: 'Invalid credentials' } };
    if (!scopes.includes(isAll ? 'purge_all' : 'purge_select')) return { status: 403, body: { msg: 'Out of scope' } };
    if (method !== 'POST') return { status: 405 };

    if (isAll) {
      cache.purge(() => true);
      return { status: 200, body: { status: 'ok' } };
    }
    if (path === `/service/${SERVICE}/purge`) {
      const keys = jsonBody(request)?.surrogate_keys;
      if (!Array.isArray(keys) || keys.length === 0 || keys.length > 256) return { status: 400, body: { msg: 'Keys' } };
      cache.purge(({ tags }) => tags.some((tag) => keys.includes(tag)), soft);
      return { status: 200, body: Object.fromEntries(keys.map((key, index) => [key, `id-${index}`])) };
    }
    if (!/^\/purge\/[\w.-]+\//.test(path)) return { status: 404, body: { msg: 'Record not found' } };
    cache.purge(({ host, uri }) => path === `/purge/${host}${uri}`, soft);
    return { status: 200, body: { status: 'ok', id: 'id-url' } };
  }

  const [front, { url, requests }] = await Promise.all([startServer(cache.serve), startServer(api)]);
  const env = { EDGE_TYPE: 'fastly', EDGE_URL: url, EDGE_SECRET: TOKEN, EDGE_ZONE_ID: SERVICE };
  return { url: front.url, requests, env };
}
