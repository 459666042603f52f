export interface RedisNode {
  host: string;
  port: number;
}

export type RedisAddress = { tls: boolean; username?: string; password?: string; db: number } & (
  | { topology: 'socket'; path: string }
  | { topology: 'single'; node: RedisNode }
  | { topology: 'cluster'; nodes: RedisNode[] }
  | { topology: 'sentinel'; nodes: RedisNode[]; master: string; sentinelUsername?: string; sentinelPassword?: string }
);

const FORM = /^(?:unix|redis(s)?(?:\+(sentinel|cluster))?):\/\/(?:([^/?#]*)@)?([^/?#]*)([^?#]*)(?:\?([^#]*))?$/i;
const NODE = /^(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::(\d{1,5}))?$/i;
const SENTINEL_PORT = 26379;
const REDIS_PORT = 6379;

/** An error never repeats any of the URL, since it may hold a password. */
export function parseRedisUrl(url: string): RedisAddress {
  const match = FORM.exec(url);
  if (!match) {
    throw new Error(
      'must be a redis://, rediss://, unix://, redis+sentinel:// or redis+cluster:// URL, with any / ? # in its password percent-encoded',
    );
  }
  const [, secure, topology, credentials = '', hosts = '', path = '', queryText] = match;
  const query = new URLSearchParams(queryText);
  const [username, ...password] = credentials.split(':');
  const common = { tls: Boolean(secure), username: decode(username), password: decode(password.join(':')) };

  if (/^unix/i.test(url)) {
    const socket = decode(path);
    if (hosts || !socket) throw new Error('must name an absolute socket path, as in unix:///run/redis.sock');
    return { ...common, topology: 'socket', path: socket, db: database(query.get('db')) };
  }
  if (topology?.toLowerCase() === 'sentinel') {
    const [, name, db] = path.split('/');
    const master = decode(name);
    if (!master) throw new Error("must end in the master's name, as in redis+sentinel://host:26379/mymaster");
    return {
      ...common,
      topology: 'sentinel',
      nodes: hosts.split(',').map((host) => node(host, SENTINEL_PORT)),
      master,
      db: database(db),
      sentinelUsername: query.get('sentinel_username') ?? undefined,
      sentinelPassword: query.get('sentinel_password') ?? undefined,
    };
  }
  const db = database(path.slice(1));
  if (!topology) return { ...common, topology: 'single', node: node(hosts, REDIS_PORT), db };
  if (db !== 0) throw new Error('must not name a database, since a Cluster has only one');
  return { ...common, topology: 'cluster', nodes: hosts.split(',').map((host) => node(host, REDIS_PORT)), db };
}

function node(text: string, defaultPort: number): RedisNode {
  const [, ipv6, name, portText] = NODE.exec(text) ?? [];
  const host = ipv6 ?? name;
  const port = Number(portText ?? defaultPort);
  if (!host || port < 1 || port > 65_535) {
    throw new Error('has an invalid host or port (percent-encode any / ? # in its password)');
  }
  return { host, port };
}

function database(text: string | null | undefined): number {
  if (text && !/^\d{1,5}$/.test(text)) throw new Error('has a database that is not a number');
  return Number(text ?? 0);
}

function decode(text: string | undefined): string | undefined {
  try {
    return text ? decodeURIComponent(text) : undefined;
  } catch {
    throw new Error('has a % that begins no escape; write it as %25');
  }
}
