// The caching half of a fake edge. Like the real ones when left to themselves, it pays no heed to cookies.
import type { IncomingHttpHeaders } from 'node:http';
import { visit } from '../visit.ts';
import type { Reply, Seen } from './server.ts';

export interface Entry {
  host: string;
  /** Path and query, as in the key. */
  uri: string;
  /** What follows them in the key of a variant. */
  variant: string;
  tags: string[];
  reply: Reply;
  expiresAt: number;
  /** Softly purged: served once more. */
  stale?: boolean;
}

/** Where the fakes differ. */
export interface CacheRules {
  tagsOf?(response: IncomingHttpHeaders): string[];
  /** In seconds. 0 forbids storing. */
  lifetimeOf(response: IncomingHttpHeaders): number;
  uriOf?(path: string): string;
  variantOf?(vary: string, request: IncomingHttpHeaders): string;
}

const OF_ONE_CONNECTION = /^(?:connection|keep-alive|transfer-encoding)$/;

export function fakeCache(origin: string, rules: CacheRules) {
  const { tagsOf, lifetimeOf, uriOf = (path) => path, variantOf = () => '' } = rules;
  const entries = new Map<string, Entry>();
  const varyByPage = new Map<string, string>();

  async function relay({ method, headers, path }: Seen): Promise<Reply> {
    const answer = await visit(origin, `http://${headers.host}${path}`, { method, headers });
    const passedOn = Object.entries(answer.headers).filter(([name]) => !OF_ONE_CONNECTION.test(name));
    return { status: answer.status, headers: Object.fromEntries(passedOn), body: answer.body };
  }

  async function serve(request: Seen): Promise<Reply> {
    const host = `${request.headers.host}`;
    const uri = uriOf(request.path);
    const variantFor = () => variantOf(varyByPage.get(host + uri) ?? '', request.headers);
    const held = entries.get(host + uri + variantFor());
    if (held?.stale) entries.delete(host + uri + held.variant);
    if (held && held.expiresAt > Date.now()) return withState(held.reply, held.stale ? 'STALE' : 'HIT');

    const reply = await relay(request);
    const { status, headers } = reply;
    const tags = tagsOf?.(headers) ?? [];
    if (tagsOf) for (const name of ['surrogate-key', 'cache-tag']) delete headers[name];
    const expiresAt = Date.now() + lifetimeOf(headers) * 1000;
    if (status === 200 && lifetimeOf(headers) > 0) {
      varyByPage.set(host + uri, headers.vary ?? '');
      entries.set(host + uri + variantFor(), { host, uri, variant: variantFor(), tags, reply, expiresAt });
    }
    return withState(reply, 'MISS');
  }

  /** Says how many entries matched. */
  function purge(matches: (entry: Entry) => boolean, soft = false): number {
    const matched = [...entries].filter(([, entry]) => matches(entry));
    for (const [key, entry] of matched) {
      if (soft) entry.stale = true;
      else entries.delete(key);
    }
    return matched.length;
  }

  return { entries, relay, serve, purge };
}

const withState = (reply: Reply, state: string): Reply => ({
  ...reply,
  headers: { ...reply.headers, 'x-cache': state },
});

/** The lifetime as the standard has it for a shared cache. */
export function sharedLifetime(headers: IncomingHttpHeaders, otherwise: number): number {
  const said = headers['cache-control'] ?? '';
  if (headers['set-cookie'] || /private|no-store|no-cache/i.test(said)) return 0;
  return Number((/s-maxage=(\d+)/.exec(said) ?? /max-age=(\d+)/.exec(said))?.[1] ?? otherwise);
}

/** Whole path segments, and any query. */
export function isUnder(uri: string, prefix: string): boolean {
  return `${uri.split('?')[0]}/`.startsWith(prefix.replace(/\/?$/, '/'));
}
