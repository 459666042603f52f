import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { PROJECT_ROOT, scratchDir } from '../support/processes.ts';

function project() {
  const root = scratchDir('build');
  const at = (path: string) => join(root, path);
  const copied = [
    'package.json',
    'tsconfig.json',
    'scripts/build.mjs',
    'edge-worker/wrangler.json',
    'edge-worker/migrations',
  ];
  for (const path of copied) cpSync(join(PROJECT_ROOT, path), at(path), { recursive: true });
  mkdirSync(at('edge-worker/src'));
  writeFileSync(at('edge-worker/src/index.ts'), 'export default 1;');
  symlinkSync(join(PROJECT_ROOT, 'node_modules'), at('node_modules'));
  mkdirSync(at('src/cli'), { recursive: true });
  writeFileSync(at('src/cli/main.ts'), 'export const answer: number = 1;');
  writeFileSync(at('src/script.lua'), 'return 1');
  return { at, build: () => promisify(execFile)(process.execPath, [at('scripts/build.mjs')]) };
}

test('builds only when the sources or the output have changed, and leaves no orphan', async () => {
  const { at, build } = project();
  await build();
  const { ino, mode } = statSync(at('dist/cli/main.js'));
  expect(mode & 0o111).toBe(0o111);
  await build();
  expect(statSync(at('dist/cli/main.js')).ino).toBe(ino);

  rmSync(at('dist/script.lua'));
  await build();
  expect(readFileSync(at('dist/script.lua'), 'utf8')).toBe('return 1');

  rmSync(at('src/script.lua'));
  writeFileSync(at('src/cli/main.ts'), 'export const answer: number = 2;');
  await build();
  expect(readFileSync(at('dist/cli/main.js'), 'utf8')).toContain('answer = 2');
  expect(existsSync(at('dist/script.lua'))).toBe(false);

  writeFileSync(at('edge-worker/src/index.ts'), 'export default "changed";');
  await build();
  expect(readFileSync(at('dist/edge-worker/worker.js'), 'utf8')).toContain('changed');
});

test('a reader sees a whole file all through builds that run at once', async () => {
  const { at, build } = project();
  await build();
  const next = 'return 2\n'.repeat(500_000);
  writeFileSync(at('src/script.lua'), next);
  const sizes = new Set<number>();
  const reader = setInterval(() => sizes.add(statSync(at('dist/script.lua')).size), 0);
  await Promise.all([build(), build(), build()]).finally(() => clearInterval(reader));
  expect([...sizes]).toEqual(['return 1'.length, next.length]);
});

test('a syntax error fails the build, each time, and keeps the last good one', async () => {
  const { at, build } = project();
  await build();
  writeFileSync(at('src/cli/main.ts'), 'export const = ;');
  await expect(build()).rejects.toMatchObject({ code: 1 });
  await expect(build()).rejects.toMatchObject({ code: 1 });
  expect(readFileSync(at('dist/cli/main.js'), 'utf8')).toContain('answer = 1');
});
