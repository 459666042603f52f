import { hash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { extname } from 'node:path';

const TYPES: Record<string, string> = {
  '.css': 'text/css; charset=utf-8',
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.svg': 'image/svg+xml',
};

export interface StaticFile {
  type: string;
  text: string;
  etag: string;
}

/** Finds the files under a folder by their paths in it, so that no path from a request reaches the disk. */
export function filesIn(folder: string): (name: string) => StaticFile | undefined {
  const base = new URL(`${folder}/`, import.meta.url);
  let files: Map<string, StaticFile> | undefined;
  const read = (name: string): [string, StaticFile][] => {
    const type = TYPES[extname(name)];
    if (!type) return [];
    const text = readFileSync(new URL(name, base), 'utf8');
    return [[name, { type, text, etag: `"${hash('sha256', text, 'base64url')}"` }]];
  };
  return (name) => {
    files ??= new Map(readdirSync(base, { recursive: true, encoding: 'utf8' }).flatMap(read));
    return files.get(name);
  };
}
