import { execFile } from 'node:child_process';
import { existsSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { pino } from 'pino';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { startPrivateRedis } from '../../src/private-redis/start.ts';
import { run, scratchDir, until } from '../support/processes.ts';

afterEach(() => vi.unstubAllEnvs());

async function start(dataDir: string) {
  const redis = await startPrivateRedis(dataDir, pino({ level: 'silent' }));
  onTestFinished(redis.stop);
  return redis;
}

/** Starts one from a process of its own, as the sidecar does. */
async function startInProcess(dataDir: string) {
  const script = `
    import { startPrivateRedis } from './dist/private-redis/start.js';
    process.on('SIGINT', () => console.log('interrupted'));
    await startPrivateRedis(process.argv[1], console);
    console.log('ready');`;
  const owner = run(process.execPath, ['--input-type=module', '-e', script, dataDir]);
  await until('the private Redis', () => owner.output().includes('ready'));
  return owner;
}

async function cli(dataDir: string, ...command: string[]) {
  const cwd = join(dataDir, 'redis');
  return (await promisify(execFile)('redis-cli', ['-s', 'redis.sock', ...command], { cwd })).stdout.trim();
}
const pidOf = async (dataDir: string) => Number(/process_id:(\d+)/.exec(await cli(dataDir, 'info', 'server'))[1]);

test('it is durable, has no port, is closed to other users, and keeps its data through a stop', async () => {
  const dataDir = scratchDir('data');
  const redis = await start(dataDir);
  const wanted = { port: '0', appendonly: 'yes', appendfsync: 'always', 'maxmemory-policy': 'noeviction' };
  for (const [name, value] of Object.entries(wanted)) {
    expect(await cli(dataDir, 'config', 'get', name)).toBe(`${name}\n${value}`);
  }
  for (const path of ['redis', 'redis/redis.sock', 'redis/appendonlydir']) {
    expect(statSync(join(dataDir, path)).mode & 0o077).toBe(0);
  }
  await cli(dataDir, 'set', 'kept', 'yes');
  await redis.stop();
  expect(readdirSync(join(dataDir, 'redis'))).toEqual(['appendonlydir']);

  await start(dataDir);
  expect(await cli(dataDir, 'get', 'kept')).toBe('yes');
});

test.each(['a b#c%20é', 'long'.repeat(50)])('its address works for a folder named %s', async (name) => {
  const { url } = await start(join(scratchDir('data'), name));
  const socket = decodeURIComponent(new URL(url).pathname);
  expect(Buffer.byteLength(socket)).toBeLessThan(104);
  expect((await promisify(execFile)('redis-cli', ['-s', socket, 'ping'])).stdout).toBe('PONG\n');
});

test('it is restarted with its data each time it is killed', async () => {
  const dataDir = scratchDir('data');
  await start(dataDir);
  for (const count of ['1', '2']) {
    await cli(dataDir, 'incr', 'kills');
    const pid = await pidOf(dataDir);
    process.kill(pid, 'SIGKILL');
    await until('a new Redis', async () => (await pidOf(dataDir)) !== pid);
    await expect.poll(() => cli(dataDir, 'get', 'kills')).toBe(count);
  }
});

test('Ctrl-C spares it, and it ends when its owner is killed', async () => {
  const dataDir = scratchDir('data');
  const owner = await startInProcess(dataDir);
  const pid = await pidOf(dataDir);
  owner.signal('SIGINT');
  await until('the signal', () => owner.output().includes('interrupted'));
  await new Promise((resolve) => setTimeout(resolve, 500)); // Redis acts on a signal within 100 ms.
  expect(await pidOf(dataDir)).toBe(pid);

  await cli(dataDir, 'set', 'kept', 'yes');
  await owner.stop('SIGKILL');
  await expect.poll(() => existsSync(join(dataDir, 'redis/redis.sock'))).toBe(false);
  await start(dataDir);
  expect(await cli(dataDir, 'get', 'kept')).toBe('yes');
});

test('a Redis left running on the folder is stopped before another opens its files', async () => {
  const dataDir = scratchDir('data');
  await (await start(dataDir)).stop();
  const args = ['--port', 0, '--unixsocket', 'redis.sock', '--appendonly', 'yes'];
  const leftover = run('redis-server', args, { cwd: join(dataDir, 'redis') });
  await until('the leftover', async () => (await cli(dataDir, 'set', 'kept', 'yes')) === 'OK');

  await start(dataDir);
  expect(await leftover.exited).toBe(0);
  expect(await cli(dataDir, 'get', 'kept')).toBe('yes');
});

test('of several starts on one folder, exactly one runs', async () => {
  const dataDir = scratchDir('data');
  const results = await Promise.allSettled([1, 2, 3, 4].map(() => start(dataDir)));
  const refusals = results.filter(({ status }) => status === 'rejected').map(({ reason }) => reason.message);
  expect(refusals).toEqual(Array(3).fill(expect.stringContaining('DATA_DIR: another sidecar is using')));
  expect(await cli(dataDir, 'ping')).toBe('PONG');
});

test('a failed start says why', async () => {
  const dataDir = scratchDir('data');
  await (await start(dataDir)).stop();
  writeFileSync(join(dataDir, 'redis/appendonlydir/appendonly.aof.1.incr.aof'), 'damaged\n');
  await expect(start(dataDir)).rejects.toThrow(/did not start.*redis-check-aof/s);

  vi.stubEnv('PATH', dataDir);
  await expect(start(dataDir)).rejects.toThrow('redis-server is not installed');
});
