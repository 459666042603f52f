import { spawn } from 'node:child_process';
import { REDIS_SOCKET } from './sockets.ts';

const OUTPUT_KEPT = 2000;
const STOP_TIMEOUT_MS = 10_000;
const NOT_FOUND = 127;

const SETTINGS = {
  port: '0',
  unixsocket: REDIS_SOCKET,
  unixsocketperm: '600',
  appendonly: 'yes',
  appendfsync: 'always',
  save: '',
  'maxmemory-policy': 'noeviction',
};

// Redis gets a process group of its own, so that Ctrl-C reaches only the sidecar, which stops it last.
// If the sidecar is killed outright, its end of the pipe closes and the waiting subshell ends that group.
const LAUNCHER = `
  umask 077
  server=$(command -v redis-server || command -v valkey-server) || exit ${NOT_FOUND}
  exec 3<&0
  (read -r _ <&3; kill 0) >/dev/null 2>&1 &
  exec "$server" "$@" </dev/null 3<&-
`;

export interface RedisProcess {
  /** Resolves, with the reason in plain words, once the process has ended. */
  ended: Promise<string>;
  stop(): Promise<void>;
}

export function spawnRedis(folder: string): RedisProcess {
  const args = Object.entries(SETTINGS).flatMap(([name, value]) => [`--${name}`, value]);
  // Redis has no use for the sidecar's secrets, so it gets no other variable.
  const env = process.env.PATH ? { PATH: process.env.PATH } : {};
  const child = spawn('/bin/sh', ['-c', LAUNCHER, 'redis', ...args], { cwd: folder, env, detached: true });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (chunk) => {
      output = (output + chunk).slice(-OUTPUT_KEPT);
    });
  }
  const ended = new Promise<string>((resolve) => {
    child.on('error', (error) => resolve(error.message));
    child.on('close', (code, signal) => {
      if (code === NOT_FOUND)
        resolve('redis-server is not installed. Install Redis (scripts/start does), or set REDIS_URL.');
      else resolve(signal ? `it was ended by ${signal}` : `it ended with status ${code}:\n${output.trim()}`);
    });
  });
  return {
    ended,
    async stop() {
      child.kill('SIGTERM');
      const deadline = setTimeout(() => child.kill('SIGKILL'), STOP_TIMEOUT_MS);
      await ended;
      clearTimeout(deadline);
    },
  };
}
