// One WordPress behind five Varnishes, of which the sidecar purges two and warms one.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort, scratchDir } from '../../test/support/processes.ts';
import { startSidecar, WEBHOOK_SECRET } from '../../test/support/sidecar.ts';
import { type Visit, visit } from '../../test/support/visit.ts';
import { startWordPress } from '../../test/support/wordpress.ts';
import { type Render, startCache } from './cache.ts';
import { SITE } from './day.ts';

export async function startStage() {
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const muPlugins = { traffic: readFileSync(new URL('site.php', import.meta.url), 'utf8') };
  const wp = await startWordPress({ publicUrl: url, server: 'fpm', activate: false, muPlugins });
  await wp.php('Traffic\\generate(...$args);', { args: Object.values(SITE) });

  const render: Render = (path, headers) =>
    visit(wp.origin, url + path, { headers: headers as Record<string, string> });
  /** What WordPress renders now. It is the measure of staleness, and serves the three caches that need no plugin. */
  const current = new Map<string, Promise<Visit>>();
  function truth(path: string): Promise<Visit> {
    // Under this name, it does not make a page look wanted.
    if (!current.has(path)) current.set(path, render(path, { 'user-agent': 'wp-purge-sidecar' }));
    return current.get(path) as Promise<Visit>;
  }
  const caches = {
    warming: await startCache('The sidecar, with warming', url, render, port),
    purging: await startCache('The sidecar, without warming', url, render),
    flushing: await startCache('Flushing at every save', url, truth),
    expiring: await startCache('A 10-minute lifetime', url, truth),
    ideal: await startCache('The ideal', url, truth),
  };

  const target = ({ url }: { url: string }) => ({ type: 'varnish-xkey', url, bans: true });
  const targets = { warming: target(caches.warming), purging: target(caches.purging) };
  const file = join(scratchDir('traffic'), 'sites.yml');
  writeFileSync(file, JSON.stringify({ version: 1, sites: { site: { url, warm: true, targets } } }));
  const sidecar = await startSidecar({ CONFIG_FILE: file, WEBHOOK_SECRET, BATCH_WINDOW_MS: undefined });
  wp.define({ PURGE_SIDECAR_URL: sidecar.url, PURGE_SIDECAR_SECRET: WEBHOOK_SECRET });
  await wp.activate();

  return {
    caches,
    truth,
    sidecar,
    async write(code: string): Promise<void> {
      await wp.php(code);
      current.clear();
    },
    async isBusy(): Promise<boolean> {
      const waiting = await wp.eventsInOutbox();
      const { targets, sites } = await sidecar.status();
      return waiting > 0 || sites[0].warming > 0 || targets.some(({ backlog }: { backlog: number }) => backlog > 0);
    },
    async stop(): Promise<void> {
      for (const part of [sidecar, ...Object.values(caches), wp]) await part.stop();
    },
  };
}

export type Stage = Awaited<ReturnType<typeof startStage>>;
