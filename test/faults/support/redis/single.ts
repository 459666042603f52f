import type { Certificates } from './certificates.ts';
import { CREDENTIALS, startNode, type Topology } from './node.ts';

export async function startSingle(tls?: Certificates): Promise<Topology> {
  const node = await startNode(undefined, tls);
  return {
    env: { REDIS_URL: `${tls ? 'rediss' : 'redis'}://${CREDENTIALS}@${node.address}`, ...tls?.env },
    nodes: [node],
    master: () => node,
    healed: () => node.up(),
    stop: () => node.kill(),
  };
}
