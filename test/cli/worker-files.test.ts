// test/deploy/package.test.ts runs what this command writes.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli } from './support.ts';

test('a second run replaces the code and keeps wrangler.json', async () => {
  const { path, config_kept } = (await cli(['worker-files', '--json'])).json();
  const read = (file: string) => readFileSync(join(path, file), 'utf8');
  expect(config_kept).toBe(false);
  expect(readdirSync(join(path, 'migrations'))).toEqual(readdirSync('edge-worker/migrations'));
  expect(JSON.parse(read('wrangler.json'))).toEqual({
    ...JSON.parse(readFileSync('edge-worker/wrangler.json', 'utf8')),
    main: 'worker.js',
  });

  const code = read('worker.js');
  writeFileSync(join(path, 'worker.js'), 'an older Worker');
  writeFileSync(join(path, 'wrangler.json'), 'my ids');
  expect((await cli(['worker-files', '.'], {}, { cwd: path })).stdout).toContain('Your wrangler.json is kept');
  expect([read('worker.js'), read('wrangler.json')]).toEqual([code, 'my ids']);
});

test('a file in the way is named', async () => {
  const { cwd } = await cli(['plugin-zip', 'taken']);
  const { status, stderr } = await cli(['worker-files', 'taken'], {}, { cwd });
  expect({ status, stderr }).toEqual({ status: 1, stderr: expect.stringMatching(/^Cannot write the folder .*taken/) });
});
