import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { freePort, type Running, run, scratchDir, until } from './processes.ts';

export interface TestRedis extends Running {
  port: number;
  dir: string;
  url: string;
  cli(...args: string[]): Promise<string>;
}

/** Pass an earlier result's `port` and `dir` to bring the same Redis back. */
export async function startRedis(options: { port?: number; dir?: string; args?: string[] } = {}): Promise<TestRedis> {
  const { port = await freePort(), dir = scratchDir('redis'), args = [] } = options;
  const base = ['--port', port, '--bind', '127.0.0.1', '--dir', dir, '--save', '', '--appendonly', 'yes'];
  const server = run('redis-server', [...base, ...args]);
  const cli = async (...command: string[]) =>
    (await promisify(execFile)('redis-cli', ['-p', `${port}`, ...command])).stdout.trim();
  await until('Redis', async () => /PONG|NOAUTH/.test(await cli('ping')));
  return { ...server, port, dir, url: `redis://127.0.0.1:${port}`, cli };
}
