// What is done to the processes. A strike resolves at the moment that the last of them is started again or thawed.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Random } from './random.ts';
import type { Topology } from './redis/node.ts';
import type { Service } from './service.ts';

export function createStrikes(redis: Topology, sidecars: Service[], random: Random) {
  const count = { kills: 0, freezes: 0, failovers: 0 };
  const pause = (least: number, most: number) => sleep(random.between(least, most));

  async function replaceMaster(): Promise<void> {
    await redis.replaceMaster();
    count.failovers += 1;
  }

  async function kill(...victims: Service[]): Promise<void> {
    await Promise.all(victims.map((victim) => victim.kill()));
    count.kills += victims.length;
    await pause(0, 1500);
    if (redis.replaceMaster && victims.includes(redis.master())) await replaceMaster();
    for (const victim of victims) victim.start();
  }

  function freeze(victim: Service): Promise<void> {
    count.freezes += 1;
    // From shorter than a command's timeout to longer than a lease.
    const ms = random.between(500, 6000);
    return victim.freeze(redis.replaceMaster && victim === redis.master() ? replaceMaster : ms);
  }

  const strikes: Record<string, () => Promise<void>> = {
    'kill a sidecar': () => kill(random.pick(sidecars)),
    'kill Redis': () => kill(redis.master()),
    'kill everything': () => kill(redis.master(), ...sidecars),
    'freeze a sidecar': () => freeze(random.pick(sidecars)),
    'freeze Redis': () => freeze(redis.master()),
    async 'kill a sidecar again as it recovers'() {
      const victim = random.pick(sidecars);
      await kill(victim);
      await pause(200, 4000);
      await kill(victim);
    },
  };
  const others = () => redis.nodes.filter((node) => node !== redis.master());
  if (redis.nodes.length > 1) strikes['kill another Redis node'] = () => kill(random.pick(others()));
  return { count, strikes };
}
