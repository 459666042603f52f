// Child processes and scratch folders for tests, benchmarks and the demo. Free of vitest, so that all three can use it.
import { type ChildProcess, type SpawnOptions, spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { type EventEmitter, once } from 'node:events';
import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

export const PROJECT_ROOT = fileURLToPath(new URL('../..', import.meta.url));
const OUTPUT_KEPT = 200_000;

export interface Running {
  child: ChildProcess;
  /** The end of what it wrote to stdout and stderr. */
  output(): string;
  /** Signals its whole process group. */
  signal(signal: NodeJS.Signals): void;
  exited: Promise<number | null>;
  stop(signal?: NodeJS.Signals): Promise<number | null>;
}

const running = new Set<Running>();
const folders = new Set<string>();

export function scratchDir(name: string): string {
  const folder = mkdtempSync(join(tmpdir(), `wps-${name}-`));
  chmodSync(folder, 0o755); // Varnish, nginx and PHP-FPM drop root.
  folders.add(folder);
  return folder;
}

export function run(command: string, args: (string | number)[], options: SpawnOptions = {}): Running {
  const env = { ...(options.env ?? process.env) };
  env.PATH = `${env.PATH}:/usr/sbin`;
  const child = spawn(command, args.map(String), { detached: true, stdio: 'pipe', ...options, env });
  let output = '';
  const keep = (chunk: unknown) => {
    output = (output + chunk).slice(-OUTPUT_KEPT);
  };
  child.stdout?.on('data', keep);
  child.stderr?.on('data', keep);
  const exited = new Promise<number | null>((resolve) => {
    child.on('exit', resolve);
    child.on('error', (error) => {
      keep(error.message);
      resolve(null);
    });
  });
  const handle: Running = {
    child,
    exited,
    output: () => output,
    signal(signal) {
      try {
        if (child.pid && running.has(handle)) process.kill(-child.pid, signal);
      } catch {
        // It has already ended.
      }
    },
    async stop(signal = 'SIGKILL') {
      handle.signal(signal);
      const code = await exited;
      handle.signal('SIGKILL');
      running.delete(handle);
      return code;
    },
  };
  running.add(handle);
  return handle;
}

/** A port below the kernel's ephemeral range, so that no outgoing connection takes it while a server restarts. */
export async function freePort(): Promise<number> {
  for (;;) {
    const port = 12_000 + Math.floor(Math.random() * 20_000);
    if ((await reserve(port)) && (await canListen(port))) return port;
  }
}

/** Holds the UDP port of that number until this process ends, so that tests in parallel are never given the same one. */
async function reserve(port: number): Promise<boolean> {
  const socket = createSocket('udp4').unref().bind(port, '127.0.0.1');
  const isOurs = await isListening(socket);
  if (!isOurs) socket.close();
  return isOurs;
}

async function canListen(port: number): Promise<boolean> {
  const server = createServer().listen(port, '127.0.0.1');
  const isFree = await isListening(server);
  if (isFree) await once(server.close(), 'close');
  return isFree;
}

async function isListening(socket: EventEmitter): Promise<boolean> {
  try {
    await once(socket, 'listening');
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EADDRINUSE') return false;
    throw error;
  }
}

/** Polls until `check` gives something truthy. A throw counts as "not yet". */
export async function until<T>(what: string, check: () => T | Promise<T>, seconds = 60): Promise<NonNullable<T>> {
  let cause: unknown;
  for (const end = Date.now() + seconds * 1000; Date.now() < end; await sleep(25)) {
    try {
      const result = await check();
      if (result) return result;
    } catch (error) {
      cause = error;
    }
  }
  throw new Error(`${what}: not within ${seconds} s`, { cause });
}

/** Ends every process that `run` started and removes every scratch folder. */
export function cleanUp(): void {
  for (const handle of running) handle.signal('SIGKILL');
  running.clear();
  for (const folder of folders) rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  folders.clear();
}

process.on('exit', cleanUp);
