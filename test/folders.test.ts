import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { PROJECT_ROOT } from './support/processes.ts';

const read = (path) => readFileSync(join(PROJECT_ROOT, path), 'utf8');

it.each(['dispatcher/', 'config/'])('imports inside %s point down its table in docs/architecture.md', (part) => {
  const tables = read('docs/architecture.md').split('\n\n');
  const table = tables.find((text) => text.startsWith(`| In \`${part}\``));
  const order = [...table.matchAll(/^\| (`.*?) \|/gm)].flatMap(([, cell]) => cell.replaceAll('`', '').split(', '));
  const rankOf = (file) => order.findIndex((name) => file.startsWith(part + name));
  const files = readdirSync(join(PROJECT_ROOT, 'src'), { recursive: true }).filter(
    (file) => file.startsWith(part) && /\.(ts|lua)$/.test(file),
  );
  expect(files.filter((file) => rankOf(file) < 0)).toEqual([]);

  const upward = files.flatMap((file) =>
    [...read(join('src', file)).matchAll(/from '(\.[^']+)'|^-- Needs (\S+):/gm)]
      .map(([, relative, library]) => library ?? join(dirname(file), relative))
      .filter((used) => used.startsWith(part) && rankOf(used) < rankOf(file))
      .map((used) => `${file} uses ${used}`),
  );
  expect(upward).toEqual([]);
});
