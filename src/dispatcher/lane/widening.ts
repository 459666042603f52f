// What to send an edge that cannot do what was asked, or that other sites share.
import type { SiteConfig, TargetConfig } from '../../config/config.ts';
import { addressesOf, type Ownership } from '../../purge/ownership.ts';
import { SITE_TAG, withPrefix } from '../../purge/tags.ts';
import { splitUrl } from '../../purge/urls.ts';
import { GLOBAL, type Item } from './items.ts';

/** The closest that a target comes to purging all of one site and nothing of another. */
export interface Everything {
  items: Item[];
  /** False if files, which carry no tags, may survive it. */
  complete: boolean;
}

export function siteItem(site: SiteConfig): Item {
  return { queue: 'site', value: withPrefix(site.tagPrefix, SITE_TAG) };
}

export function everythingFor(site: SiteConfig, { target, shared }: TargetConfig, ownership: Ownership): Everything {
  const addresses = addressesOf(site);
  const named = addresses.filter((address) => !splitUrl(address).host.startsWith('*.'));
  const allNamed = named.length === addresses.length;
  const spares = (prefix: string): boolean => !shared || !ownership.reachesOthers(site, prefix);

  if (target.batchSizes.global && !target.globalIsPerHost && !shared) return { items: [GLOBAL], complete: true };
  if (target.batchSizes.global && target.globalIsPerHost && named.every((url) => spares(new URL(url).origin))) {
    return { items: allNamed ? [GLOBAL] : [GLOBAL, siteItem(site)], complete: allNamed };
  }
  const prefixes = target.batchSizes.prefixes ? named.filter(spares) : [];
  return {
    items: [siteItem(site), ...prefixes.map((value): Item => ({ queue: 'prefixes', value }))],
    complete: prefixes.length > 0 && prefixes.length === addresses.length,
  };
}

/** In plain words, for the caller who asked for a prefix or for everything. */
export function describeEverything({ items, complete }: Everything): string {
  const names = items.map(({ queue, value }) => {
    if (queue === 'global') return 'everything';
    return queue === 'site' ? `the tag ${value}` : `the prefix ${value}`;
  });
  return names.join(' and ') + (complete ? '' : '; files carry no tags, so purge those by URL');
}
