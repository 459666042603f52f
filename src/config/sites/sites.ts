// What keeps sites apart: one site's secret must not be able to purge another's pages.
import type { SiteConfig } from '../config.ts';
import { ConfigError } from '../error.ts';
import { buildSite, type SiteSource } from './site.ts';

export function buildSites(sources: SiteSource[]): SiteConfig[] {
  const built = sources.map((source) => ({ site: buildSite(source), locate: source.locate }));
  if (built.length === 1) return built.map(({ site }) => site);

  const cacheUsers = new Map<string, Set<string>>();
  for (const { site } of built) {
    for (const cache of cachesOf(site)) cacheUsers.set(cache, (cacheUsers.get(cache) ?? new Set()).add(site.name));
  }
  const owners = new Map<string, string>();

  return built.map(({ site, locate }) => {
    const fail = (key: string, problem: string): never => {
      throw new ConfigError(`${locate([key])}: ${problem}`);
    };
    const claim = (key: string, what: string): void => {
      const owner = owners.get(what) ?? site.name;
      if (owner !== site.name) fail(key, `is also used by site ${owner}; each site needs its own`);
      owners.set(what, owner);
    };
    if (!site.url) fail('url', 'is required when there are several sites');
    if (site.secrets.length === 0) fail('secret', 'is required when there are several sites');
    claim('url', `address ${site.url}`);
    for (const alias of site.aliases) claim('aliases', `address ${alias}`);
    for (const [index, secret] of site.secrets.entries())
      claim(index ? 'previous_secret' : 'secret', `secret ${secret}`);

    const neighbourOn = (cache: string): string | undefined =>
      [...(cacheUsers.get(cache) ?? [])].find((name) => name !== site.name);
    for (const cache of cachesOf(site).filter(neighbourOn)) {
      if (!site.tagPrefix) fail('tag_prefix', `is required, since site ${neighbourOn(cache)} is on the same cache`);
      claim('tag_prefix', `prefix ${site.tagPrefix} ${cache}`);
    }
    return {
      ...site,
      targets: site.targets.map((entry) => ({ ...entry, shared: entry.target.caches.some(neighbourOn) })),
    };
  });
}

function cachesOf(site: SiteConfig): string[] {
  return site.targets.flatMap(({ target }) => target.caches);
}
