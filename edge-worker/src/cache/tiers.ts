// The two places that hold entries: this data centre's Cache API, and R2, which all data centres share.
import type { Env } from '../env.ts';
import { indexObject } from '../reclaim.ts';
import { scopesOfEntry } from '../record/scopes.ts';
import { encode, type Head } from './entry.ts';

/** R2 takes 8,192 bytes of metadata and Miniflare 2,048. The entry's head holds the tags in full. */
const MAX_METADATA_TAGS_LENGTH = 2000;

export interface Tier {
  name: string;
  get(key: string): Promise<ReadableStream | null | undefined>;
  put(key: string, head: Head, body: Blob): Promise<void>;
}

export function localTier(url: URL): Tier {
  // A named cache is apart from the one that Cloudflare serves visitors from.
  const cache = caches.open('purge-sidecar');
  return {
    name: 'cache-api',
    get: async (key) => (await (await cache).match(`${url.origin}/${key}`))?.body,
    async put(key, head, body) {
      const headers = { 'cache-control': `max-age=${Math.ceil((head.expiresAt - Date.now()) / 1000)}` };
      await (await cache).put(`${url.origin}/${key}`, new Response(encode(head, body), { headers }));
    },
  };
}

export function sharedTier(url: URL, { DB, PAGES }: Env): Tier {
  return {
    name: 'r2',
    get: async (key) => (await PAGES.get(key))?.body,
    async put(key, head, body) {
      await PAGES.put(key, encode(head, body), { customMetadata: tagMetadata(head.tags) });
      // In this order, a reclaim in between leaves at worst a row without an object.
      await indexObject(DB, key, scopesOfEntry(url, head.tags), head).catch(async (error) => {
        await PAGES.delete(key);
        throw error;
      });
    },
  };
}

function tagMetadata(tags: readonly string[]): Record<string, string> {
  const all = tags.join(' ');
  if (all.length <= MAX_METADATA_TAGS_LENGTH) return { 'surrogate-keys': all };
  return { 'surrogate-keys': all.slice(0, all.lastIndexOf(' ', MAX_METADATA_TAGS_LENGTH)), truncated: 'true' };
}
