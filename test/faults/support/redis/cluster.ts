import { freePort, until } from '../../../support/processes.ts';
import type { Certificates } from './certificates.ts';
import { CREDENTIALS, killAll, startNode, type Topology } from './node.ts';

const SLOTS_EACH = 5462;
const LAST_SLOT = 16_383;

/** Three masters. Without replicas, the slots of a dead one wait for its return. */
export async function startCluster(tls?: Certificates): Promise<Topology> {
  const busPorts = [await freePort(), await freePort(), await freePort()];
  const settings = ['--cluster-enabled', 'yes', '--cluster-node-timeout', 2000];
  const nodes = await Promise.all(busPorts.map((bus) => startNode(() => [...settings, '--cluster-port', bus], tls)));
  for (const [index, node] of nodes.entries()) {
    const first = index * SLOTS_EACH;
    await node.cli('cluster', 'addslotsrange', first, Math.min(first + SLOTS_EACH - 1, LAST_SLOT));
    if (index > 0) await node.cli('cluster', 'meet', '127.0.0.1', nodes[0].port, busPorts[0]);
  }
  const healed = () =>
    until('a whole Cluster', async () => {
      const states = await Promise.all(nodes.map((node) => node.cli('cluster', 'info')));
      return states.every((state) => state.includes('cluster_state:ok'));
    });
  await healed();

  const slot = Number(await nodes[0].cli('cluster', 'keyslot', '{wps}'));
  const addresses = nodes.map(({ address }) => address).join(',');
  return {
    env: { REDIS_URL: `${tls ? 'rediss' : 'redis'}+cluster://${CREDENTIALS}@${addresses}`, ...tls?.env },
    nodes,
    master: () => nodes[Math.floor(slot / SLOTS_EACH)],
    healed,
    stop: () => killAll(nodes),
  };
}
