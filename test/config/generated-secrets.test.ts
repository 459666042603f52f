import { execFile } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { ensureGeneratedSecrets } from '../../src/config/generated-secrets.ts';
import { scratchDir } from '../support/processes.ts';
import { load, refusal, SECRETS } from './support.ts';

test('secrets are generated once, for this user only', () => {
  const first = load({});
  const again = load({ DATA_DIR: first.dataDir });
  expect(first.adminToken).toMatch(/^[0-9a-f]{64}$/);
  expect(first.sites[0].secrets).not.toContain(first.adminToken);
  expect([again.adminToken, again.sites[0].secrets]).toEqual([first.adminToken, first.sites[0].secrets]);
  expect(load({}).adminToken).not.toBe(first.adminToken);
  expect(statSync(first.dataDir).mode & 0o777).toBe(0o700);
  expect(statSync(join(first.dataDir, 'secrets.json')).mode & 0o777).toBe(0o600);
});

test('nothing is written when both are set', () => {
  expect(existsSync(load(SECRETS).dataDir)).toBe(false);
});

test('starts at the same moment agree', async () => {
  const parent = scratchDir('race');
  const script = `
    import { ensureGeneratedSecrets } from './dist/config/generated-secrets.js';
    for (let n = 0; n < 200; n++) console.log(ensureGeneratedSecrets(process.argv[1] + '/' + n).admin_token);`;
  const start = () => promisify(execFile)(process.execPath, ['--input-type=module', '-e', script, parent]);
  const results = await Promise.all([start(), start(), start()]);
  expect(new Set(results.map(({ stdout }) => stdout)).size).toBe(1);
  expect(readdirSync(join(parent, '199'))).toEqual(['secrets.json']);
});

test.each([
  ['{"version":2}', 'is from a later wp-purge-sidecar'],
  ['{"version":1,"admin_to', 'is damaged'],
  ['null', 'is damaged'],
])('%s is refused and left as it is', (content, message) => {
  const file = join(scratchDir('data'), 'secrets.json');
  writeFileSync(file, content);
  expect(refusal(() => ensureGeneratedSecrets(join(file, '..')))).toContain(message);
  expect(readFileSync(file, 'utf8')).toBe(content);
});
