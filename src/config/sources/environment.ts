import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { ConfigError } from '../error.ts';
import { type EnvEntry, parseEnvFile } from './env-file.ts';
import { readTextFile } from './text-file.ts';

export interface ProcessInputs {
  env: Record<string, string | undefined>;
  cwd: string;
}

/** The process's variables over those in `.env`. Values are trimmed, and an empty one counts as unset. */
export class Environment {
  readonly cwd: string;
  /** The names that the config file refers to, whether or not its reading got as far as them. */
  readonly referenced = new Set<string>();
  readonly #variables = new Map<string, { value: string; line?: number }>();
  readonly #read = new Set<string>();

  constructor({ env, cwd }: ProcessInputs) {
    this.cwd = cwd;
    for (const [name, { value, line }] of readEnvFile(resolve(cwd, '.env'))) {
      if (value.trim()) this.#variables.set(name, { value: value.trim(), line });
    }
    for (const [name, value] of Object.entries(env)) {
      if (value?.trim()) this.#variables.set(name, { value: value.trim() });
    }
  }

  get(name: string): string | undefined {
    this.#read.add(name);
    return this.#variables.get(name)?.value;
  }

  /** The value of `NAME`, or the contents of the file that `NAME_FILE` names. */
  secret(name: string): string | undefined {
    this.#read.add(name).add(`${name}_FILE`);
    const [direct, file] = [this.#variables.get(name), this.#variables.get(`${name}_FILE`)];
    if (direct && file && !direct.line === !file.line) {
      throw new ConfigError(`${name} and ${name}_FILE are both set. Keep one.`);
    }
    return this.#source(name) === name ? direct?.value : this.file(`${name}_FILE`);
  }

  /** The contents of the file that a setting names. */
  file(name: string): string | undefined {
    const path = this.get(name);
    if (!path) return undefined;
    const text = readTextFile(resolve(this.cwd, path), this.label(name)).trim();
    if (!text) throw new ConfigError(`${this.label(name)}: the file is empty`);
    return text;
  }

  /** Where to look for a setting, such as `PORT (.env line 3)`. */
  label(name: string): string {
    const source = this.#source(name);
    return labelOf(source, this.#variables.get(source)?.line);
  }

  /** Names that are set and that nothing has asked for. */
  unread(): { name: string; label: string; inEnvFile: boolean }[] {
    return [...this.#variables]
      .filter(([name]) => !this.#read.has(name))
      .map(([name, { line }]) => ({ name, label: labelOf(name, line), inEnvFile: line !== undefined }));
  }

  #source(name: string): string {
    const [direct, file] = [this.#variables.get(name), this.#variables.get(`${name}_FILE`)];
    return file && (!direct || (direct.line && !file.line)) ? `${name}_FILE` : name;
  }
}

function labelOf(name: string, line?: number): string {
  return line ? `${name} (.env line ${line})` : name;
}

function readEnvFile(path: string): Map<string, EnvEntry> {
  // A folder of that name is someone's Python environment.
  const stats = statSync(path, { throwIfNoEntry: false });
  return stats && !stats.isDirectory() ? parseEnvFile(readTextFile(path, '.env')) : new Map();
}
