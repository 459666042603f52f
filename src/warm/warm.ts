import type { SiteConfig } from '../config/config.ts';
import { isHit, whyNotKept } from '../pages/cache-headers.ts';
import { type Fetcher, Unfetched } from '../pages/fetcher.ts';
import type { Finding } from '../pages/finding.ts';

/** The plugin's reason for a render that is not kept, but whose successor will be. */
const OVERLAPPED_AN_EDIT = 'the site changed while it was rendered';

/** Asks the edge for a page, so that the first visitor finds it there. */
export async function warmPage(fetcher: Fetcher, site: SiteConfig, url: string, signal: AbortSignal): Promise<Finding> {
  try {
    let { status, headers } = await fetcher.get(site, url, { signal });
    if (headers['x-cache-reason'] === OVERLAPPED_AN_EDIT)
      ({ status, headers } = await fetcher.get(site, url, { signal }));
    if (status >= 400 && status !== 404 && status !== 410)
      return { url, verdict: 'failed', reason: `It answers ${status}` };
    if (isHit(headers)) return { url, verdict: 'already_warm' };
    return { url, verdict: whyNotKept(headers) ? 'uncached' : 'warmed' };
  } catch (error) {
    if (error instanceof Unfetched) return { url, verdict: 'failed', reason: error.message };
    throw error;
  }
}
