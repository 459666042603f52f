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

const ESCAPES = /(?:%[0-9a-f]{2})+/gi;
/** Some edges decode a path twice. */
const DECODINGS = 2;

function decoded(text: string): string {
  const bytesOf = (escapes: string): Uint8Array =>
    Uint8Array.from(escapes.slice(1).split('%'), (hex) => Number.parseInt(hex, 16));
  return text.replace(ESCAPES, (escapes) => new TextDecoder().decode(bytesOf(escapes)));
}

/**
 * The scheme is left out, since a proxy may end TLS. The path is what an edge or WordPress may take it for: decoded,
 * in any letter case, without doubled slashes, and with its dot segments resolved.
 */
function placeOf(url: string): Place {
  let { host, path } = splitUrl(url);
  for (let round = 0; round < DECODINGS; round++) path = decoded(path);
  const segments: string[] = [];
  for (const segment of path.toLowerCase().split(/[/\\]/)) {
    if (segment === '..') segments.pop();
    else if (segment !== '' && segment !== '.') segments.push(segment);
  }
  const [beforeQuery] = segments.join('/').split(/[?#]/);
  return { host, path: `/${beforeQuery}/`.replace('//', '/') };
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
