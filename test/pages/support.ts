import { inProcess, scriptedTarget, site } from '../support/in-process.ts';
import { until } from '../support/processes.ts';
import { startWebServer } from '../support/web-server.ts';

/** Call once in a test file. The site's address and its origin are two scripted web servers. */
export function withPages() {
  const start = inProcess();
  return async function startWithPages(settings = {}, targets: Record<string, object> = { edge: scriptedTarget() }) {
    const [web, origin] = [await startWebServer(), await startWebServer()];
    const config = site(targets, { url: web.url, origin: origin.url, reportRenders: true, ...settings });
    const sidecar = await start([config]);
    const begin = async (kind: string, body = {}) => (await (await sidecar.admin(`/api/v1/${kind}`, body)).json()).run;
    const progress = async (run: string) => (await sidecar.admin(`/api/v1/runs/${run}`)).json();
    const ended = (run: string) =>
      until('the run', () => progress(run).then((answer) => answer.state === 'done' && answer));
    return {
      ...sidecar,
      web,
      origin,
      begin,
      ended,
      run: async (kind: string, body = {}) => ended(await begin(kind, body)),
      /** Reports visitors' renders, each as its path and then its tags. */
      rendered: (...pages: string[][]) =>
        sidecar.signed('/api/v1/renders', {
          renders: pages.map(([path, ...tags]) => ({ url: web.url + path, tags, duration_ms: 0 })),
        }),
      /** Resolves once warming has begun, and has nothing left. */
      warmed: () =>
        until('warming', async () => web.requests.length > 0 && (await sidecar.status()).sites[0].warming === 0),
      /** Another sidecar on the same Redis keys. */
      startAnother: () => start([config], { redis: sidecar.config.redis }),
    };
  };
}
