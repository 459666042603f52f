import { execFile } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { describeWorker, startWorkers } from '../../edge-worker/dev/runtime.ts';
import { packPlugin } from '../../src/plugin-zip.ts';
import { edgeClient } from '../edge-worker/support/client.ts';
import { startOrigin } from '../edge-worker/support/origin.ts';
import { freePort, PROJECT_ROOT, run, scratchDir, until } from '../support/processes.ts';
import { EDGE_SECRET, EDGE_ZONE_ID, startReceiver } from '../support/receiver.ts';
import { ADMIN_TOKEN, sidecarClient, WEBHOOK_SECRET } from '../support/sidecar.ts';
import { needingNewerNode } from './support.ts';

const npmEnv = { ...process.env, npm_config_prefer_offline: 'true', npm_config_audit: 'false' };
const exec = async (cwd: string, command: string, ...args: string[]) =>
  (await promisify(execFile)(command, args, { cwd, env: npmEnv })).stdout;

/** The working tree as a repository of its own, so nothing is built yet. */
async function gitUrl() {
  const folder = scratchDir('checkout');
  const listed = await exec(PROJECT_ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard');
  for (const file of listed.split('\0').filter((file) => file && existsSync(join(PROJECT_ROOT, file)))) {
    cpSync(join(PROJECT_ROOT, file), join(folder, file));
  }
  const git = (...args: string[]) =>
    exec(folder, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.com', ...args);
  await git('init');
  await git('add', '.');
  await git('commit', '--no-gpg-sign', '--message', 'Snapshot');
  return `git+file://${folder}`;
}

/** Each installs under `home`, and gives the command and the folder that holds the package. */
const WAYS = {
  "globally, by the docs' commands": async (home: string, url: string) => {
    const [commands] = /npm pack git.*\n.*/.exec(readFileSync('docs/deployment.md', 'utf8'));
    await exec(home, 'env', `npm_config_prefix=${home}`, 'sh', '-ec', commands.replace(/git\+file:.*/, url));
    return [join(home, 'bin/purge-sidecar'), join(home, 'lib/node_modules')];
  },
  'in one folder': async (home: string, url: string) => {
    await exec(home, 'npm', 'install', '--prefix', home, url);
    return [join(home, 'node_modules/.bin/purge-sidecar'), join(home, 'node_modules')];
  },
};

function packagesIn(modules: string) {
  return readdirSync(modules, { recursive: true, encoding: 'utf8' })
    .filter((path) => /(^|node_modules\/)(@[^/]+\/)?[^/]+\/package\.json$/.test(path))
    .map((path) => JSON.parse(readFileSync(join(modules, path), 'utf8')));
}

/** Runs the folder's script in workerd as it stands, without bundling it again. */
async function expectWorkingWorker(folder: string) {
  const origin = await startOrigin();
  onTestFinished(origin.close);
  const worker = await describeWorker(new URL(origin.url), { EDGE_SECRET, EDGE_ZONE_ID });
  const { main } = JSON.parse(readFileSync(join(folder, 'wrangler.json'), 'utf8'));
  const modules = [{ type: 'ESModule', path: main, contents: readFileSync(join(folder, main), 'utf8') }];
  const miniflare = await startWorkers([{ ...worker, modules }], 0, scratchDir('edge'));
  onTestFinished(() => miniflare.dispose());
  expect(readdirSync(join(folder, 'migrations'))).toEqual(readdirSync('edge-worker/migrations'));

  const client = edgeClient((await miniflare.ready).port);
  await expect.poll(async () => (await client.get('/page')).cache).toBe('HIT');
  await client.purge({ tags: ['site'] });
  expect((await client.get('/page')).cache).toBe('MISS');
}

test.each(Object.entries(WAYS))(
  'installed from Git %s, it makes the plugin and the Worker, purges and serves the dashboard',
  async (_, install) => {
    const home = scratchDir('install');
    const [command, modules] = await install(home, await gitUrl());
    const packages = packagesIn(modules);
    expect(packages.map(({ name }) => name)).toContain('content-disposition');
    expect(needingNewerNode(packages)).toEqual([]);

    await exec(home, command, 'plugin-zip');
    expect(readFileSync(join(home, 'purge-sidecar.zip')).equals(packPlugin())).toBe(true);
    await exec(home, command, 'worker-files');
    await expectWorkingWorker(join(home, 'purge-sidecar-worker'));

    cpSync(join(modules, 'wp-purge-sidecar/.env.example'), join(home, '.env'));
    const edge = await startReceiver();
    const env = { PATH: process.env.PATH, PORT: `${await freePort()}`, WEBHOOK_SECRET, ADMIN_TOKEN, ...edge.env };
    const server = run(command, ['serve'], { cwd: home, env });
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
