import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { freePort, PROJECT_ROOT, run, scratchDir, until } from '../support/processes.ts';

const UNIT = join(PROJECT_ROOT, 'deploy/systemd/purge-sidecar.service');
const setting = (name: string) => new RegExp(`^${name}=(.*)`, 'm').exec(readFileSync(UNIT, 'utf8'))[1];

function execStart(env: Record<string, string>) {
  const [command, ...args] = setting('ExecStart').replace('/opt/wp-purge-sidecar/', PROJECT_ROOT).split(' ');
  return run(command, args, { cwd: scratchDir('state'), env: { PATH: process.env.PATH, ...env } });
}

test('systemd finds no fault in the unit', () => {
  const { status, stderr } = spawnSync('systemd-analyze', ['verify', UNIT], { encoding: 'utf8' });
  expect({ status, complaints: stderr.match(/.*purge-sidecar.*/g) }).toEqual({ status: 0, complaints: null });
});

test('its command starts the sidecar, which stops cleanly when it alone is signalled', async () => {
  const PORT = `${await freePort()}`;
  const sidecar = execStart({ PORT });
  await until('the sidecar', async () => (await fetch(`http://127.0.0.1:${PORT}/readyz`)).ok);
  sidecar.child.kill('SIGTERM');
  expect(await sidecar.exited).toBe(0);
});

test('a bad setting ends it with the status that is not restarted', async () => {
  expect(await execStart({ PORT: 'eighty' }).exited).toBe(Number(setting('RestartPreventExitStatus')));
});
