import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ConfigError, loadConfig } from '../../src/config/load.ts';
import { scratchDir } from '../support/processes.ts';

export const SECRETS = { WEBHOOK_SECRET: 'webhook-secret-0123456789', ADMIN_TOKEN: 'admin-token-0123456789' };
export const EDGE = { EDGE_URL: 'https://edge.example', EDGE_SECRET: 'edge-secret-0123456789', EDGE_ZONE_ID: 'z1' };

type Files = Record<string, string | Buffer>;

export function load(env: Record<string, string | undefined>, files: Files = {}) {
  const cwd = scratchDir('config');
  for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content);
  const warnings: string[] = [];
  return { ...loadConfig({ env, cwd, warn: (warning) => warnings.push(warning) }), cwd, warnings };
}

export function refusal(action: () => unknown): string {
  try {
    action();
  } catch (error) {
    if (error instanceof ConfigError) return error.message;
    throw error;
  }
  throw new Error('It was accepted');
}

const crlf = (text: string) => text.replaceAll('\n', '\r\n');

/** One text as editors and shells save it. */
export const SAVED_AS: Record<string, (text: string) => Buffer> = {
  'UTF-8 with a mark': (text) => Buffer.from(`\ufeff${text}`),
  'Windows line endings': (text) => Buffer.from(crlf(text)),
  'old Mac line endings': (text) => Buffer.from(text.replaceAll('\n', '\r')),
  'UTF-16LE': (text) => Buffer.from(`\ufeff${crlf(text)}`, 'utf16le'),
  'UTF-16BE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'UTF-16LE without a mark': (text) => Buffer.from(text, 'utf16le'),
  'trailing spaces': (text) => Buffer.from(text.replaceAll('\n', ' \t\n')),
};
