import { execFile } from 'node:child_process';
import { cpSync, existsSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { freePort, PROJECT_ROOT, run, scratchDir, until } from '../support/processes.ts';
import { startReceiver } from '../support/receiver.ts';
import { ADMIN_TOKEN, sidecarClient, WEBHOOK_SECRET } from '../support/sidecar.ts';

const npmEnv = { ...process.env, npm_config_prefer_offline: 'true', npm_config_audit: 'false' };
const exec = async (cwd: string, command: string, ...args: string[]) =>
  (await promisify(execFile)(command, args, { cwd, env: npmEnv })).stdout;

/** The working tree as a fresh clone would have it, so nothing is built yet. */
async function checkout() {
  const folder = scratchDir('checkout');
  const listed = await exec(PROJECT_ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard');
  for (const file of listed.split('\0').filter((file) => file && existsSync(join(PROJECT_ROOT, file)))) {
    cpSync(join(PROJECT_ROOT, file), join(folder, file));
  }
  return folder;
}

const SOURCES = {
  "npm pack's file": async (folder: string) => {
    symlinkSync(join(PROJECT_ROOT, 'node_modules'), join(folder, 'node_modules'));
    await exec(folder, 'npm', 'pack');
    return join(
      folder,
      readdirSync(folder).find((file) => file.endsWith('.tgz')),
    );
  },
  'a git+file URL': async (folder: string) => {
    const git = (...args: string[]) =>
      exec(folder, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.com', ...args);
    await git('init');
    await git('add', '.');
    await git('commit', '--no-gpg-sign', '--message', 'Snapshot');
    return `git+file://${folder}`;
  },
};

test.each(Object.entries(SOURCES))(
  'installed in an empty folder from %s, it purges and serves the dashboard',
  async (_, sourceOf) => {
    const home = scratchDir('install');
    await exec(home, 'npm', 'install', '--prefix', home, await sourceOf(await checkout()));
    expect(existsSync(join(home, 'node_modules/wp-purge-sidecar/wordpress-plugin/purge-sidecar.php'))).toBe(true);

    const edge = await startReceiver();
    const env = { PATH: process.env.PATH, PORT: `${await freePort()}`, WEBHOOK_SECRET, ADMIN_TOKEN, ...edge.env };
    const server = run('node_modules/.bin/purge-sidecar', ['serve'], { cwd: home, env });
    const sidecar = sidecarClient(`http://127.0.0.1:${env.PORT}`);
    await until('the sidecar', async () => (await fetch(`${sidecar.url}/readyz`)).ok);
    expect((await sidecar.events([{ type: 'post', id: 7 }])).status).toBe(202);
    await expect.poll(edge.tags).toContain('post:7');

    const dashboard = await sidecar.admin('/dashboard');
    expect(dashboard.status).toBe(200);
    const assets = (await dashboard.text()).match(/(?<=(?:src|href)=")[^"]+\.(?:js|css)[^"]*/g) ?? [];
    expect(assets).not.toEqual([]);
    for (const asset of assets) expect((await sidecar.admin(new URL(asset, dashboard.url).pathname)).status).toBe(200);
    expect(await server.stop('SIGTERM')).toBe(0);
  },
  600_000,
);
