import fc from 'fast-check';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { ConfigError, loadConfig } from '../../src/config/load.ts';
import { SETTING_NAMES } from '../../src/config/schema/settings.ts';
import { SITE_VARIABLES } from '../../src/config/sites/from-env.ts';
import { parseEnvFile } from '../../src/config/sources/env-file.ts';
import { Environment } from '../../src/config/sources/environment.ts';
import { decodeText } from '../../src/config/sources/text-file.ts';
import { parseYaml } from '../../src/config/sources/yaml.ts';
import { wholeNumber } from '../../src/parsers.ts';
import { scratchDir } from '../support/processes.ts';
import { EDGE, SAVED_AS, SECRETS } from './support.ts';

const cwd = scratchDir('properties');
const line = fc.string({ unit: 'grapheme' }).filter((text) => !text.includes('\ufffd'));
const piecesOf = (...pieces: string[]) => fc.string({ unit: fc.constantFrom(...pieces), maxLength: 30 });
const RUNS = { numRuns: 1000 };

/** The message of a refusal, or nothing. Any other error fails the test. */
function problem(action: () => unknown): string | undefined {
  try {
    action();
  } catch (error) {
    expect(error).toBeInstanceOf(ConfigError);
    return error.message;
  }
}

test('text reads the same however it was saved', () => {
  const savers = Object.entries(SAVED_AS).filter(([name]) => name !== 'trailing spaces');
  fc.assert(
    fc.property(fc.array(line), fc.constantFrom(...savers), (lines, [, save]) => {
      const text = ['#', ...lines].join('\n');
      expect(decodeText(save(text), 'file')).toBe(text);
    }),
  );
});

test('any value survives quoting in .env', () => {
  fc.assert(
    fc.property(fc.oneof(line, piecesOf('"', "'", '\\', ' ', '#', '=', '$', 'n')), (value) => {
      expect(parseEnvFile(`A="${value.replace(/["\\]/g, '\\$&')}" # note`).get('A').value).toBe(value);
    }),
    RUNS,
  );
});

test('a number is accepted only as its own digits, within its range', () => {
  fc.assert(
    fc.property(
      piecesOf(...'0019', '.', ',', '-', 'e', 'x', ' ').map((text) => text.slice(0, 4)),
      (text) => {
        const valid = text !== '' && [...text].every((digit) => '019'.includes(digit)) && +text >= 10 && +text <= 999;
        expect(wholeNumber(10, 999).safeParse(text).data).toBe(valid ? +text : undefined);
      },
    ),
    RUNS,
  );
});

test('any value of any setting is accepted, or refused by name and never shown', () => {
  const names = [...SETTING_NAMES, ...Object.values(SITE_VARIABLES), ...Object.keys(EDGE), 'EDGE_TYPE'];
  const junk = piecesOf('https://', 'redis://', 'redis+sentinel://', 'unix://', ...':@/,*.%[] \n?#é1a');
  fc.assert(
    fc.property(fc.constantFrom(...names.filter((name) => name !== 'CONFIG_FILE')), junk, junk, (name, start, end) => {
      const env = { ...SECRETS, ...EDGE, SITE_URL: 'https://a.example', [name]: `${start}hunter2${end}` };
      const message = problem(() => loadConfig({ env, cwd })) ?? name;
      expect(message).toContain(name);
      expect(message).not.toContain('hunter2');
    }),
    RUNS,
  );
});

test('a variable reaches the config file as text, whatever YAML it holds', () => {
  fc.assert(
    fc.property(fc.oneof(line, fc.jsonValue().map(stringify)), (value) => {
      const environment = new Environment({ env: { VALUE: `<${value}>` }, cwd });
      expect(parseYaml(`key: \${VALUE}`, 'file', environment).data).toEqual({ key: `<${value}>` });
    }),
  );
});

test('any text is read, or refused with its line', () => {
  const environment = new Environment({ env: {}, cwd });
  const text = piecesOf(
    'a',
    'B',
    ': ',
    '<<: ',
    '- ',
    '&a ',
    '*a ',
    '!!binary ',
    '${',
    '---',
    ...'\n\n \t=[]{},"\'#|>?%',
  );
  fc.assert(
    fc.property(text, (content) => {
      expect(problem(() => parseEnvFile(content)) ?? 'line 1').toMatch(/line \d+/);
      expect(problem(() => parseYaml(content, 'file', environment)) ?? 'file:').toMatch(/^file(:| line \d+)/);
    }),
    RUNS,
  );
});
