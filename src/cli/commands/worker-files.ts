import { cpSync, existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { reasonOf } from '../../config/sources/text-file.ts';
import { EXIT, type ExitCode, parse } from '../command.ts';
import { print, printJson } from '../output.ts';

/** Made by scripts/build.mjs. */
const BUILT = fileURLToPath(new URL('../../edge-worker', import.meta.url));

export const help = `Usage: purge-sidecar worker-files [FOLDER] [options]

Writes the Cloudflare Worker to FOLDER, by default purge-sidecar-worker in the current folder, ready for wrangler.
Run it again after an upgrade: it replaces the code and the migrations, and keeps your wrangler.json.
docs/worker.md has the steps that follow.

  --json   Print JSON`;

export async function run(args: string[]): Promise<ExitCode> {
  const { values, positionals } = parse(args, { json: { type: 'boolean' } }, 1);
  const path = resolve(positionals[0] ?? 'purge-sidecar-worker');
  const config = join(path, 'wrangler.json');
  const kept = existsSync(config);
  try {
    cpSync(BUILT, path, { recursive: true, filter: (_, destination) => !(kept && destination === config) });
  } catch (error) {
    throw new Error(`Cannot write the folder ${path} (${reasonOf(error)}). Name another.`);
  }
  const next = kept ? 'Your wrangler.json is kept. Deploy it again' : 'Fill in its wrangler.json and deploy it';
  if (values.json) printJson({ path, config_kept: kept });
  else print(`The Worker is in ${path}. ${next}, as docs/worker.md shows.`);
  return EXIT.ok;
}
