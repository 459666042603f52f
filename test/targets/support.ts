// Drives one target against a cache, with a small origin in WordPress's place.
import { randomUUID } from 'node:crypto';
import { expect } from 'vitest';
import { TARGET_TYPES } from '../../src/targets/registry.ts';
import { type Reply, startServer } from '../support/edges/server.ts';
import { visit } from '../support/visit.ts';

export const SITE = 'https://blog.test';

/** A target from an edge's `env` and further options, with a `purge` that sends one batch. */
export function targetFor(env: Record<string, string>, options = {}, context = {}) {
  const { EDGE_TYPE, ...settings } = env;
  const named = Object.entries(settings).map(([name, value]) => [name.replace('EDGE_', '').toLowerCase(), value]);
  const definition = TARGET_TYPES[EDGE_TYPE];
  const parsed = definition.options.parse({ ...Object.fromEntries(named), ...options });
  const target = definition.create(parsed, { siteUrl: SITE, siteAliases: [], ...context });
  const purge = (kind, items: string[] = [], batch = {}) =>
    target.send({ key: `purge-${randomUUID()}`, kind, items, attempt: 1, ...batch }, AbortSignal.timeout(60_000));
  return { ...target, purge };
}

/** The outcome of a purge that gets this reply. */
export async function outcomeOf(env, reply: Reply, kind = 'tags', batch = {}) {
  const edge = await startServer(() => reply);
  const items = { global: [], tags: ['post:1'] }[kind] ?? [`${SITE}/a`];
  const outcome = await targetFor({ ...env, EDGE_URL: edge.url }).purge(kind, items, batch);
  edge.close();
  return outcome;
}

/** What the plugin sends with PURGE_SIDECAR_EDGE_TTL. */
export const LIFETIME = { 'cache-control': 'max-age=0, s-maxage=600' };

/** Like WordPress, it renders a page for any method. A page named `/post-7…` has the tag `post:7`. */
export function startOrigin(always = {}) {
  return startServer(({ path, headers }) => {
    const tags = ['site', ...[...path.matchAll(/post-(\d+)/g)].map(([, id]) => `post:${id}`)];
    const extra = new URLSearchParams(path.split('?')[1]).getAll('header').map((line) => line.split(':'));
    return {
      status: path.includes('missing') ? 404 : 200,
      body: `<!doctype html> ${path} for ${headers.cookie ?? 'anyone'}`,
      headers: {
        'content-type': 'text/html',
        ...(!/untagged|wp-content/.test(path) && { 'surrogate-key': tags.join(' '), 'cache-tag': tags.join(',') }),
        ...always,
        ...Object.fromEntries(extra),
      },
    };
  });
}

export const page = (path: string) => (path.startsWith('/') ? SITE + path : path);

/** Warms the pages, purges, and gives back exactly those that are no longer hits. The purge must be confirmed. */
export async function evictedBy(edge: { url: string }, paths: string[], purge: () => Promise<unknown>) {
  for (const path of paths) {
    await expect.poll(async () => (await visit(edge.url, page(path))).cache, { message: path }).toBe('HIT');
  }
  expect(await purge()).toMatchObject({ result: 'done' });
  const evicted: string[] = [];
  for (const path of paths) if ((await visit(edge.url, page(path))).cache !== 'HIT') evicted.push(path);
  return evicted;
}

export type Edge = { url: string; env: Record<string, string> };
export type Origin = Awaited<ReturnType<typeof startOrigin>>;
export type TestTarget = ReturnType<typeof targetFor>;
