// Tavern as its source describes it and as it was seen to run. The options are its own settings.
import type { IncomingHttpHeaders } from 'node:http';
import { unescape as percentDecode } from 'node:querystring';
import { fakeCache, isUnder } from './cache.ts';
import { type Reply, type Seen, startServer } from './server.ts';

const DEFAULT_SECONDS = 300;

/** It reads neither `s-maxage` nor `Set-Cookie`, and `max-age` outranks `private`. */
function lifetimeOf(headers: IncomingHttpHeaders): number {
  if (headers['x-cachetime']) return Number(headers['x-cachetime']);
  const said = headers['cache-control'];
  if (!said) return DEFAULT_SECONDS;
  const maxAge = /max-age=(\d+)/.exec(said)?.[1];
  if (Number(maxAge) > 0) return Number(maxAge);
  return !maxAge || /private|no-store|no-cache|revalidate/.test(said) ? 0 : DEFAULT_SECONDS;
}

function variantOf(vary: string, request: IncomingHttpHeaders): string {
  const names = vary.match(/[^\s,]+/g) ?? [];
  return names
    .sort()
    .map((name) => `${name}=${request[name.toLowerCase()] ?? ''}`)
    .join('&');
}

export async function startTavern(origin: string, settings = {}) {
  const { plugin = true, allowHosts = ['127.0.0.1'], headerName = 'purge-type', queryInKey = true } = settings;
  const { scheme = 'http', dirawareStorePath = false } = settings;
  const uriOf = (path: string) => (queryInKey ? path : percentDecode(path.split('?')[0]));
  const cache = fakeCache(origin, { lifetimeOf, variantOf, uriOf });
  /** The hosts that it has ever stored for. With a store path, the purge plugin looks for them in the wrong place. */
  const domains = new Set<string>();

  async function serve(request: Seen): Promise<Reply> {
    const reply = await cache.serve(request);
    const hasLength = reply.headers['content-length'] || reply.headers['content-range'];
    if (!hasLength && ![200, 301, 302, 304].includes(reply.status)) return { status: 500 };
    if (!dirawareStorePath) for (const { host } of cache.entries.values()) domains.add(host);
    const expires = new Date(Date.now() + lifetimeOf(reply.headers) * 1000).toUTCString();
    return { ...reply, headers: { ...reply.headers, expires } };
  }

  function purge({ path, headers }: Seen): Reply {
    const given = headers['i-x-store-url'];
    const storeUrl = given ? `${Buffer.from(`${given}`, 'latin1')}` : `http://${headers.host}${path}`;
    if (/\p{Cc}|^[^?]*%(?![0-9a-f]{2})/iu.test(storeUrl)) return { status: 200 };
    const parts = `${headers[headerName] ?? ''}`.toLowerCase().split(',');
    const isDir = parts[0] === 'dir';
    const hard = parts.length === 2 && parts[1] === 'hard';
    if (isDir && !domains.has(storeUrl.split('/')[2])) return { status: 200 };

    const purged = cache.purge(({ host, uri, variant }) => {
      const key = `${scheme}://${host}${uri}`;
      if (isDir) return hard ? (key + variant).startsWith(storeUrl) : isUnder(key, storeUrl);
      // A page's list of its variants is split on commas, and a soft purge does not read it at all.
      return key === storeUrl && (hard ? !variant.includes(',') : !variant);
    }, !hard);
    if (purged > 0 || (isDir && !hard)) return { status: 200, body: { message: 'success' } };
    return { status: 404, headers: { 'content-type': 'application/json; charset=utf-8' } };
  }

  const { url, requests } = await startServer((request, response) => {
    const host = `${request.headers.host}`;
    if (/^(?:localhost|127\.0\.0\.1|127\.1)(?::|$)/.test(host)) {
      return { status: 404, headers: { 'x-server': 'local-plugin' } };
    }
    if (request.method !== 'PURGE') return serve(request);
    if (!plugin) return cache.relay(request);
    return allowHosts.includes(`${response.socket?.remoteAddress}`) ? purge(request) : { status: 403 };
  });
  return { url, requests, env: { EDGE_TYPE: 'tavern', EDGE_URL: url } };
}
