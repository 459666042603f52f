import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { reasonOf } from '../../config/sources/text-file.ts';
import { packPlugin } from '../../plugin-zip.ts';
import { EXIT, type ExitCode, parse, UsageError } from '../command.ts';
import { print, printJson } from '../output.ts';

const TO_STDOUT = 'purge-sidecar plugin-zip - > purge-sidecar.zip';

export const help = `Usage: purge-sidecar plugin-zip [FILE] [options]

Writes the WordPress plugin to FILE, by default purge-sidecar.zip in the current folder, and prints its path.
Upload it in WordPress under Plugins > Add New. A FILE of - is standard output, which suits a container:

  docker compose exec -T sidecar ${TO_STDOUT}

  --json   Print JSON`;

export async function run(args: string[]): Promise<ExitCode> {
  const { values, positionals } = parse(args, { json: { type: 'boolean' } }, 1);
  const [file = 'purge-sidecar.zip'] = positionals;
  if (file === '-') {
    if (values.json) throw new UsageError('The zip and --json cannot share standard output. Name a file.');
    if (process.stdout.isTTY) {
      throw new UsageError(`A terminal cannot take a zip. Run ${TO_STDOUT}, and give docker compose exec its -T.`);
    }
    process.stdout.write(packPlugin());
    return EXIT.ok;
  }

  const path = resolve(file);
  const zip = packPlugin();
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, zip);
  } catch (error) {
    throw new Error(`Cannot write ${path} (${reasonOf(error)}). Name another file, or run: ${TO_STDOUT}`);
  }
  if (values.json) printJson({ path, bytes: zip.length });
  else print(path);
  return EXIT.ok;
}
