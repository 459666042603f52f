import type { SiteConfig } from '../../config/config.ts';
import type { PurgeAnswer } from '../../http/schemas/purge.ts';
import type { Purge } from '../../purge/purge.ts';
import type { Client } from '../client.ts';
import { type Waited, waitFor } from '../wait.ts';

export interface Session {
  client: Client;
  timeoutMs: number;
}

export async function purgeAndWait({ client, timeoutMs }: Session, site: SiteConfig, purge: Purge): Promise<Waited> {
  const { ticket } = await client.call<PurgeAnswer>('/api/v1/purge', { site: site.name, ...purge });
  return waitFor(client, ticket, Date.now() + timeoutMs);
}

export function knowsTags({ targets }: SiteConfig): boolean {
  return targets.every(({ target }) => target.batchSizes.tags);
}
