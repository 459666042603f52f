import type { RedisConfig } from '../redis/connect.ts';
import type { Target } from '../targets/target.ts';

/** Every setting, read once and checked. */
export interface Config {
  host: string;
  port: number;
  dataDir: string;
  logLevel: string;
  adminToken: string;
  /** Addresses of reverse proxies whose `X-Forwarded-*` headers are believed. */
  trustedProxies: string[];
  redis: RedisConfig;
  windowMs: number;
  /** How long an edge may take to answer one batch. */
  edgeTimeoutMs: number;
  audit: { maxEntries: number; maxAgeMs: number };
  pageIndex: { maxUrls: number; ttlMs: number };
  sites: SiteConfig[];
}

export interface SiteConfig {
  /** Lowercase letters, digits, `_` and `-`. It names the site's keys in Redis. */
  name: string;
  /** The public address, normalised as a prefix. Unset only for a lone site, which then owns every URL. */
  url?: string;
  /** Its other addresses, in the same form. A host may begin with `*.`. */
  aliases: string[];
  /** WordPress's own address, behind the caches: a scheme, a host and a port. */
  origin?: string;
  /** The current secret, then the previous one during a rotation. No two sites share one. */
  secrets: string[];
  /** Empty, or lowercase letters, digits, `_` and `-`. */
  tagPrefix: string;
  /** Purge everything again after this long, for renders that outlast the window. 0 is off. */
  secondPurgeMs: number;
  /** Whether the plugin is asked to report renders. Always so when a target knows no tags. */
  reportRenders: boolean;
  /** Whether evicted pages are fetched again through the edge. */
  warm: boolean;
  /** Pages to compare with a fresh render. 0 is off. */
  verifyPerHour: number;
  /** The most requests for pages, and the most at once, of all sidecars together. */
  fetchPerSecond: number;
  fetchConcurrency: number;
  targets: TargetConfig[];
}

export interface TargetConfig {
  /** Unique within the site, in the alphabet of site names. */
  name: string;
  /** Names of this site's targets that must confirm a purge before this one is sent it. */
  after: string[];
  /** Whether another site is on the same cache. */
  shared: boolean;
  /** The base URL of an edge that checks signatures, whose clock must therefore agree with ours. */
  signedUrl?: string;
  target: Target;
}
