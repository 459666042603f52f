// The caching half of a fake edge. Each fake brings its own way of reading tags and of making keys.
import type { IncomingHttpHeaders } from 'node:http';
import { visit } from '../visit.ts';
import type { Reply, Seen } from './server.ts';

export interface Entry {
  host: string;
  /** Path and query, as in the key. */
  uri: string;
  tags: string[];
  reply: Reply;
  /** Softly purged: served once more. */
  stale?: boolean;
}

export function fakeCache(
  origin: string,
  tagsOf: (headers: IncomingHttpHeaders) => string[],
  uriOf = (path: string) => path,
) {
  const entries = new Map<string, Entry>();

  async function relay({ method, headers, path }: Seen): Promise<Reply> {
    const { status, headers: received, body } = await visit(origin, `http://${headers.host}${path}`, { method });
    return { status, headers: received, body };
  }

  async function serve(request: Seen): Promise<Reply> {
    const host = `${request.headers.host}`;
    const uri = uriOf(request.path);
    const held = entries.get(host + uri);
    if (held?.stale) entries.delete(host + uri);
    if (held) return { ...held.reply, headers: { ...held.reply.headers, 'x-cache': held.stale ? 'STALE' : 'HIT' } };

    const { status, headers = {}, body } = await relay(request);
    const reply = { status, body, headers: { 'content-type': headers['content-type'] ?? 'text/plain' } };
    if (status === 200) entries.set(host + uri, { host, uri, tags: tagsOf(headers), reply });
    return { ...reply, headers: { ...reply.headers, 'x-cache': 'MISS' } };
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

/** Whole path segments, and any query. */
export function isUnder(uri: string, prefix: string): boolean {
  return `${uri.split('?')[0]}/`.startsWith(prefix.replace(/\/?$/, '/'));
}
