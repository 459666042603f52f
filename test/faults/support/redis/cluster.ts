import { freePort, until } from '../../../support/processes.ts';
import type { Certificates } from './certificates.ts';
import { CREDENTIALS, killAll, type RedisNode, startNode, type Topology } from './node.ts';

const SLOTS_EACH = 5462;
const LAST_SLOT = 16_383;

/** Three masters. Without replicas, the slots of a dead one wait for its return. */
export async function startCluster(tls?: Certificates): Promise<Topology & { addReplica(): Promise<RedisNode> }> {
  const settings = ['--cluster-enabled', 'yes', '--cluster-node-timeout', 2000, '--repl-diskless-sync-delay', 0];
  const startMember = async () => {
    const busPort = await freePort();
    return Object.assign(await startNode(() => [...settings, '--cluster-port', busPort], tls), { busPort });
  };
  const nodes = await Promise.all([1, 2, 3].map(startMember));
  const join = (node: RedisNode) => node.cli('cluster', 'meet', '127.0.0.1', nodes[0].port, nodes[0].busPort);
  for (const [index, node] of nodes.entries()) {
    const first = index * SLOTS_EACH;
    await node.cli('cluster', 'addslotsrange', first, Math.min(first + SLOTS_EACH - 1, LAST_SLOT));
    if (index > 0) await join(node);
  }
  const healed = () =>
    until('a whole Cluster', async () => {
      const states = await Promise.all(nodes.map((node) => node.cli('cluster', 'info')));
      return states.every((state) => state.includes('cluster_state:ok'));
    });
  await healed();

  const slot = Number(await nodes[0].cli('cluster', 'keyslot', '{wps}'));
  const master = nodes[Math.floor(slot / SLOTS_EACH)];
  const addresses = nodes.map(({ address }) => address).join(',');
  return {
    env: { REDIS_URL: `${tls ? 'rediss' : 'redis'}+cluster://${CREDENTIALS}@${addresses}`, ...tls?.env },
    nodes,
    master: () => master,
    async addReplica() {
      const [replica, id] = await Promise.all([startMember(), master.cli('cluster', 'myid')]);
      await join(replica);
      await until('the replica to join', async () => (await replica.cli('cluster', 'replicate', id)) === 'OK');
      await until('every master to know it', async () => {
        const lists = await Promise.all(nodes.map((node) => node.cli('cluster', 'replicas', id)));
        return lists.every((list) => list.includes(replica.address));
      });
      return replica;
    },
    healed,
    stop: () => killAll(nodes),
  };
}
