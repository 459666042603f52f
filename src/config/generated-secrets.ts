import { randomBytes } from 'node:crypto';
import { existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { ConfigError } from './error.ts';
import { secret } from './schema/values.ts';
import { reasonOf } from './sources/text-file.ts';

const VERSION = 1;
const stored = z.object({ version: z.literal(VERSION), webhook_secret: secret, admin_token: secret });
export type GeneratedSecrets = z.output<typeof stored>;

export const secretsFile = (dataDir: string): string => join(dataDir, 'secrets.json');

/** What an earlier start generated, if any did. Creates nothing. */
export function readGeneratedSecrets(dataDir: string): GeneratedSecrets | undefined {
  const file = secretsFile(dataDir);
  let data: { version?: unknown } | undefined;
  try {
    data = JSON.parse(readFileSync(file, 'utf8'));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    if (!(error instanceof SyntaxError)) throw new ConfigError(`DATA_DIR: cannot read ${file} (${reasonOf(error)})`);
  }
  if (Number(data?.version) > VERSION) throw new ConfigError(`DATA_DIR: ${file} is from a later wp-purge-sidecar`);
  const result = stored.safeParse(data);
  if (result.success) return result.data;
  throw new ConfigError(`DATA_DIR: ${file} is damaged. Restore it, or delete it and give WordPress the new secret.`);
}

export function ensureGeneratedSecrets(dataDir: string): GeneratedSecrets {
  const existing = readGeneratedSecrets(dataDir);
  if (existing) return existing;

  const random = (): string => randomBytes(32).toString('hex');
  const secrets = { version: VERSION, webhook_secret: random(), admin_token: random() };
  const file = secretsFile(dataDir);
  const draft = `${file}.${randomBytes(6).toString('hex')}`;
  try {
    mkdirSync(dataDir, { recursive: true, mode: 0o700 });
    writeFileSync(draft, `${JSON.stringify(secrets, null, 2)}\n`, { mode: 0o600, flag: 'wx', flush: true });
    // A link appears whole and never replaces a file, so of two starts at once, both read the first one's secrets.
    linkSync(draft, file);
  } catch (error) {
    if (!existsSync(file)) throw new ConfigError(`DATA_DIR: cannot write ${file} (${reasonOf(error)})`);
  } finally {
    if (existsSync(draft)) rmSync(draft);
  }
  return ensureGeneratedSecrets(dataDir);
}
