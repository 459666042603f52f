import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { freePort, PROJECT_ROOT, run, scratchDir, until } from '../support/processes.ts';
import { CLI, sidecarClient, startSidecar } from '../support/sidecar.ts';
import { cli, startWithEdge } from './support.ts';

async function firstStart(command: string, args: string[]) {
  const env = { ...process.env, PORT: `${await freePort()}`, DATA_DIR: join(scratchDir('first'), "it's data") };
  const server = run(command, args, { cwd: PROJECT_ROOT, env });
  await until('the welcome', () => server.output().includes('secrets are kept'));
  const secrets = JSON.parse(readFileSync(join(env.DATA_DIR, 'secrets.json'), 'utf8'));
  return { server, env, secrets, client: sidecarClient(`http://127.0.0.1:${env.PORT}`) };
}

test.each([
  ['scripts/start', []],
  ['npm', ['start']],
])('%s with no settings logs no secret, and the commands that it prints work', async (command, args) => {
  const { server, env, secrets, client } = await firstStart(command, args);
  const printed = (ending: string) => {
    const [line] = new RegExp(`PORT=.* ${ending}`).exec(server.output());
    return execSync(line, { cwd: PROJECT_ROOT, env: { PATH: process.env.PATH }, encoding: 'utf8' }).trim();
  };
  expect(server.output()).toContain('DRY RUN');
  expect(server.output()).toContain(`define('PURGE_SIDECAR_URL', '${client.url}');`);
  expect(printed('secret admin')).toBe(secrets.admin_token);
  expect((await client.events([], { secret: printed('secret webhook') })).status).toBe(202);
  expect(printed('purge .*')).toContain('dry run');
  await expect
    .poll(async () => (await cli(['log'], env)).stdout)
    .toMatch(/dry_run.*\n +Purged by hand\n +purge +post:1/);

  server.signal('SIGINT'); // As Ctrl-C does, to the whole group.
  await until('a clean stop', () => server.output().includes('"Stopped"'));
  expect(existsSync(join(env.DATA_DIR, 'redis/redis.sock'))).toBe(false);
  expect(server.output()).not.toMatch(new RegExp(`${secrets.admin_token}|${secrets.webhook_secret}|"level":50`));
});

test('a terminal is shown the generated secrets', async () => {
  const { server, secrets } = await firstStart('script', [
    '-qec',
    `exec '${process.execPath}' '${CLI}' serve`,
    '/dev/null',
  ]);
  server.child.stdin.write('\x03');
  expect(await server.exited).toBe(0);
  expect(server.output()).toContain(`define('PURGE_SIDECAR_SECRET', '${secrets.webhook_secret}');`);
  expect(server.output()).toContain(secrets.admin_token);
});

test('once set up, it writes only JSON lines', async () => {
  const { sidecar } = await startWithEdge();
  expect(await sidecar.stop('SIGTERM')).toBe(0);
  expect(sidecar.output().match(/^[^{].*/gm)).toBeNull();
});

test('a second sidecar on the same folder is refused, and after kill -9 the next has the work', async () => {
  const { edge, sidecar } = await startWithEdge();
  edge.fault = () => 'hang';
  await sidecar.purge({ tags: ['post:1'] });
  const second = await cli(['serve'], { ...sidecar.env, PORT: `${await freePort()}` });
  expect(second).toMatchObject({ status: 2, stderr: expect.stringContaining('another sidecar is using') });

  await sidecar.stop('SIGKILL');
  edge.fault = () => undefined;
  await startSidecar(sidecar.env);
  await expect.poll(edge.tags).toContain('post:1');
});
