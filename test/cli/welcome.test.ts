import { expect, test } from 'vitest';
import { commandLine, welcome } from '../../src/cli/welcome.ts';
import { load, SECRETS } from '../config/support.ts';
import { cli } from './support.ts';

test('with several sites it names each, and shows no secret that the user set', async () => {
  const site = (name: string) =>
    `${name}: { url: "https://${name}.example", secret: hunter2-0123456789-${name}, tag_prefix: ${name}, targets: { t: { type: dry-run } } }`;
  const env = { CONFIG_FILE: 'sites.yaml', ADMIN_TOKEN: SECRETS.ADMIN_TOKEN };
  const config = load(env, { 'sites.yaml': `sites: { ${site('blog')}, ${site('shop')} }` });
  const text = welcome(config, { address: 'http://0.0.0.0:8080', command: 'purge-sidecar', toTerminal: true });
  expect(text).not.toMatch(/hunter2|admin-token/);
  expect(text).toContain("define('PURGE_SIDECAR_URL', 'http://127.0.0.1:8080');");
  expect(text).toContain("secret webhook --site shop\n    define('PURGE_SIDECAR_TAG_PREFIX', 'shop');");

  const secret = (...args: string[]) => cli(['secret', 'webhook', ...args], env, { cwd: config.cwd });
  expect((await secret('--site', 'shop')).stdout).toBe('hunter2-0123456789-shop\n');
  expect(await secret()).toMatchObject({ status: 2, stderr: '--site must be one of blog, shop\n' });
});

test.each([
  ['/srv/app/dist/cli/main.js', 'node dist/cli/main.js'],
  ['/opt/my app/dist/cli/main.js', "node '/opt/my app/dist/cli/main.js'"],
  ['/srv/app/node_modules/.bin/purge-sidecar', 'node_modules/.bin/purge-sidecar'],
  ['/usr/local/bin/purge-sidecar', 'purge-sidecar'],
])('started as %s, it is %s to another shell', (script, command) => {
  expect(commandLine(script, { PORT: '9000', ...SECRETS }, '/srv/app')).toBe(`PORT=9000 ${command}`);
});
