// The loader joins the files that a header names. This holds the rest of the header to the code.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { PROJECT_ROOT } from '../support/processes.ts';

const SRC = join(PROJECT_ROOT, 'src');
const all = readdirSync(SRC, { recursive: true });
const read = (path) => readFileSync(join(SRC, path), 'utf8');
const typescript = all.filter((path) => path.endsWith('.ts'));

function parse(path) {
  const source = read(path);
  const header = source.split('\n\n')[0].replaceAll('\n--   ', ' ');
  const code = source.replace(/--.*|'.*?'/g, '');
  return {
    path,
    header,
    needs: Object.fromEntries(
      [...header.matchAll(/^-- Needs (\S+): (.*)/gm)].map(([, library, names]) => [library, names.split(', ').sort()]),
    ),
    gives: /^-- Gives: (.*)/m.exec(header)?.[1].split(', '),
    declares: [...code.matchAll(/^local (?:function )?(\w+(?:, \w+)*)/gm)].flatMap(([, names]) => names.split(', ')),
    words: new Set(code.match(/(?<![\w.])\w+/g)),
  };
}

const files = all.filter((path) => path.endsWith('.lua')).map(parse);
const libraries = files.filter(({ gives }) => gives);

it.each(files)('$path needs just the names that it uses', ({ needs, declares, words }) => {
  const isBorrowed = (name) => words.has(name) && !declares.includes(name);
  const used = libraries.map((library) => [library.path, library.declares.filter(isBorrowed).sort()]);
  expect(needs).toEqual(Object.fromEntries(used.filter(([, names]) => names.length > 0)));
});

it.each(libraries)('$path gives just the names that others need', ({ path, gives }) => {
  expect(new Set(gives)).toEqual(new Set(files.flatMap(({ needs }) => needs[path] ?? [])));
});

it.each(files.filter(({ gives }) => !gives))('$path is described, and has one caller beside it', ({ path, header }) => {
  expect(header).toMatch(/^-- Takes: .+\n-- Returns: .+$/m);
  const callers = typescript.filter((file) => read(file).includes(`loadScript('${path}')`));
  expect(callers.map((file) => join(file, '..'))).toEqual([join(path, '..')]);
});
