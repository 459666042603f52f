// The one place where files that people write become text.
import { closeSync, openSync, readSync } from 'node:fs';
import { getSystemErrorMap } from 'node:util';
import { ConfigError } from '../error.ts';

export const MEBIBYTE = 1024 * 1024;
const CHUNK_BYTES = 64 * 1024;

/** Reads UTF-8 or UTF-16, with any line endings. `label` begins each error. */
export function decodeText(bytes: Uint8Array, label: string): string {
  const encoding = encodingOf(bytes);
  const text = new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, '\n');
  const damaged = text.search(/[\0\ufffd]/);
  if (damaged >= 0) {
    const line = text.slice(0, damaged).split('\n').length;
    throw new ConfigError(`${label}: line ${line} is not valid ${encoding.toUpperCase()}. Save the file as UTF-8.`);
  }
  // Joining files leaves byte-order marks in the middle, and DOS tools end a file with Ctrl-Z.
  return text.replaceAll('\ufeff', '').replaceAll('\x1a', '');
}

function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'utf-16be';
  return 'utf-8';
}

export function readTextFile(path: string, label: string, maxBytes = MEBIBYTE): string {
  const chunks: Buffer[] = [];
  let file: number | undefined;
  try {
    file = openSync(path, 'r');
    // In chunks, because a pipe such as `<(pass show secret)` has no size to check first.
    for (let total = 0; total <= maxBytes; ) {
      const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
      const length = readSync(file, chunk);
      if (length === 0) return decodeText(Buffer.concat(chunks), label);
      chunks.push(chunk.subarray(0, length));
      total += length;
    }
  } catch (error) {
    throw error instanceof ConfigError ? error : new ConfigError(`${label}: cannot be read (${reasonOf(error)})`);
  } finally {
    if (file !== undefined) closeSync(file);
  }
  throw new ConfigError(`${label}: is larger than ${maxBytes / MEBIBYTE} MiB`);
}

/** A system error without its path, which may be a secret put in the wrong setting. */
export function reasonOf(error: unknown): string {
  const { errno = 0, code } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno)?.[1] ?? code ?? 'unknown error';
}
