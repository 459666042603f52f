import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { until } from '../../../support/processes.ts';
import type { Certificates } from './certificates.ts';
import { CREDENTIALS, killAll, type RedisNode, startNode, startServer, type Topology } from './node.ts';

const NAME = 'purges';

/** A master, a replica that must hold each change before its 202, and three Sentinels. */
export async function startSentinel(tls?: Certificates): Promise<Topology & { sentinels: RedisNode[] }> {
  const nodes: RedisNode[] = [];
  let master: RedisNode | undefined;
  for (const index of [0, 1]) {
    const role = () => (master && master !== nodes[index] ? ['--replicaof', '127.0.0.1', master.port] : []);
    nodes.push(await startNode(() => ['--repl-diskless-sync-delay', 0, ...role()], tls));
    master ??= nodes[0];
  }
  const replica = () => nodes.find((node) => node !== master);
  const replicating = async () => (await replica().cli('info', 'replication')).includes('master_link_status:up');
  await until('replication', replicating);

  const settings = [
    `sentinel monitor ${NAME} 127.0.0.1 ${master.port} 2`,
    `sentinel down-after-milliseconds ${NAME} 2000`,
    `sentinel failover-timeout ${NAME} 4000`,
  ];
  const configure = (dir: string) => {
    writeFileSync(join(dir, 'sentinel.conf'), `${settings.join('\n')}\n`);
    return [join(dir, 'sentinel.conf'), '--sentinel'];
  };
  const sentinels = await Promise.all([1, 2, 3].map(() => startServer(configure, tls)));
  const allSay = async (question: string, answer: RegExp) =>
    (await Promise.all(sentinels.map((one) => one.cli('sentinel', question, NAME)))).every((text) => answer.test(text));
  const allName = (node: RedisNode) => allSay('get-master-addr-by-name', new RegExp(`\n${node.port}$`));

  const healed = () =>
    until(
      'a master with a replica',
      async () => {
        // On a busy machine the Sentinels may fail over unasked.
        if (await allName(replica())) master = replica();
        const agreed = (await allName(master)) && (await allSay('master', /num-other-sentinels\n2\n/));
        return agreed && (await allSay('replicas', /flags\nslave\n.*link-status\nok\n/s)) && replicating();
      },
      120,
    );
  await healed();

  const addresses = sentinels.map(({ address }) => address).join(',');
  return {
    env: {
      REDIS_URL: `${tls ? 'rediss' : 'redis'}+sentinel://${CREDENTIALS}@${addresses}/${NAME}`,
      REDIS_MIN_REPLICAS: '1',
      ...tls?.env,
    },
    nodes,
    sentinels,
    master: () => master,
    async replaceMaster() {
      await until('a failover', () => allName(replica()), 120);
      master = replica();
    },
    healed,
    stop: () => killAll([...sentinels, ...nodes]),
  };
}
