export const PURGE_KINDS = ['global', 'prefixes', 'urls', 'tags'] as const;
export type PurgeKind = (typeof PURGE_KINDS)[number];

/** What to evict. Tags are in the tag alphabet; URLs and prefixes are absolute and normalised. */
export interface Purge {
  tags?: readonly string[];
  urls?: readonly string[];
  prefixes?: readonly string[];
  global?: boolean;
}

/** A purge with the reason for it, such as `post:12` or `manual`, which the audit log shows. */
export interface Change extends Purge {
  cause: string;
}
