import { splitUrl } from '../../purge/urls.ts';
import type { TargetContext } from '../target.ts';

/** The site's hosts, its own first. No edge purges a wildcard host, so the dispatcher adds the `site` tag for those. */
export function siteHosts({ siteUrl, siteAliases }: TargetContext): string[] {
  const hosts = [...(siteUrl ? [siteUrl] : []), ...siteAliases].map((url) => splitUrl(url).host);
  return [...new Set(hosts)].filter((host) => !host.startsWith('*.'));
}
