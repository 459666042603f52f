import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { freePort } from '../support/processes.ts';
import { ADMIN_TOKEN } from '../support/sidecar.ts';
import { cli } from './support.ts';

const COMMANDS = readdirSync('src/cli/commands').map((file) => file.replace('.ts', ''));

test('--help and --version', async () => {
  const { status, stdout } = await cli(['--help']);
  expect(status).toBe(0);
  expect(stdout.match(/(?<=^ {2})[\w-]+/gm).sort()).toEqual(COMMANDS);
  expect((await cli(['--version'])).stdout.trim()).toBe(JSON.parse(readFileSync('package.json', 'utf8')).version);
});

test.each(COMMANDS)('%s --help needs no settings, and the docs have each of its flags', async (command) => {
  const { status, stdout } = await cli([command, '--help'], { PORT: 'bad' });
  expect({ status, stdout }).toEqual({ status: 0, stdout: expect.stringContaining(`Usage: purge-sidecar ${command}`) });
  const page = readFileSync('docs/cli.md', 'utf8');
  for (const word of [`## ${command}`, ...(stdout.match(/--[a-z]+/g) ?? [])]) expect(page).toContain(word);
});

test.each([
  [[], 'Usage:'],
  [['flush'], 'Unknown command flush'],
  [['status', '--verbose'], "Unknown option '--verbose'"],
  [['serve', 'now'], "Unexpected argument 'now'"],
  [['purge'], 'Nothing to purge'],
  [['log', '--limit', '1.5'], '--limit must be a whole number'],
  [['explain', '{'], 'Give a URL, or an event'],
  [['doctor', 'example.com'], 'must be an absolute http or https URL'],
])('%j is a usage error', async (args, message) => {
  expect(await cli(args)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
});

test.each([['status'], ['purge', 'post:1'], ['secret', 'admin'], ['doctor']])('%s creates nothing', async (...args) => {
  const { status, stdout, stderr, cwd } = await cli(args, { PORT: `${await freePort()}` });
  expect(status).not.toBe(0);
  expect(stdout + stderr).toContain('Start the sidecar first');
  expect(readdirSync(cwd)).toEqual([]);
});

test('with no sidecar there, --json still gives JSON', async () => {
  const { status, json } = await cli(['status', '--json'], { ADMIN_TOKEN, PORT: `${await freePort()}` });
  expect({ status, ...json() }).toEqual({ status: 1, error: expect.stringContaining('Is the sidecar running') });
});
