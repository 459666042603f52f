import { type Reply, request } from '../pages/request.ts';
import { splitUrl } from '../purge/urls.ts';

/** A page as a visitor gets it, asked for from this machine. `origin` is WordPress's own address, behind the cache. */
export function fetchPage(url: string, origin?: string, visitor: { cookie?: string } = {}): Promise<Reply> {
  const headers = { accept: 'text/html,*/*', 'user-agent': 'purge-sidecar', ...visitor };
  if (!origin) return request(url, { headers });
  return request(url, { via: origin, headers: { ...headers, 'x-forwarded-proto': splitUrl(url).scheme } });
}
