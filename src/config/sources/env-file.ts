// Node's own parser skips a line that it cannot read and cuts a secret at its first `#`, both in silence.
import { ConfigError } from '../error.ts';

export interface EnvEntry {
  value: string;
  line: number;
}

const ASSIGNMENT = /^(?:export\s+)?([a-z_][\w.-]*)\s*=(.*)$/is;
const QUOTED = /^(?:'([^']*)'|"((?:[^"\\]|\\.)*)")\s*(?:#.*)?$/s;

/** `NAME=value` lines. Names are read in upper case, the last of a name wins, and nothing is expanded. */
export function parseEnvFile(text: string): Map<string, EnvEntry> {
  const entries = new Map<string, EnvEntry>();
  for (const [index, padded] of text.split('\n').entries()) {
    const content = padded.trim();
    if (!content || content.startsWith('#')) continue;
    const line = index + 1;
    const [, name, rest = ''] = ASSIGNMENT.exec(content) ?? [];
    if (!name) throw new ConfigError(`.env line ${line}: must look like NAME=value`);
    entries.set(name.toUpperCase(), { value: parseValue(rest, `${name} (.env line ${line})`), line });
  }
  return entries;
}

function parseValue(rest: string, label: string): string {
  const value = rest.trim();
  if (/^[‘’“”]/.test(value)) throw new ConfigError(`${label}: has curly quotes. Use straight ones, or none.`);
  if (!/^['"]/.test(value)) return rest.replace(/\s#.*/s, '').trim();
  const [whole, single, double = ''] = QUOTED.exec(value) ?? [];
  if (!whole) throw new ConfigError(`${label}: a quoted value must end with its quote, on the same line`);
  return single ?? double.replace(/\\(["\\])/g, '$1');
}
