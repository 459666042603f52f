import { mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { connect, type Socket } from 'node:net';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

export const REDIS_SOCKET = 'redis.sock';

/** A socket's whole path must fit in 104 bytes on macOS and 108 on Linux; this leaves room for its name. */
const MAX_FOLDER_BYTES = 80;

export const redisFolder = (dataDir: string): string => join(dataDir, 'redis');

export interface SocketFolder {
  path: string;
  redisUrl: string;
  close(): void;
}

/** A path to the folder that is short enough for its sockets: its own, or else a private symbolic link. */
export function openSocketFolder(folder: string): SocketFolder {
  const scratch = Buffer.byteLength(folder) > MAX_FOLDER_BYTES ? mkdtempSync('/tmp/purge-sidecar-') : undefined;
  const path = scratch ? join(scratch, 'redis') : folder;
  if (scratch) symlinkSync(folder, path);
  return {
    path,
    redisUrl: `unix://${pathToFileURL(join(path, REDIS_SOCKET)).pathname}`,
    close: () => scratch && rmSync(scratch, { recursive: true, force: true }),
  };
}

/** A connection, or undefined if no process listens there. */
export function dial(path: string): Promise<Socket | undefined> {
  return new Promise((resolve, reject) => {
    const socket = connect(path, () => resolve(socket));
    socket.on('error', (error: NodeJS.ErrnoException) => {
      if (['ENOENT', 'ECONNREFUSED', 'ECONNRESET'].includes(error.code ?? '')) resolve(undefined);
      else reject(error);
    });
  });
}

/** The start of Redis's reply: empty if it hung up or took too long, undefined if it is not there. */
export async function ask(path: string, command: string, timeoutMs: number): Promise<string | undefined> {
  const socket = await dial(path);
  if (!socket) return undefined;
  return new Promise<string>((resolve) => {
    socket.on('data', (reply) => resolve(String(reply))).on('close', () => resolve(''));
    socket.setTimeout(timeoutMs, () => resolve('')).write(`${command}\r\n`);
  }).finally(() => socket.destroy());
}
