import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { unzipSync } from 'fflate';
import { expect, test } from 'vitest';
import { packPlugin } from '../../src/plugin-zip.ts';
import { run, scratchDir } from '../support/processes.ts';
import { CLI } from '../support/sidecar.ts';
import { cli } from './support.ts';

const zip = Buffer.from(packPlugin());

test('it writes the plugin in the current folder, whatever the settings', async () => {
  const { status, stdout, cwd } = await cli(['plugin-zip'], { PORT: 'bad' });
  const path = join(cwd, 'purge-sidecar.zip');
  expect({ status, stdout }).toEqual({ status: 0, stdout: `${path}\n` });
  const main = unzipSync(readFileSync(path))['purge-sidecar/purge-sidecar.php'];
  expect(Buffer.from(main)).toEqual(readFileSync('wordpress-plugin/purge-sidecar.php'));
});

test('a named file and standard output get the same bytes', async () => {
  const { json, cwd } = await cli(['plugin-zip', 'new/my.zip', '--json']);
  expect(json()).toEqual({ path: join(cwd, 'new/my.zip'), bytes: zip.length });
  expect(readFileSync(json().path).equals(zip)).toBe(true);
  expect(execFileSync(process.execPath, [CLI, 'plugin-zip', '-']).equals(zip)).toBe(true);
});

test('where it cannot write, it says what to do instead', async () => {
  const { status, stderr } = await cli(['plugin-zip', scratchDir('folder')]);
  expect({ status, stderr }).toEqual({ status: 1, stderr: expect.stringMatching(/^Cannot write .*plugin-zip - > /) });
});

test('the zip goes neither to a terminal nor among JSON', async () => {
  const terminal = run('script', ['-qec', `'${process.execPath}' '${CLI}' plugin-zip -`, '/dev/null']);
  expect(await terminal.exited).toBe(2);
  const { status, json } = await cli(['plugin-zip', '-', '--json']);
  expect({ status, ...json() }).toEqual({ status: 2, error: expect.stringContaining('Name a file') });
});
