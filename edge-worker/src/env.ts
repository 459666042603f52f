/** The bindings and variables of wrangler.json, and the secrets. */
export interface Env {
  DB: D1Database;
  PAGES: R2Bucket;
  EDGE_ZONE_ID?: string;
  EDGE_SECRET?: string;
  /** Also accepted, during a rotation. */
  EDGE_SECRET_PREVIOUS?: string;
  PURGE_LAG_MS?: string;
  /** More beginnings of cookie names that make a visitor's pages personal, separated by commas or spaces. */
  BYPASS_COOKIES?: string;
}

const DEFAULT_LAG_MS = 1000;
const MAX_LAG_MS = 60_000;

/** How long an instance may go on without reading the purge record, and so how long it may lag behind a purge. */
export function purgeLagMs({ PURGE_LAG_MS }: Pick<Env, 'PURGE_LAG_MS'>): number {
  const lag = Number(`${PURGE_LAG_MS ?? ''}`.trim() || DEFAULT_LAG_MS);
  if (lag >= 0 && lag <= MAX_LAG_MS) return lag;
  throw new Error(`PURGE_LAG_MS must be a number from 0 to ${MAX_LAG_MS}`);
}
