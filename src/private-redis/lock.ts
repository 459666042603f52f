import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { dial } from './sockets.ts';

const ATTEMPTS = 10;

/**
 * Claims the folder for this process, and gives the way to release it, or undefined if another process has it.
 *
 * A claim is a listening socket, which unlike a process id ends with its process and holds between containers.
 * Each claimant listens first and looks for others second, so two can never both miss each other.
 */
export async function lockFolder(folder: string): Promise<(() => void) | undefined> {
  for (let attempt = 0; attempt < ATTEMPTS; attempt += 1) {
    const own = join(folder, `${randomBytes(6).toString('hex')}.lock`);
    const server = createServer((socket) => socket.destroy()).unref();
    await once(server.listen(own), 'listening');
    if (!(await hasRival(folder, own)) && existsSync(own)) return () => server.close();
    await once(server.close(), 'close');
    await sleep(Math.random() * 300);
  }
  return undefined;
}

async function hasRival(folder: string, own: string): Promise<boolean> {
  for (const claim of readdirSync(folder).map((name) => join(folder, name))) {
    if (!claim.endsWith('.lock') || claim === own) continue;
    if ((await dial(claim))?.destroy()) return true;
    rmSync(claim, { force: true });
  }
  return false;
}
