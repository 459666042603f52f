// Which site a request is about, and which URLs are that site's to purge.
import type { SiteConfig } from '../config/config.ts';
import type { PageIndex } from '../page-index/page-index.ts';
import { addressesOf, type Ownership } from '../purge/ownership.ts';
import type { Purge } from '../purge/purge.ts';
import {
  InvalidUrl,
  isPath,
  normalisePrefix,
  normaliseRequestedUrl,
  normaliseUrl,
  spellingsOf,
} from '../purge/urls.ts';
import { badField } from './refusal.ts';
import type { Services } from './services.ts';

/** The name may be left out when there is only one site. */
export function siteNamed(sites: readonly SiteConfig[], name: string | undefined): SiteConfig {
  const site = name === undefined && sites.length === 1 ? sites[0] : sites.find((candidate) => candidate.name === name);
  if (!site) throw badField('site', `must be one of: ${sites.map((candidate) => candidate.name).join(', ')}`);
  return site;
}

/** The site that is named, or else the one that owns the URL. */
export function siteOfUrl({ config, ownership }: Services, name: string | undefined, input: string): SiteConfig {
  if (name !== undefined || isPath(input)) return siteNamed(config.sites, name);
  const owner = ownership.ownerOf(inField('url', () => normaliseUrl(input)));
  if (!owner && config.sites.length > 1) throw badField('url', 'belongs to none of the sites');
  return siteNamed(config.sites, owner);
}

/** Throws `InvalidUrl` with the reason. A path alone is taken as one on the site's host. */
export function ownUrl(ownership: Ownership, site: SiteConfig, input: string): string {
  return owned(ownership, site, normaliseUrl(absolute(site, input)));
}

export function ownRequestedUrl(ownership: Ownership, site: SiteConfig, input: string): string {
  return owned(ownership, site, normaliseRequestedUrl(input));
}

export function ownPrefix(ownership: Ownership, site: SiteConfig, input: string): string {
  const prefix = owned(ownership, site, normalisePrefix(absolute(site, input)));
  if (ownership.reachesOthers(site, prefix)) throw new InvalidUrl('would take in another site');
  return prefix;
}

/** A cache keys on the spelling that was requested, which need not be the one that the sender wrote. */
export async function addSpellings(pageIndex: PageIndex, site: SiteConfig, purge: Purge): Promise<void> {
  purge.prefixes &&= purge.prefixes.flatMap(spellingsOf);
  if (!purge.urls?.length) return;
  const raw = site.reportRenders ? await pageIndex.rawSpellingsOf(site.name, purge.urls) : [];
  purge.urls = [...purge.urls.flatMap(spellingsOf), ...raw];
}

/** Turns an `InvalidUrl` into a 400 that names the field. */
export function inField(field: string, read: () => string): string {
  try {
    return read();
  } catch (error) {
    throw error instanceof InvalidUrl ? badField(field, error.message) : error;
  }
}

function absolute({ url }: SiteConfig, input: string): string {
  if (!isPath(input)) return input;
  if (!url) throw new InvalidUrl('is a path, and SITE_URL is not set');
  return new URL(url).origin + input;
}

function owned(ownership: Ownership, site: SiteConfig, url: string): string {
  if (ownership.ownsUrl(site, url)) return url;
  throw new InvalidUrl(`is not this site's, whose addresses are ${addressesOf(site).join(', ')}`);
}
