import { splitUrl } from './urls.ts';

export interface SiteAddresses {
  name: string;
  url?: string;
  aliases: readonly string[];
}

interface Place {
  host: string;
  /** Ends in a slash, so that comparing beginnings respects path boundaries. */
  path: string;
}

export function addressesOf(site: SiteAddresses): string[] {
  return site.url ? [site.url, ...site.aliases] : [];
}

/** The scheme is left out, since a proxy may end TLS. Dot segments are resolved, since an edge may resolve them. */
function placeOf(url: string): Place {
  const { host, path } = splitUrl(url);
  const resolved = /\/\.|%2e|\\/i.test(path) ? new URL(`http://host${path}`).pathname : path;
  return { host, path: resolved.endsWith('/') ? resolved : `${resolved}/` };
}

function hostMatches(pattern: string, host: string): boolean {
  return pattern.startsWith('*.') ? host.endsWith(pattern.slice(1)) : host === pattern;
}

function contains(outer: Place, inner: Place): boolean {
  return hostMatches(outer.host, inner.host) && inner.path.startsWith(outer.path);
}

/** Says which URLs are whose, so that one site cannot purge another. */
export class Ownership {
  readonly #places: (Place & { site: string })[];

  constructor(sites: readonly SiteAddresses[]) {
    const exactness = ({ host }: Place): number => (host.startsWith('*.') ? host.length : Number.MAX_SAFE_INTEGER);
    this.#places = sites
      .flatMap((site) => addressesOf(site).map((url) => ({ ...placeOf(url), site: site.name })))
      .sort((a, b) => exactness(b) - exactness(a) || b.path.length - a.path.length);
  }

  /** The site with the closest address. */
  ownerOf(url: string): string | undefined {
    const place = placeOf(url);
    return this.#places.find((candidate) => contains(candidate, place))?.site;
  }

  /** A lone site with no address owns every URL. */
  ownsUrl(site: SiteAddresses, url: string): boolean {
    return !site.url || this.ownerOf(url) === site.name;
  }

  /** Whether a purge of this prefix would take in another site. */
  reachesOthers(site: SiteAddresses, prefix: string): boolean {
    const place = placeOf(prefix);
    return this.#places.some((other) => other.site !== site.name && contains(place, other));
  }
}
