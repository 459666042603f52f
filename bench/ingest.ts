// Signed, durable webhooks a second. Every webhook names another post, so that none is merged away.
import { startRedis } from '../test/support/redis.ts';
import { postEvents, sendAll, signedWebhook } from './load.ts';
import { type Figure, median, whole } from './measure.ts';
import { startBaseline, startStack } from './servers.ts';

const ROUNDS = 21;
const WARM_UP_ROUNDS = 4;
const WEBHOOKS_A_ROUND = 6000;

async function compare(appendfsync: 'everysec' | 'always'): Promise<Figure[]> {
  const args = ['--appendfsync', appendfsync];
  const stack = await startStack({}, args);
  const baselineRedis = await startRedis({ args });
  const servers = {
    sidecar: stack.sidecar,
    minimal: await startBaseline('append-groups', baselineRedis.url),
    jobs: await startBaseline('job-per-webhook', baselineRedis.url),
  };

  // The servers take turns, so that a slow spell of the machine falls on all of them.
  const rounds: Record<keyof typeof servers, number>[] = [];
  for (let round = 0; round < WARM_UP_ROUNDS + ROUNDS; round++) {
    const requests = postEvents(1 + round * WEBHOOKS_A_ROUND, WEBHOOKS_A_ROUND).map((event) => signedWebhook([event]));
    const rates = {
      sidecar: await sendAll(servers.sidecar.url, requests),
      minimal: await sendAll(servers.minimal.url, requests),
      jobs: await sendAll(servers.jobs.url, requests),
    };
    if (round >= WARM_UP_ROUNDS) rounds.push(rates);
    await baselineRedis.cli('flushall');
  }
  await Promise.all([stack.stop(), baselineRedis.stop(), servers.minimal.stop(), servers.jobs.stop()]);

  const rate = (server: keyof typeof servers): string => `${whole(median(rounds.map((rates) => rates[server])))}/s`;
  const against = (server: 'minimal' | 'jobs', name: string, least: number): Figure => {
    const ratio = median(rounds.map((rates) => rates.sidecar / rates[server]));
    return {
      measure: `Webhooks a second against ${name}, appendfsync ${appendfsync}`,
      result: `${ratio.toFixed(2)}× (${rate('sidecar')})`,
      baseline: rate(server),
      must: { reach: `${least}×`, met: ratio >= least },
    };
  };
  return [against('minimal', 'a minimal durable receiver', 0.6), against('jobs', 'a BullMQ job each', 1.5)];
}

export async function ingest(): Promise<Figure[]> {
  return [...(await compare('everysec')), ...(await compare('always'))];
}
