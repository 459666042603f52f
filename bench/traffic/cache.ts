// One real Varnish, with a count of what passes on either side of it.
import { createServer, type IncomingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';
import { startVarnish } from '../../test/support/varnish.ts';
import { type Visit, visit } from '../../test/support/visit.ts';

export type Render = (path: string, headers: IncomingHttpHeaders) => Promise<Visit>;

const noCounts = () => ({ visits: 0, hits: 0, renders: 0, evictedMisses: 0, stale: 0, lateStale: 0 });

export async function startCache(name: string, siteUrl: string, render: Render, port?: number) {
  /** Each path that the cache has ever fetched -> what it got last. */
  const fetched = new Map<string, string>();
  const counts = noCounts();
  const origin = createServer(async ({ url: path = '', headers }, response) => {
    const { status, headers: sent, body } = await render(path, headers);
    counts.renders++;
    fetched.set(path, body);
    response.writeHead(status, sent).end(body);
  });
  await new Promise<void>((resolve) => origin.listen(0, '127.0.0.1', resolve));
  const varnish = await startVarnish({ port, backendPort: (origin.address() as AddressInfo).port });

  return {
    name,
    url: varnish.url,
    fetched,
    counts,
    resetCounts: () => Object.assign(counts, noCounts()),
    async visit(path: string): Promise<Visit> {
      const wasFetched = fetched.has(path);
      const page = await visit(varnish.url, siteUrl + path);
      if (page.status !== 200) throw new Error(`${name}: ${path} answers ${page.status}`);
      counts.visits++;
      if (page.cache === 'HIT') counts.hits++;
      else if (wasFetched) counts.evictedMisses++;
      return page;
    },
    evict: (path: string) => visit(varnish.url, siteUrl + path, { method: 'PURGE' }),
    flush: () => visit(varnish.url, `${siteUrl}/`, { method: 'BAN' }),
    stop: () => varnish.stop().then(() => origin.close()),
  };
}

export type Cache = Awaited<ReturnType<typeof startCache>>;
