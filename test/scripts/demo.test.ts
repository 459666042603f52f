import { existsSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { cli } from '../cli/support.ts';
import { PROJECT_ROOT, run, until } from '../support/processes.ts';

test('the demo shows an edit turn a page fresh and warm, stays up, and leaves nothing behind', async () => {
  const demo = run('scripts/demo', [], { cwd: PROJECT_ROOT });
  onTestFinished(() => void demo.signal('SIGINT'));
  await until('the demo', () => demo.child.exitCode !== null || demo.output().includes('Ctrl-C'), 240);
  expect(
    demo
      .output()
      .match(/(?<=GET ).*/g)
      ?.map((line) => line.replace(/ +(\d+ s old +)?/g, ' ')),
    demo.output(),
  ).toEqual([
    '/hello-world/ HIT Welcome to WordPress.',
    '/sample-page/ HIT This is an example page.',
    '/hello-world/ HIT Edited just now.',
    '/sample-page/ HIT This is an example page.',
  ]);

  const [, site] = /Site +(\S+)/.exec(demo.output());
  const [, cwd] = /cd (\S+)/.exec(demo.output());
  const { status, stdout } = await cli(['doctor', `${site}hello-world/`], {}, { cwd });
  expect({ status, stdout }).toEqual({
    status: 0,
    stdout: expect.stringContaining('Hit, purge by the tag post:1, miss'),
  });

  expect(await cli(['verify'], {}, { cwd })).toMatchObject({ status: 0 });

  demo.signal('SIGINT');
  expect(await demo.exited).toBe(0);
  expect(existsSync(cwd)).toBe(false);
  await expect
    .poll(() =>
      fetch(site).then(
        () => 'up',
        () => 'down',
      ),
    )
    .toBe('down');
}, 300_000);
