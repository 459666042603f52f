// Cloudflare by its documented contract: a cache, and the purge API with the limits of the Free plan.
import { type Entry, fakeCache, isUnder, sharedLifetime } from './cache.ts';
import { jsonBody, type Reply, type Seen, startServer } from './server.ts';

const TOKEN = 'cloudflare-token-for-tests';
const ZONE = '0123456789abcdef0123456789abcdef';
const BUCKET = 25;
const TOKEN_MS = 12_000;

export const refusal = (status: number, code: number, message = 'Refused'): Reply => ({
  status,
  body: { success: false, errors: [{ code, message }], messages: [], result: null },
});

const FIELDS: Record<string, { valid: RegExp; matches(entry: Entry, item: string): boolean }> = {
  tags: { valid: /^[!-+\--~]{1,1024}$/, matches: ({ tags }, tag) => tags.includes(tag.toLowerCase()) },
  files: { valid: /^https?:\/\/[!-~]+$/, matches: ({ host, uri }, url) => url.replace(/^\w+:../, '') === host + uri },
  hosts: { valid: /^[\w.-]+$/, matches: (entry, host) => entry.host === host },
  prefixes: {
    valid: /^[\w.-]+(?:\/[^/?#]*){0,31}$/,
    matches: ({ host, uri }, prefix) => isUnder(host + uri, prefix),
  },
};

export async function startCloudflare(origin: string) {
  const cache = fakeCache(origin, {
    tagsOf: (headers) => `${headers['cache-tag']}`.replaceAll(' ', '').toLowerCase().split(','),
    lifetimeOf: (headers) => sharedLifetime(headers, 7200),
  });
  let fullAt = 0;

  function api(request: Seen): Reply {
    if (request.headers.authorization !== `Bearer ${TOKEN}`) return refusal(401, 10_000, 'Authentication error');
    if (request.path !== `/client/v4/zones/${ZONE}/purge_cache`) return refusal(400, 7003, 'Could not route');
    const [first, ...others] = Object.entries(jsonBody(request) ?? {});
    if (!first || others.length > 0) return refusal(400, 1092);
    const [name, items] = first;

    if (name !== 'files') {
      const next = Math.max(fullAt, Date.now()) + TOKEN_MS;
      if (next - Date.now() > BUCKET * TOKEN_MS) return refusal(429, 1134, 'Rate limit reached');
      fullAt = next;
    }
    const field = FIELDS[name];
    if (name === 'purge_everything' && items === true) cache.purge(() => true);
    else if (!field || !Array.isArray(items) || items.length === 0 || items.length > 100) return refusal(400, 1012);
    else if (!items.every((item) => field.valid.test(item))) return refusal(400, 1012, 'Invalid item');
    else cache.purge((entry) => items.some((item) => field.matches(entry, item)));
    return { status: 200, body: { success: true, errors: [], messages: [], result: { id: ZONE } } };
  }

  const [front, { url, requests }] = await Promise.all([startServer(cache.serve), startServer(api)]);
  const env = { EDGE_TYPE: 'cloudflare', EDGE_URL: url, EDGE_SECRET: TOKEN, EDGE_ZONE_ID: ZONE };
  return { url: front.url, requests, env };
}
