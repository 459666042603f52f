import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { SAVED_AS } from '../config/support.ts';
import { scratchDir } from '../support/processes.ts';
import { ADMIN_TOKEN, startSidecar } from '../support/sidecar.ts';
import { cli, startWithEdge } from './support.ts';

test('tags, URLs, prefixes and everything reach the edge before --wait ends', async () => {
  const { edge, command } = await startWithEdge({ EDGE_PREFIXES: 'true' });
  const result = await command(
    'purge',
    'post:1',
    '/a',
    '--tag',
    'term:2,feed',
    '--url',
    'https://a.example/é',
    '--prefix',
    '/blog',
    '--wait',
  );
  expect(result).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(
      /^Accepted 6 items for site default.\n.*ends an address in a slash.*\nConfirmed by worker.\n$/,
    ),
  });
  expect(edge.tags().sort()).toEqual(['feed', 'post:1', 'term:2']);
  expect(edge.urls().sort()).toEqual(
    ['%C3%A9', '%C3%A9/', '%c3%a9', '%c3%a9/', 'a', 'a/'].map((path) => `https://a.example/${path}`),
  );
  expect(edge.purges.flatMap(({ prefixes }) => prefixes)).toEqual(['https://a.example/blog']);

  expect((await command('purge', '--everything', '--wait', '--json')).json()).toMatchObject({ state: 'confirmed' });
  expect(edge.purges.at(-1).global).toBe(true);
});

test('a list comes from a file or standard input, at any length, with only the address and token', async () => {
  const { edge, sidecar } = await startWithEdge();
  const env = { ADMIN_TOKEN, PURGE_SIDECAR_URL: sidecar.url };
  const file = join(scratchDir('list'), 'list.txt');
  writeFileSync(file, SAVED_AS['UTF-16LE']('post:1\n/café/\n'));
  const input = `${'post:2\n'.repeat(25_000)}post:3`;
  const { status, json } = await cli(['purge', '--file', file, '-', '--wait', '--json'], env, { input });
  expect({ status, ...json() }).toMatchObject({ status: 0, accepted: 25_003, tickets: { length: 3 } });
  expect(new Set([...edge.tags(), ...edge.urls()])).toEqual(
    new Set(['post:1', 'post:2', 'post:3', 'https://a.example/caf%C3%A9/', 'https://a.example/caf%c3%a9/']),
  );

  const foreign = await cli(['purge', '-'], env, { input: '/fine\nhttps://b.example/x' });
  expect(foreign).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^Standard input line 2: https:\/\/b.example\/x: is not this site's/),
  });
  const stranger = await cli(['purge', 'post:1'], { ...env, ADMIN_TOKEN: 'another-token-0123456789' });
  expect(stranger).toMatchObject({ status: 1, stderr: expect.stringContaining('refused the token') });
});

test('--wait shows progress, and outlasts a restart', async () => {
  const { edge, sidecar, command } = await startWithEdge();
  edge.fault = () => ({ status: 500 });
  const waiting = command('purge', 'post:1', '--wait');
  await expect.poll(() => edge.attempts.length).toBeGreaterThan(2);
  await sidecar.stop('SIGTERM');
  edge.fault = () => undefined;
  await startSidecar(sidecar.env);
  expect(await waiting).toMatchObject({ status: 0, stderr: expect.stringContaining('worker: 1 waiting') });
});

test.each([
  ['blocked', { status: 401 }, '300'],
  ['rejected', { status: 400 }, '300'],
  ['timeout', 'hang', '1'],
])('--wait fails as %s', async (state, fault, timeout) => {
  const { edge, command } = await startWithEdge();
  edge.fault = () => fault;
  const { status, json } = await command('purge', 'post:1', '--wait', '--timeout', timeout, '--json');
  expect({ status, ...json() }).toMatchObject({ status: 1, state, problems: [expect.stringMatching(/^worker /)] });
});

test('--wait fails on a dry run, and on a paused target', async () => {
  const sidecar = await startSidecar();
  const wait = () => cli(['purge', 'post:1', '--wait'], sidecar.env);
  expect(await wait()).toMatchObject({ status: 1, stdout: expect.stringContaining('nothing was sent') });
  await sidecar.admin('/api/v1/targets/default/dry-run/pause', {});
  expect(await wait()).toMatchObject({ status: 1, stdout: expect.stringContaining('dry-run is paused') });
});

test('a list whose heading is `site` purges nothing, and the tag can still be given by name', async () => {
  const { edge, sidecar, command } = await startWithEdge();
  for (const input of [
    'site\nhttps://a.example/a/\n',
    '\ufeff"site",\r\n/a/\r\n',
    '# export\nsite;url\n/a/',
    'site\n',
  ]) {
    const result = await cli(['purge', '-', '--wait'], sidecar.env, { input });
    expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining('looks like a heading') });
  }
  expect(edge.attempts).toEqual([]);
  await command('purge', '--tag', 'site', '--tag', 'https://a.example/b/', '--wait');
  expect([edge.tags()[0], edge.urls()]).toEqual(['site', ['https://a.example/b/']]);
});
