import { decodeText, MEBIBYTE, readTextFile } from '../config/sources/text-file.ts';
import { UsageError } from './command.ts';

const MAX_BYTES = 64 * MEBIBYTE;

export const inputName = (path: string): string => (path === '-' ? 'Standard input' : path);

/** A file's text, or that of standard input for `-`. */
export async function readInput(path: string): Promise<string> {
  if (path !== '-') return readTextFile(path, path, MAX_BYTES);
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of process.stdin) {
    chunks.push(chunk);
    size += chunk.length;
    if (size > MAX_BYTES) throw new UsageError(`${inputName(path)}: is larger than ${MAX_BYTES / MEBIBYTE} MiB`);
  }
  return decodeText(Buffer.concat(chunks), inputName(path));
}
