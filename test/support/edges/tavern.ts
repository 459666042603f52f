// Tavern as its source describes it. The options are its own settings.
import { unescape as percentDecode } from 'node:querystring';
import { fakeCache, isUnder } from './cache.ts';
import { type Reply, type Seen, startServer } from './server.ts';

export async function startTavern(
  origin: string,
  { plugin = true, allowHosts = ['127.0.0.1'], headerName = 'purge-type', queryInKey = true, scheme = 'http' } = {},
) {
  const cache = fakeCache(
    origin,
    () => [],
    (path) => (queryInKey ? path : percentDecode(path.split('?')[0])),
  );
  const domains = new Set<string>();

  function purge({ path, headers }: Seen): Reply {
    const given = headers['i-x-store-url'];
    const storeUrl = given ? `${Buffer.from(`${given}`, 'latin1')}` : `http://${headers.host}${path}`;
    if (/\p{Cc}|^[^?]*%(?![0-9a-f]{2})/iu.test(storeUrl)) return { status: 200 };
    const parts = `${headers[headerName] ?? ''}`.toLowerCase().split(',');
    const isDir = parts[0] === 'dir';
    const hard = parts.length === 2 && parts[1] === 'hard';
    if (isDir && !domains.has(storeUrl.split('/')[2])) return { status: 200 };

    const purged = cache.purge(({ host, uri }) => {
      const key = `${scheme}://${host}${uri}`;
      if (!isDir) return key === storeUrl;
      return hard ? key.startsWith(storeUrl) : isUnder(key, storeUrl);
    }, !hard);
    if (purged > 0 || (isDir && !hard)) return { status: 200, body: { message: 'success' } };
    return { status: 404, headers: { 'content-type': 'application/json; charset=utf-8' } };
  }

  const { url, requests } = await startServer((request, response) => {
    const host = `${request.headers.host}`;
    if (/^(?:localhost|127\.0\.0\.1|127\.1)(?::|$)/.test(host)) {
      return { status: 404, headers: { 'x-server': 'local-plugin' } };
    }
    if (request.method !== 'PURGE') {
      domains.add(host);
      return cache.serve(request);
    }
    if (!plugin) return cache.relay(request);
    return allowHosts.includes(`${response.socket?.remoteAddress}`) ? purge(request) : { status: 403 };
  });
  return { url, requests, env: { EDGE_TYPE: 'tavern', EDGE_URL: url } };
}
