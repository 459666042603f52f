/** The bindings, variables and secrets of wrangler.toml. */
export interface Env {
  DB: D1Database;
  PAGES: R2Bucket;
}
