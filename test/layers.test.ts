import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { PROJECT_ROOT } from './support/processes.ts';

const read = (path) => readFileSync(join(PROJECT_ROOT, path), 'utf8');
const partOf = (file) => file.replace(/\/.*/, '/');

it('imports point one way: down the table in docs/architecture.md', () => {
  const table = read('docs/architecture.md').split('## ')[1];
  const rows = [...table.matchAll(/^\| (`.*?) \|/gm)].map(([, cell]) => cell.replaceAll('`', '').split(', '));
  const order = rows.flat();
  const files = readdirSync(join(PROJECT_ROOT, 'src'), { recursive: true }).filter((file) => /\.[jt]s$/.test(file));
  expect(new Set(files.map(partOf))).toEqual(new Set(order));

  const upward = files.flatMap((file) =>
    [...read(join('src', file)).matchAll(/(?:from |import\()'(\.[^']+)'/g)]
      .map(([, path]) => join(dirname(file), path))
      .filter((imported) => order.indexOf(partOf(imported)) < order.indexOf(partOf(file)))
      .map((imported) => `${file} imports ${imported}`),
  );
  expect(upward).toEqual([]);
});
