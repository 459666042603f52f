import { execFile } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { SETTING_NAMES } from '../../src/config/schema/settings.ts';
import { OPTION_VARIABLES, SITE_VARIABLES } from '../../src/config/sites/from-env.ts';
import { load, SECRETS } from '../config/support.ts';
import { PROJECT_ROOT, run, scratchDir } from '../support/processes.ts';
import { startRedis } from '../support/redis.ts';

/** The file as Compose resolves it, with this .env. */
async function resolved(settings: Record<string, string>, ...flags: string[]) {
  const envFile = join(scratchDir('compose'), 'env');
  const lines = Object.entries(settings).map(([name, value]) => `${name}=${value}\n`);
  writeFileSync(envFile, lines.join(''));
  const { stdout } = await promisify(execFile)('docker-compose', ['--env-file', envFile, ...flags, 'config'], {
    cwd: PROJECT_ROOT,
    env: { PATH: process.env.PATH },
  });
  return parse(stdout);
}

test.each(Object.keys(SECRETS))('%s has no default', async (name) => {
  await expect(resolved({ ...SECRETS, [name]: '' })).rejects.toThrow(/Set it in \.env/);
});

test('Redis is durable and out of reach, and the rest is on loopback', async () => {
  const { services, networks } = await resolved(SECRETS, '--profile', 'demo');
  expect(services.redis).toMatchObject({ volumes: ['redis:/data:rw'], networks: { queue: null } });
  expect(services.redis.ports).toBeUndefined();
  expect(services.sidecar).toMatchObject({ read_only: true, volumes: ['sidecar:/app/data:rw'] });
  expect(networks.queue.internal).toBe(true);
  const all = Object.entries(services);
  const namesWhere = (matches) => all.filter(([, service]) => matches(service)).map(([name]) => name);
  expect(namesWhere((service) => 'queue' in service.networks)).toEqual(['demo-sidecar', 'redis', 'sidecar']);
  expect(namesWhere((service) => !service.profiles)).toEqual(['redis', 'sidecar']);
  expect(all.flatMap(([, { ports = [] }]) => ports).map((port) => port.split(':')[0])).toEqual(
    Array(3).fill('127.0.0.1'),
  );

  const redis = await startRedis({ args: ['--appendonly', 'no', ...services.redis.command.slice(1)] });
  expect(await redis.cli('config', 'get', 'appendonly')).toBe('appendonly\nyes');
  expect(await redis.cli('config', 'get', 'appendfsync')).toBe('appendfsync\nalways');
  expect(await redis.cli('config', 'get', 'maxmemory-policy')).toBe('maxmemory-policy\nnoeviction');
});

test('every setting in .env reaches the sidecar, except those that Compose decides', async () => {
  const names = [...SETTING_NAMES, ...Object.values(SITE_VARIABLES), ...OPTION_VARIABLES, 'EDGE_TYPE'];
  const { services } = await resolved(Object.fromEntries(names.map((name) => [name, 'given'])));
  const lost = names.filter((name) => services.sidecar.environment[name] !== 'given');
  expect(lost.filter((name) => !/^(HOST|PORT|DATA_DIR|CONFIG_FILE|REDIS_.*)$/.test(name))).toEqual([]);
});

test("the demo's parts name each other, and never the edge in .env", async () => {
  const { services } = await resolved({ ...SECRETS, EDGE_TYPE: 'fastly', DEMO_PASSWORD: 'pw' }, '--profile', 'demo');
  const { sites, warnings } = load(services['demo-sidecar'].environment);
  expect(warnings).toEqual([]);
  expect(sites).toMatchObject([
    { url: 'http://localhost:8000', targets: [{ target: { type: 'varnish-xkey', caches: ['node:demo-varnish'] } }] },
  ]);
  expect(services['demo-wordpress'].environment).toMatchObject({
    WORDPRESS_DB_PASSWORD: services['demo-mariadb'].environment.MARIADB_PASSWORD,
    WORDPRESS_CONFIG_EXTRA: expect.stringContaining("'http://demo-sidecar:8080'"),
    WEBHOOK_SECRET: sites[0].secrets[0],
  });

  // The files that the demo's Varnish image copies must compile, once its host names stand for loopback.
  const folder = scratchDir('vcl');
  const [, sources] = /^COPY (.*) \/etc\/varnish\/$/m.exec(readFileSync('deploy/demo/Dockerfile', 'utf8'));
  for (const source of sources.split(' ')) cpSync(join('deploy', source), join(folder, source.split('/')[1]));
  const vcl = join(folder, 'default.vcl');
  const onLoopback = (name: string) => (services[name] ? '127.0.0.1' : `no service is named ${name}`);
  writeFileSync(vcl, readFileSync(vcl, 'utf8').replace(/demo-\w+/g, onLoopback));
  const compiler = run('varnishd', ['-C', '-n', join(folder, 'state'), '-f', vcl]);
  expect(await compiler.exited, compiler.output()).toBe(0);
});
