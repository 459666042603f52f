/** Long enough for a page that WordPress has finished to reach the edge. */
const MIN_AGE_MS = 500;

/** How old a change must be when its purge is sent. A lone change never waits longer than its window. */
export function minAgeMs(windowMs: number): number {
  return Math.min(MIN_AGE_MS, windowMs);
}
