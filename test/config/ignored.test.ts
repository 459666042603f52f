import { expect, test } from 'vitest';
import { cli } from '../cli/support.ts';
import { EDGE, load, refusal, SECRETS } from './support.ts';

const VALUE = 'hunter2-0123456789';
const named = (label: string, meant: string) => `${label} has no effect: it is not a setting. Did you mean ${meant}?`;

const SLIPS = [
  ['EDGE_SECERT', 'EDGE_SECRET'],
  ['EGDE_SECRET_FILE', 'EDGE_SECRET_FILE'],
  ['SITE_ULR', 'SITE_URL'],
  ['SITEURL', 'SITE_URL'],
  ['WEBHOOK_SECRETS', 'WEBHOOK_SECRET'],
  ['REDIS_URI', 'REDIS_URL'],
  ['BATCH_WINDOW', 'BATCH_WINDOW_MS'],
  ['PROT', 'PORT'],
  ['PUBLISH_ADRESS', 'PUBLISH_ADDRESS'],
];

test.each([...SLIPS, ['edge_type', 'EDGE_TYPE']])('%s in the environment is taken for %s', (name, meant) => {
  expect(load({ [name]: VALUE }).warnings).toEqual([named(name, meant)]);
  const lines = refusal(() => load({ [name]: VALUE, LOG_LEVEL: 'loud' })).split('\n');
  expect(lines).toEqual([expect.stringMatching(/^LOG_LEVEL: /), named(name, meant)]);
});

test.each(SLIPS)('%s in .env is taken for %s', (name, meant) => {
  const files = { '.env': `\n${name}=${VALUE}` };
  expect(load({}, files).warnings).toEqual([named(`${name} (.env line 2)`, meant)]);
  expect(refusal(() => load({ LOG_LEVEL: 'loud' }, files))).toContain(named(`${name} (.env line 2)`, meant));
});

test("other programs' variables raise no alarm", () => {
  const names = `HOME HOSTNAME HOSTS HOSTTYPE POST SORT PORTS PATH PWD SHLVL LOGNAME XDG_DATA_DIRS CONFIG_SITE DATA_URL
    DATABASE_URL REDIS_HOST REDIS_PORT REDIS_PASSWORD REDIS_TLS_URL SITE_ID SITE_NAME ADMIN_EMAIL API_TOKEN WEBHOOK_URL
    LOG_FILE NODE_ENV NODE_EXTRA_CA_CERTS npm_config_prefix STATE_DIRECTORY`.split(/\s+/);
  const env = Object.fromEntries(names.map((name) => [name, 'x']));
  const files = { '.env': 'PUBLISH_ADDRESS=x\nDEMO_PASSWORD=x\nCOMPOSE_PROFILES=x\nPURGE_SIDECAR_URL=x' };
  expect(load(env, files).warnings).toEqual([]);
  expect(refusal(() => load({ ...env, PORT: 'x' }, files))).toMatch(/^PORT: .*$/);
});

test('beside an error, a name that is like no setting is given, and settings that were not reached are not', () => {
  const files = { '.env': 'SITE_URL=https://a.example\nEDGE_SECRET_FILE=key\nTOKEN=x' };
  expect(refusal(() => load({ PORT: 'x', EDGE_PLAN: 'pro' }, files))).toMatch(
    /^PORT: .*\nTOKEN \(.env line 3\) has.*$/,
  );
});

test("a config file's variables count as settings, read or not", () => {
  const files = {
    'sites.yaml': `sites: { a: { secret: "\${BLOG1_SECRET}" }, b: { secret: "\${BLOG2_SECRET}" } }`,
    '.env': `CONFIG_FILE=sites.yaml\nBLOG1_SECERT=${VALUE}\nBLOG2_SECRET=${VALUE}`,
  };
  expect(refusal(() => load({}, files)).split('\n')).toEqual([
    expect.stringContaining('needs BLOG1_SECRET'),
    named('BLOG1_SECERT (.env line 2)', 'BLOG1_SECRET'),
  ]);
  expect(refusal(() => load({ PORT: 'x' }, files))).toMatch(/^PORT: .*$/);
});

test.each([
  ['serve', { ...SECRETS, ...EDGE, EDGE_SECRET: '' }, 'EDGE_SECERT', 'EDGE_SECRET', 'is required'],
  ['doctor', { ...SECRETS, ...EDGE, EDGE_SECRET: '' }, 'EDGE_SECERT', 'EDGE_SECRET', 'is required'],
  ['doctor', {}, 'WEBHOOK_SECRETS', 'WEBHOOK_SECRET', 'Start the sidecar first'],
])('%s names it beside the error that it caused (%#)', async (command, env, name, meant, error) => {
  const { status, stdout, stderr } = await cli([command], { ...env, [name]: VALUE });
  expect(status).not.toBe(0);
  expect(stdout + stderr).toContain(error);
  expect(stdout + stderr).toContain(named(name, meant));
  expect(stdout + stderr).not.toContain(VALUE);
});
