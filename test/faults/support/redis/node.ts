// One Redis process, set up as docs/reliability.md advises: every write synced, and a user with the documented rights.
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { freePort, PROJECT_ROOT, run, scratchDir } from '../../../support/processes.ts';
import { Service } from '../service.ts';
import type { Certificates } from './certificates.ts';

const manual = readFileSync(join(PROJECT_ROOT, 'docs/reliability.md'), 'utf8');
const ACL_LINE = /^user wps on >PASSWORD .+$/m.exec(manual)[0];
export const CREDENTIALS = 'wps:PASSWORD';

export type RedisNode = Awaited<ReturnType<typeof startServer>>;

/** `args` is read at each start. With TLS, `port` takes nothing else, and `cli` uses a second port. */
export async function startServer(args: (dir: string) => (string | number)[], tls?: Certificates) {
  const dir = scratchDir('redis');
  const port = await freePort();
  const plainPort = tls ? await freePort() : port;
  const common = ['--port', plainPort, '--bind', '127.0.0.1', '--dir', dir];
  if (tls) {
    common.push('--tls-port', port, '--tls-ca-cert-file', tls.ca, '--tls-cert-file', tls.cert);
    common.push('--tls-key-file', tls.key, '--tls-replication', 'yes', '--tls-cluster', 'yes');
  }
  const cli = async (...command: (string | number)[]) => {
    const words = ['-p', plainPort, ...command].map(String);
    return (await promisify(execFile)('redis-cli', words, { timeout: 10_000 })).stdout.trim();
  };
  const service = new Service(
    () => run('redis-server', [...args(dir), ...common]),
    async () => (await cli('ping')) === 'PONG',
  );
  await service.up();
  return Object.assign(service, { port, dir, cli, address: `127.0.0.1:${port}` });
}

export function startNode(args: () => (string | number)[] = () => [], tls?: Certificates): Promise<RedisNode> {
  const durable = ['--save', '', '--appendonly', 'yes', '--appendfsync', 'always'];
  return startServer(() => [...durable, ...`--${ACL_LINE}`.split(' '), ...args()], tls);
}

export interface Topology {
  /** The sidecar's settings for it. */
  env: Record<string, string>;
  nodes: RedisNode[];
  /** The node that holds the sidecar's keys now. */
  master(): RedisNode;
  /** Resolves once another node has taken the master's place, where one can. */
  replaceMaster?(): Promise<void>;
  /** Resolves once it is whole again after a fault. */
  healed(): Promise<unknown>;
  stop(): Promise<unknown>;
}

export const killAll = (nodes: RedisNode[]) => Promise.all(nodes.map((node) => node.kill()));
