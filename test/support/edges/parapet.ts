// parapet as its source describes it and as it was seen to run: an edge, and the control plane.
import { type Entry, fakeCache, isUnder, sharedLifetime } from './cache.ts';
import { jsonBody, type Reply, type Seen, startServer } from './server.ts';

const TOKEN = 'parapet-token-for-tests';

function matcherOf({ scope, tag, host, uri }: Record<string, string>): ((entry: Entry) => boolean) | undefined {
  const bare = (name: string) => name.toLowerCase().replace(/:\d+$/, '');
  if (scope === 'flush-all') return () => true;
  if (scope === 'tag' && tag) return ({ tags }) => tags.includes(tag);
  if (!host) return undefined;
  if (scope === 'host') return (entry) => bare(entry.host) === bare(host);
  if (!uri?.startsWith('/')) return undefined;
  if (scope === 'url') return (entry) => bare(entry.host) === bare(host) && entry.uri === uri;
  if (scope === 'prefix') return (entry) => bare(entry.host) === bare(host) && isUnder(entry.uri, uri);
  return undefined;
}

/** With `pullsAtOnce` off, the edge acts only when a test calls `pull`, as a real one acts some time after the answer. */
export async function startParapet(origin: string, { purgeEnabled = true, pullsAtOnce = true } = {}) {
  const cache = fakeCache(origin, {
    tagsOf(headers) {
      const tags = `${headers['cache-tag']}`.split(',').map((tag) => tag.trim());
      return [...new Set(tags.filter((tag) => tag.length <= 256))].slice(0, 64);
    },
    lifetimeOf: (headers) => sharedLifetime(headers, 0),
  });
  const journal: ((entry: Entry) => boolean)[] = [];
  let cursor = 0;

  /** The edge notices a new journal only while that is shorter than its cursor. */
  function pull(): void {
    if (cursor > journal.length) cache.purge(() => true);
    for (const matcher of journal.slice(cursor)) cache.purge(matcher);
    cursor = journal.length;
  }

  function restartControlPlane(): void {
    journal.length = 0;
  }

  function api(request: Seen): Reply {
    if (!purgeEnabled || request.path !== '/v1/purges') return { status: 404, body: '404 page not found' };
    if (request.headers.authorization !== `Bearer ${TOKEN}`) return { status: 401, body: 'unauthorized' };
    const matcher = request.body.length <= 65_536 && matcherOf(jsonBody(request) ?? {});
    if (!matcher) return { status: 400, body: 'invalid purge' };
    journal.push(matcher);
    if (pullsAtOnce) pull();
    return { status: 200, body: { seq: journal.length } };
  }

  const [front, { url, requests }] = await Promise.all([startServer(cache.serve), startServer(api)]);
  const env = { EDGE_TYPE: 'parapet', EDGE_URL: url, EDGE_SECRET: TOKEN };
  return { url: front.url, requests, env, pull, restartControlPlane };
}
