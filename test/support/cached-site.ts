// A real WordPress behind a real cache, with the sidecar purging it. Free of vitest.
import { startNginx } from './nginx.ts';
import { freePort, until } from './processes.ts';
import { startSidecar, WEBHOOK_SECRET } from './sidecar.ts';
import { startVarnish } from './varnish.ts';
import { visit } from './visit.ts';
import { startWordPress, type WordPressOptions } from './wordpress.ts';

export interface CachedSiteOptions {
  cache?: 'varnish' | 'nginx';
  settings?: Record<string, string | undefined>;
  wordpress?: WordPressOptions;
}

export async function startCachedSite({ cache = 'varnish', settings, wordpress }: CachedSiteOptions = {}) {
  const [port, backendPort] = [await freePort(), await freePort()];
  const url = `http://127.0.0.1:${port}`;
  const edge =
    cache === 'varnish'
      ? { EDGE_TYPE: 'varnish-xkey', EDGE_BANS: 'true' }
      : { EDGE_TYPE: 'nginx', EDGE_PURGE_PATH: '/purge' };
  const origin = `http://127.0.0.1:${backendPort}`;
  const first = await startSidecar({ SITE_URL: url, EDGE_URL: url, ORIGIN_URL: origin, ...edge, ...settings });
  const constants = { PURGE_SIDECAR_URL: first.url, PURGE_SIDECAR_SECRET: WEBHOOK_SECRET, ...wordpress?.constants };
  const wp = await startWordPress({ ...wordpress, port: backendPort, publicUrl: url, constants });
  const server = await (cache === 'varnish'
    ? startVarnish({ port, backendPort })
    : startNginx({ form: 'separate-location', port, backendPort }));

  const site = {
    url,
    wp,
    sidecar: first,
    get: (path: string) => visit(url, url + path),
    /** Resolves with the page once the cache has it. */
    cached: (path: string) =>
      until(`a hit on ${path}`, async () => {
        const page = await site.get(path);
        return page.cache === 'HIT' && page;
      }),
    /** Resolves once all that WordPress has changed has been purged. */
    async settled() {
      await until('an empty outbox', async () => (await wp.eventsInOutbox()) === 0);
      await site.sidecar.drained();
    },
    /** With the first settings, and these changes to them. */
    async restartSidecar(changes: Record<string, string | undefined> = {}) {
      await site.sidecar.stop('SIGTERM');
      site.sidecar = await startSidecar({ ...first.env, ...changes });
    },
    stop: () => Promise.all([site.sidecar.stop('SIGTERM'), wp.stop(), server.stop()]),
  };
  await site.settled();
  if (cache === 'nginx') await first.admin('/api/v1/targets/default/nginx/emptied', {});
  return site;
}

export type CachedSite = Awaited<ReturnType<typeof startCachedSite>>;
