// A web server whose answers a test writes, for what a real site cannot be made to do on cue. Free of vitest.
import { createServer, type IncomingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';

export interface Answer {
  status?: number;
  headers?: Record<string, string>;
  body?: string | Buffer;
}

export const sitemapOf = (urls: string[], root = 'urlset'): Answer => ({
  headers: { 'content-type': 'application/xml' },
  body: `<?xml version="1.0"?><${root}>${urls.map((url) => `<url><loc>${url}</loc></url>`).join('')}</${root}>`,
});

/** A path that is not in `pages` is a small page, or a 404 if it names a sitemap or robots.txt. */
export async function startWebServer() {
  let open = 0;
  const server = createServer(async ({ url: path = '', headers }, response) => {
    web.requests.push({ path, headers, at: Date.now() });
    web.mostAtOnce = Math.max(web.mostAtOnce, ++open);
    const page = web.pages[path] ?? (/sitemap|robots/.test(path) ? { status: 404 } : web.otherwise);
    const { status = 200, headers: sent, body = path } = await (typeof page === 'function' ? page(path) : page);
    open--;
    response.writeHead(status, { 'content-type': 'text/html', ...sent }).end(body);
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  server.unref();

  type Page = Answer | ((path: string) => Answer | Promise<Answer>);
  const web = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    pages: {} as Record<string, Page>,
    otherwise: {} as Page,
    requests: [] as { path: string; headers: IncomingHttpHeaders; at: number }[],
    mostAtOnce: 0,
    /** The pages that were asked for, in order. */
    paths: (): string[] => web.requests.map(({ path }) => path).filter((path) => !/sitemap|robots/.test(path)),
  };
  return web;
}
