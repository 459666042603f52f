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

/** The file as Compose resolves it, in a folder whose .env is the example and these settings. */
async function resolved(settings: Record<string, string>, { flags = [] as string[], shell = {}, override = '' } = {}) {
  const cwd = scratchDir('compose');
  for (const path of ['docker-compose.yml', 'deploy'])
    cpSync(join(PROJECT_ROOT, path), join(cwd, path), { recursive: true });
  const lines = Object.entries(settings).map(([name, value]) => `${name}=${value}\n`);
  writeFileSync(join(cwd, '.env'), readFileSync('.env.example', 'utf8') + lines.join(''));
  if (override) writeFileSync(join(cwd, 'docker-compose.override.yml'), override);
  const env = { PATH: process.env.PATH, ...shell };
  return parse((await promisify(execFile)('docker-compose', [...flags, 'config'], { cwd, env })).stdout);
}

const DEMO = { flags: ['--profile', 'demo'] };

test.each(Object.keys(SECRETS))('%s has no default', async (name) => {
  await expect(resolved({ ...SECRETS, [name]: '' })).rejects.toThrow(/Set it in \.env/);
});

test('Redis is durable and out of reach, and the rest is on loopback', async () => {
  const { services, networks } = await resolved(SECRETS, DEMO);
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

test.each(['.env', 'the shell'])(
  'every setting in %s reaches the sidecar, except those that Compose decides',
  async (place) => {
    const names = [...SETTING_NAMES, ...Object.values(SITE_VARIABLES), ...OPTION_VARIABLES, 'EDGE_TYPE'];
    const all = (value: string) => Object.fromEntries(names.map((name) => [name, value]));
    const { services } = await (place === '.env'
      ? resolved(all('given'))
      : resolved(all('beaten'), { shell: all('given') }));
    const having = (value: string) => names.filter((name) => services.sidecar.environment[name] === value);
    expect(having('given')).toEqual(names.filter((name) => !/^(HOST|PORT|DATA_DIR|CONFIG_FILE|REDIS_.*)$/.test(name)));
    expect(having('beaten')).toEqual([]);
  },
);

test('of the other names in .env, the sidecar points out only the misspelt one', async () => {
  const { services } = await resolved({
    ...SECRETS,
    SITE_ULR: 'https://a.example',
    PUBLISH_ADDRESS: '127.0.0.1:9000',
    DEMO_PASSWORD: 'pw',
    ADMIN_TOKEN_FILE: 'on-the-host',
    WEBHOOK_SECRET_FILE: 'on-the-host',
    REDIS_URL_FILE: 'on-the-host',
  });
  expect(load(services.sidecar.environment)).toMatchObject({
    host: '0.0.0.0',
    port: 8080,
    dataDir: '/app/data',
    redis: { url: 'redis://redis:6379' },
    warnings: [expect.stringMatching(/^SITE_ULR .* Did you mean SITE_URL/)],
  });
});

test("the docs' way to the host names it, and gives the sidecar the address that they have the caches allow", async () => {
  const [, section] = readFileSync('docs/deployment.md', 'utf8').split('### Reach a cache');
  const [, override] = /```yaml\n(.*?)```/s.exec(section);
  const { sidecar } = (await resolved(SECRETS, { override })).services;
  expect(sidecar.extra_hosts).toEqual({ [/EDGE_URL=http:..([\w.]+)/.exec(section)[1]]: 'host-gateway' });
  expect(Object.keys(sidecar.networks)).toEqual(['default', 'queue']);
  const allowed = section.match(/(?<=^ *\|.*)\b\d+(\.\d+){3}/gm);
  expect(allowed).toEqual(Array(3).fill(sidecar.networks.default.ipv4_address));
});

test("the demo's parts name each other, and never the edge in .env", async () => {
  const { services } = await resolved(
    { ...SECRETS, EDGE_TYPE: 'fastly', EDGE_SECRET: 'mine', DEMO_PASSWORD: 'pw' },
    DEMO,
  );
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
