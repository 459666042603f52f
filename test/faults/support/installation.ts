// All that a fault run starts: sites with their edges, Redis, sidecars and WordPress.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchDir } from '../../support/processes.ts';
import { startWordPress } from '../../support/wordpress.ts';
import { type Layers, startLayers } from './model/layers.ts';
import { seededRandom } from './random.ts';
import { TOPOLOGIES } from './redis/topologies.ts';
import { type SidecarService, startSidecarService } from './sidecars.ts';
import { type Site, type SiteOptions, startSite } from './site.ts';

/** Low enough to hold the sidecar back all through a run. */
export const LOW_LIMITS = { batch_size: 5, gap_ms: 250, requests_per_minute: 30, global_per_hour: 2 };

export interface InstallationOptions {
  seed: number;
  topology?: keyof typeof TOPOLOGIES;
  sidecars?: number;
  /** Adds a site under `LOW_LIMITS` that also asks for broad purges. The run then outlasts the limit's minute. */
  lowLimits?: boolean;
  /** Adds a site whose edits are saved in WordPress. */
  wordPress?: boolean;
  /** Adds two sites with layers of caches, which are judged by what those hold. */
  layers?: boolean;
  /** Another build of the sidecar. */
  cli?: string;
}

export type Installation = Awaited<ReturnType<typeof startInstallation>>;

export async function startInstallation(options: InstallationOptions) {
  const site = (name: string, more?: SiteOptions) => startSite(name, seededRandom(options.seed, name), more);
  const steady = await site('steady');
  const limited = options.lowLimits ? await site('limited', { limits: LOW_LIMITS, broad: true }) : undefined;
  const saved = options.wordPress ? await site('wordpress') : undefined;
  const sites = [steady, limited, saved].filter(Boolean);

  const layers = options.layers ? await startLayers(options.seed) : undefined;
  const redis = await TOPOLOGIES[options.topology ?? 'single']();
  const env = {
    ...redis.env,
    CONFIG_FILE: writeConfig(sites, layers),
    BATCH_WINDOW_MS: '300',
    EDGE_TIMEOUT_MS: '2000',
  };
  const sidecars = await Promise.all(
    Array.from({ length: options.sidecars ?? 1 }, () => startSidecarService(env, options.cli)),
  );
  const wordPress = saved && (await connectWordPress(saved, sidecars[0]));

  async function stop(): Promise<void> {
    await Promise.all([...sidecars.map((sidecar) => sidecar.kill()), wordPress?.stop(), redis.stop()]);
    for (const { edge } of sites) edge.close();
    layers?.close();
  }
  return { steady, limited, saved, sites, layers, redis, sidecars, wordPress, stop };
}

function writeConfig(sites: Site[], layers?: Layers): string {
  const file = join(scratchDir('config'), 'sites.yaml');
  const configs = Object.fromEntries(sites.map(({ name, config }) => [name, config]));
  writeFileSync(file, JSON.stringify({ sites: { ...configs, ...layers?.configs } }));
  return file;
}

async function connectWordPress(site: Site, sidecar: SidecarService) {
  const constants = { PURGE_SIDECAR_URL: sidecar.url, PURGE_SIDECAR_SECRET: site.secret };
  const wordPress = await startWordPress({ constants, publicUrl: site.config.url });
  // Activating the plugin purges the site, which is no part of the run.
  await wordPress.request('/wp-cron.php');
  await sidecar.drained();
  site.edge.purges.length = 0;
  return wordPress;
}
