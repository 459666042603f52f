import { readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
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

describe("the plugin's rooms", () => {
  const source = 'wordpress-plugin/src';
  const files = readdirSync(join(PROJECT_ROOT, source), { recursive: true }).filter((file) => file.endsWith('.php'));
  const section = read('docs/architecture.md').split("## The plugin's rooms")[1].split('###')[0];
  const quoted = (cell) => [...cell.matchAll(/`(.*?)`/g)].map(([, name]) => name);
  const rooms = [...section.matchAll(/^\| (`.*?) \| .* \| (.*) \|$/gm)].flatMap(([, paths, uses]) =>
    quoted(paths).map((path) => ({ path, uses: uses === 'every room' ? [''] : quoted(uses) })),
  );
  const roomOf = (file) => rooms.find(({ path }) => file.startsWith(path));

  /** By a `use` line, or by its bare name from the same folder. */
  function classesUsedBy(file) {
    const code = read(join(source, file)).replace(/\/\*.*?\*\/|\/\/[^\n]*|'(?:[^'\\]|\\.)*'/gs, '');
    const words = new Set(code.replace(/^namespace .*/m, '').match(/\b[A-Z]\w+\b(?!\\)/g));
    return files.filter((other) => words.has(basename(other, '.php')));
  }

  it('are those of the table in docs/architecture.md', () => {
    expect(new Set(files.map((file) => roomOf(file)?.path ?? file))).toEqual(new Set(rooms.map(({ path }) => path)));
  });

  it('use only the rooms that their row names, all further down', () => {
    const forbidden = files.flatMap((file) => {
      const room = roomOf(file);
      const isAllowed = (used) =>
        room.uses.some((path) => used.startsWith(path)) && rooms.indexOf(roomOf(used)) > rooms.indexOf(room);
      return classesUsedBy(file)
        .filter((used) => roomOf(used) !== room && !isAllowed(used))
        .map((used) => `${file} uses ${used}`);
    });
    expect(forbidden).toEqual([]);
  });

  it('give each class a name of its own', () => {
    const names = files.map((file) => basename(file));
    expect(names.filter((name, index) => names.indexOf(name) !== index)).toEqual([]);
  });

  it('are where the docs send a reader', () => {
    const guide = read('docs/architecture.md').split("### A render's way")[1].split('\n## ')[0];
    const classes = quoted(guide).filter((name) => /^([A-Z]\w+\/)*[A-Z][a-z]\w+$/.test(name));
    expect(classes.length).toBeGreaterThan(30);
    expect(classes.filter((name) => !files.some((file) => `/${file}`.endsWith(`/${name}.php`)))).toEqual([]);
  });
});
