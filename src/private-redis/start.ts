import { chmodSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { ConfigError } from '../config/error.ts';
import { reasonOf } from '../config/sources/text-file.ts';
import { lockFolder } from './lock.ts';
import { type RedisProcess, spawnRedis } from './process.ts';
import { ask, openSocketFolder, REDIS_SOCKET, redisFolder } from './sockets.ts';

const LEFTOVER_TIMEOUT_MS = 30_000;
const LOAD_TIMEOUT_MS = 300_000;
const POLL_MS = 20;
const RESTART_DELAY_MS = { first: 100, longest: 5000 };

export interface PrivateRedis {
  url: string;
  stop(): Promise<void>;
}

/** Runs a Redis that only this user can reach, with its data in `dataDir`, and restarts it whenever it ends. */
export async function startPrivateRedis(dataDir: string, log: Logger): Promise<PrivateRedis> {
  const folder = makeFolder(dataDir);
  const sockets = openSocketFolder(folder);
  const socket = join(sockets.path, REDIS_SOCKET);
  const stopping = new AbortController();
  let unlock: (() => void) | undefined;
  let redis: RedisProcess | undefined;

  async function stop(): Promise<void> {
    stopping.abort();
    await redis?.stop();
    unlock?.();
    sockets.close();
  }

  async function keepRunning(): Promise<void> {
    for (let delay = RESTART_DELAY_MS.first; ; delay = Math.min(delay * 2, RESTART_DELAY_MS.longest)) {
      const since = Date.now();
      const reason = await redis?.ended;
      if (stopping.signal.aborted) return;
      if (Date.now() - since > RESTART_DELAY_MS.longest) delay = RESTART_DELAY_MS.first;
      log.error({ reason }, 'The private Redis stopped; starting it again');
      await sleep(delay, undefined, { signal: stopping.signal }).catch(() => {});
      if (stopping.signal.aborted) return;
      redis = spawnRedis(folder);
    }
  }

  try {
    unlock = await lockFolder(sockets.path);
    if (!unlock) {
      throw new ConfigError(`DATA_DIR: another sidecar is using ${dataDir}. Stop it, or give both the same REDIS_URL.`);
    }
    await stopLeftover(socket, log);
    redis = spawnRedis(folder);
    await waitUntilReady(redis, socket);
  } catch (error) {
    await stop();
    throw error;
  }
  void keepRunning();
  return { url: sockets.redisUrl, stop };
}

function makeFolder(dataDir: string): string {
  const folder = redisFolder(dataDir);
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    chmodSync(folder, 0o700);
    return folder;
  } catch (error) {
    throw new ConfigError(`DATA_DIR: cannot use ${folder} (${reasonOf(error)})`);
  }
}

/** A killed sidecar's Redis may still have the files open. It closes its socket only after its last write. */
async function stopLeftover(socket: string, log: Logger): Promise<void> {
  const deadline = Date.now() + LEFTOVER_TIMEOUT_MS;
  if ((await ask(socket, 'PING', POLL_MS)) === undefined) return;
  log.warn('Stopping the private Redis that an earlier sidecar left behind');
  while ((await ask(socket, 'SHUTDOWN', 1000)) !== undefined) {
    if (Date.now() > deadline) throw new Error('An earlier redis-server still uses DATA_DIR and does not stop');
    await sleep(POLL_MS);
  }
}

async function waitUntilReady(redis: RedisProcess, socket: string): Promise<void> {
  for (const deadline = Date.now() + LOAD_TIMEOUT_MS; Date.now() < deadline; ) {
    if ((await ask(socket, 'PING', 1000))?.startsWith('+PONG')) return;
    const reason = await Promise.race([redis.ended, sleep(POLL_MS)]);
    if (reason) throw new Error(`The private Redis did not start: ${reason}`);
  }
  throw new Error(`The private Redis did not load its data within ${LOAD_TIMEOUT_MS / 1000} s`);
}
