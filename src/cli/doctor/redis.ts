import { once } from 'node:events';
import type { Redis } from 'ioredis';
import type { Config } from '../../config/config.ts';
import { openSocketFolder, redisFolder } from '../../private-redis/sockets.ts';
import { connectRedis, serverFor } from '../../redis/connect.ts';
import { clockFinding } from './clock.ts';
import { type Finding, fail, ok, warn } from './finding.ts';

const CONNECT_TIMEOUT_MS = 5000;
const NEARLY_FULL = 0.9;

export async function* checkRedis({ redis, dataDir }: Config): AsyncGenerator<Finding> {
  const folder = redis.url ? undefined : openSocketFolder(redisFolder(dataDir));
  const client = connectRedis({ ...redis, url: redis.url ?? folder?.redisUrl ?? '' }, 'prompt');
  client.on('error', () => {});
  try {
    await once(client, 'ready', { signal: AbortSignal.timeout(CONNECT_TIMEOUT_MS) });
    yield* inspect(serverFor(client, `{${redis.prefix}}`), redis.minReplicas);
  } catch (error) {
    const { name, message } = error as Error;
    const fix = redis.url
      ? 'Start Redis, and check the address, user and password in REDIS_URL. The user needs INFO and TIME.'
      : 'Start the sidecar, which runs its private Redis, and run this as the same user with the same DATA_DIR.';
    yield fail('redis', `Cannot use Redis: ${name === 'AbortError' ? 'it does not answer' : message}`, fix);
  } finally {
    client.disconnect();
    folder?.close();
  }
}

async function* inspect(server: Redis, minReplicas: number): AsyncGenerator<Finding> {
  // INFO wherever it will do, because hosted Redis often forbids CONFIG.
  const info: Record<string, string> = Object.fromEntries(
    (await server.info()).split('\r\n').map((line) => line.split(':')),
  );
  const [, fsync] = await server.config('GET', 'appendfsync').then(Object.values, () => []);
  const set = (setting: string): string => `Run CONFIG SET ${setting} in redis-cli, and put the same in redis.conf.`;

  if (info.role === 'slave') yield fail('redis', 'This Redis is a read-only replica', 'Point REDIS_URL at the master.');
  else yield ok('redis', `Redis ${info.redis_version} answers`);

  if (info.aof_enabled !== '1' && Number(info.connected_slaves) > 0) {
    yield replicasInPlaceOfFile(minReplicas);
  } else if (info.aof_enabled !== '1') {
    yield fail('persistence', 'The append-only file is off, so a restart loses accepted purges', set('appendonly yes'));
  } else if (info.aof_last_write_status !== 'ok') {
    yield fail('persistence', 'Redis cannot write its append-only file', "Free some disk space, and read Redis's log.");
  } else if (fsync === 'no') {
    yield warn(
      'persistence',
      'Redis never syncs its file, so a power cut loses recent purges',
      set('appendfsync always'),
    );
  } else {
    yield ok('persistence', `The append-only file is on${fsync ? `, with appendfsync ${fsync}` : ''}`);
  }

  const policy = info.maxmemory_policy;
  if (policy === 'noeviction') yield ok('eviction', 'Redis never evicts');
  else {
    const fix = `${set('maxmemory-policy noeviction')} If WordPress caches in this Redis, give the sidecar its own.`;
    yield fail('eviction', `With the policy ${policy}, Redis may evict purges that wait`, fix);
  }
  if (Number(info.maxmemory) > 0 && Number(info.used_memory) > NEARLY_FULL * Number(info.maxmemory)) {
    yield warn('memory', `Redis uses ${info.used_memory_human} of ${info.maxmemory_human}`, 'Raise its maxmemory.');
  }
  if (Number(info.connected_slaves) < minReplicas) {
    const message = `Redis has ${info.connected_slaves} of the ${minReplicas} replicas that each change needs`;
    yield fail('replicas', message, 'Start the replicas, or lower REDIS_MIN_REPLICAS.');
  }
  yield clockFinding("Redis's", Number((await server.time())[0]) * 1000, Date.now());
}

/** Managed Redis often offers no append-only file, and promotes a replica when the master fails. */
function replicasInPlaceOfFile(minReplicas: number): Finding {
  const state = 'The append-only file is off, so accepted purges last only as long as Redis or a replica runs';
  if (minReplicas > 0) return ok('persistence', state);
  return warn(
    'persistence',
    `${state}, and a failover loses those not yet replicated`,
    'Set REDIS_MIN_REPLICAS to the number of replicas, and check that automatic failover is on.',
  );
}
