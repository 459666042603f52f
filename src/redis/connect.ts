import { Cluster, Command, Redis, type RedisOptions } from 'ioredis';
import { parseRedisUrl } from './url.ts';

export interface RedisConfig {
  /** Unset for the private Redis. */
  url?: string;
  /** Every key begins with `{prefix}:`, which also keeps them in one slot of a Cluster. */
  prefix: string;
  /** Replicas that must hold a change before it is answered 202. */
  minReplicas: number;
  /** PEM text, for a `rediss` server that no public authority has signed or that wants a client certificate. */
  tls?: { ca?: string; cert?: string; key?: string };
}

export type RedisClient = Redis | Cluster;

/** Short enough for a webhook to be refused within 2 s when Redis is frozen. */
const COMMAND_TIMEOUT_MS = 1500;
const CONNECT_TIMEOUT_MS = 3000;

const BEHAVIOURS = {
  /** Fails a command at once when Redis is away, and never repeats one behind the caller's back. */
  prompt: {
    enableOfflineQueue: false,
    autoResendUnfulfilledCommands: false,
    maxRetriesPerRequest: 0,
    commandTimeout: COMMAND_TIMEOUT_MS,
    // A peer that vanished without closing the connection is otherwise noticed only by TCP, minutes later.
    socketTimeout: 2 * COMMAND_TIMEOUT_MS,
  },
  /** Holds commands until Redis is back, as BullMQ requires. */
  patient: { enableOfflineQueue: true, maxRetriesPerRequest: null },
} satisfies Record<string, RedisOptions>;

const reconnectDelay = (attempt: number): number => Math.min(attempt * 50, 500);

/** Reconnects for as long as it takes. The caller must listen for `error`. */
export function connectRedis(config: RedisConfig & { url: string }, behaviour: keyof typeof BEHAVIOURS): RedisClient {
  const address = parseRedisUrl(config.url);
  const tls = address.tls ? (config.tls ?? {}) : undefined;
  const { enableOfflineQueue, ...perNode } = {
    ...BEHAVIOURS[behaviour],
    username: address.username,
    password: address.password,
    tls,
    connectTimeout: CONNECT_TIMEOUT_MS,
    disconnectTimeout: 100,
    maxLoadingRetryTime: 500,
  };
  if (address.topology === 'cluster') {
    return new Cluster(address.nodes, {
      enableOfflineQueue,
      redisOptions: perNode,
      clusterRetryStrategy: reconnectDelay,
      slotsRefreshInterval: 2000,
      // Certificates name hosts, so they must not be resolved to addresses first.
      dnsLookup: (host, done) => done(null, host),
      ...(behaviour === 'prompt' && { maxRedirections: 2, retryDelayOnFailover: 0, retryDelayOnClusterDown: 0 }),
    });
  }

  const options = {
    ...perNode,
    enableOfflineQueue,
    db: address.db,
    retryStrategy: reconnectDelay,
    // After a failover the old master answers as a replica.
    reconnectOnError: (error: Error) => error.message.includes('READONLY'),
  };
  if (address.topology === 'socket') return new Redis({ ...options, path: address.path });
  if (address.topology === 'single') return new Redis({ ...options, ...address.node });
  return new Redis({
    ...options,
    name: address.master,
    sentinels: address.nodes,
    sentinelUsername: address.sentinelUsername,
    sentinelPassword: address.sentinelPassword,
    sentinelRetryStrategy: reconnectDelay,
    sentinelReconnectStrategy: () => 2000,
    sentinelCommandTimeout: COMMAND_TIMEOUT_MS,
    sentinelTLS: tls,
    enableTLSForSentinelMode: address.tls,
    failoverDetector: true,
  });
}

/** The server that holds a key, for commands that name none, such as WAIT, INFO and CONFIG. */
export function serverFor(client: RedisClient, key: string): Redis {
  if (!(client instanceof Cluster)) return client;
  // Worked out here: CLUSTER KEYSLOT would go to any node, which may be down.
  const slot = new Command('get', [key]).getSlot() ?? 0;
  const owner = client.slots[slot]?.[0];
  const server = client.nodes('master').find(({ options }) => `${options.host}:${options.port}` === owner);
  if (!server) throw new Error('no node of the Cluster serves the slot of this prefix');
  return server;
}
