import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadConfig } from '../../src/config/load.ts';
import { scratchDir } from '../support/processes.ts';
import { EDGE, load, refusal, SAVED_AS, SECRETS } from './support.ts';

test('with no settings: loopback, the private Redis and a dry run', () => {
  const config = load({});
  expect(config).toMatchObject({
    host: '127.0.0.1',
    port: 8080,
    dataDir: join(config.cwd, 'data'),
    redis: { url: undefined, prefix: 'wps', minReplicas: 0 },
    windowMs: 2000,
    edgeTimeoutMs: 10_000,
    audit: { maxEntries: 10_000, maxAgeMs: 7 * 86_400_000 },
    pageIndex: { maxUrls: 50_000, ttlMs: 30 * 86_400_000 },
    sites: [{ name: 'default', tagPrefix: '', targets: [{ name: 'dry-run', target: { dryRun: true } }] }],
    warnings: [],
  });
});

test('the environment describes one site and its target', () => {
  const { sites, trustedProxies } = load({
    ...SECRETS,
    ...EDGE,
    EDGE_BATCH_SIZE: '7',
    WEBHOOK_SECRET_PREVIOUS: 'the-previous-secret',
    SITE_URL: 'HTTPS://Blog.Example/news/',
    SITE_ALIASES: 'https://*.Blog.example, http://café.example',
    TAG_PREFIX: 'News',
    SECOND_PURGE_MS: '5000',
    REPORT_RENDERS: 'Yes',
    TRUSTED_PROXIES: '10.0.0.0/8 ::1',
  });
  expect(trustedProxies).toEqual(['10.0.0.0/8', '::1']);
  expect(sites).toMatchObject([
    {
      url: 'https://blog.example/news',
      aliases: ['https://*.blog.example', 'http://xn--caf-dma.example'],
      secrets: [SECRETS.WEBHOOK_SECRET, 'the-previous-secret'],
      tagPrefix: 'news',
      secondPurgeMs: 5000,
      reportRenders: true,
      targets: [{ name: 'worker', shared: false, target: { type: 'worker', batchSizes: { tags: 7 } } }],
    },
  ]);
});

test('renders are reported whenever a target knows no tags', () => {
  const nginx = { ...SECRETS, EDGE_TYPE: 'NGINX', EDGE_URL: 'http://127.0.0.1:81', SITE_URL: 'https://a.example' };
  expect(load(nginx).sites[0].reportRenders).toBe(true);
  expect(load({ ...SECRETS, ...EDGE }).sites[0].reportRenders).toBe(false);
  expect(refusal(() => load({ ...nginx, REPORT_RENDERS: 'false' }))).toMatch(/^REPORT_RENDERS: cannot be off/);
});

describe('a bad setting stops the start, by name and without its value', () => {
  test.each([
    ['PORT', '80x80'],
    ['PORT', '70000'],
    ['HOST', '127.0.0.1:8080'],
    ['BATCH_WINDOW_MS', '2,000'],
    ['BATCH_WINDOW_MS', '-15'],
    ['LOG_LEVEL', 'loud'],
    ['TRUSTED_PROXIES', '10.0.0.0/33'],
    ['REDIS_URL', 'http://user:hunter2@redis.example'],
    ['REDIS_PREFIX', '{braces}'],
    ['REDIS_MIN_REPLICAS', '12'],
    ['REDIS_TLS_CA_FILE', 'absent.pem'],
    ['ADMIN_TOKEN', 'hunter2'],
    ['ADMIN_TOKEN', 'hunter2 with spaces in it'],
    ['ADMIN_TOKEN', SECRETS.WEBHOOK_SECRET],
    ['WEBHOOK_SECRET', 'hunter2'],
    ['WEBHOOK_SECRET_PREVIOUS_FILE', 'hunter2'],
    ['EDGE_TYPE', 'akamai'],
    ['EDGE_TYPE', 'constructor'],
    ['EDGE_URL', 'ftp://user:hunter2@edge.example'],
    ['SITE_URL', 'blog.example'],
    ['SITE_ALIASES', 'https://a.*.example'],
    ['TAG_PREFIX', 'a:b'],
    ['TAG_PREFIX', 'term'],
    ['TAG_PREFIX', 'term-posts'],
    ['TAG_PREFIX', 'b12'],
    ['REPORT_RENDERS', 'maybe'],
  ])('%s=%s', (name, value) => {
    const message = refusal(() => load({ ...SECRETS, ...EDGE, [name]: value }));
    expect(message).toMatch(new RegExp(`^${name}[:,]`));
    expect(message).not.toContain(value);
    expect(message).not.toContain('hunter2');
  });

  test.each([
    [{ EDGE_TYPE: 'worker' }, 'EDGE_URL'],
    [{ EDGE_SECRET: EDGE.EDGE_SECRET }, 'EDGE_URL'],
    [{ EDGE_URL: EDGE.EDGE_URL }, 'EDGE_SECRET'],
    [{ EDGE_TYPE: 'cloudflare', EDGE_SECRET: EDGE.EDGE_SECRET }, 'EDGE_ZONE_ID'],
    [{ ...EDGE, EDGE_TYPE: 'parapet' }, 'SITE_URL'],
    [{ EDGE_PLAN: 'pro' }, 'EDGE_TYPE'],
  ])('half an edge is no dry run: %o', (env, missing) => {
    expect(refusal(() => load(env))).toMatch(new RegExp(`^${missing}.*: is required`, 'm'));
  });

  test.each([
    [{ WARM: 'true' }, 'SITE_URL: is required to warm or verify pages'],
    [{ VERIFY_PER_HOUR: '60', SITE_URL: 'https://a.example' }, 'ORIGIN_URL: is required to verify pages'],
  ])('fetching pages needs their addresses: %o', (env, message) => {
    expect(refusal(() => load(env))).toContain(message);
  });

  test('and creates nothing', () => {
    const cwd = scratchDir('config');
    refusal(() => loadConfig({ env: { EDGE_TYPE: 'worker' }, cwd }));
    expect(existsSync(join(cwd, 'data'))).toBe(false);
  });
});

describe('.env', () => {
  const text = `# A site\nexport PORT = 9000 # not 8080\n\nwebhook_secret="sécret #1 \\"quoted\\" $HOME"\nADMIN_TOKEN=token#0123456789abc\n`;

  test.each(Object.entries(SAVED_AS))('saved with %s', (_, save) => {
    expect(load({}, { '.env': save(text) })).toMatchObject({
      port: 9000,
      adminToken: 'token#0123456789abc',
      sites: [{ secrets: ['sécret #1 "quoted" $HOME'] }],
    });
  });

  test('gives way to the environment, unless that value is empty', () => {
    const files = { '.env': text, token: 'token-from-a-file-0123\n' };
    expect(load({ PORT: '1', ADMIN_TOKEN_FILE: 'token' }, files)).toMatchObject({
      port: 1,
      adminToken: 'token-from-a-file-0123',
    });
    expect(load({ PORT: ' ' }, files).port).toBe(9000);
  });

  test.each([
    ['\nPORT=x', 'PORT (.env line 2): must be a whole number'],
    ['PORT=1\nhunter2', '.env line 2: must look like NAME=value'],
    ['ADMIN_TOKEN="hunter2', 'ADMIN_TOKEN (.env line 1): a quoted value must end'],
    ['WEBHOOK_SECRET=“hunter2-0123456789”', 'WEBHOOK_SECRET (.env line 1): has curly quotes'],
    [Buffer.from('\nWEBHOOK_SECRET=sécret-0123456789', 'latin1'), '.env: line 2 is not valid UTF-8'],
    ['#'.repeat(1_100_000), '.env: is larger than 1 MiB'],
  ])('a fault names its line (%#)', (content, message) => {
    expect(refusal(() => load({}, { '.env': content }))).toContain(message);
  });

  test('a misspelt name is pointed out', () => {
    const { warnings } = load({ ...SECRETS, ...EDGE, EDGE_PLAN: 'pro', HOME: '/' }, { '.env': 'BATCH_WINDOW=5' });
    expect(warnings.map((warning) => warning.split(' has no effect')[0])).toEqual([
      'BATCH_WINDOW (.env line 1)',
      'EDGE_PLAN',
    ]);
  });
});

describe('NAME_FILE', () => {
  test.each(Object.entries(SAVED_AS))('saved with %s', (_, save) => {
    const { sites } = load({ WEBHOOK_SECRET_FILE: 'secret' }, { secret: save('sécret-0123456789\n') });
    expect(sites[0].secrets).toEqual(['sécret-0123456789']);
  });

  test.each([
    [{ ADMIN_TOKEN: SECRETS.ADMIN_TOKEN }, 'x', 'ADMIN_TOKEN and ADMIN_TOKEN_FILE are both set. Keep one.'],
    [{}, ' \n', 'ADMIN_TOKEN_FILE: the file is empty'],
    [{}, 'short', 'ADMIN_TOKEN_FILE: must be at least 16 characters'],
  ])('is refused when unclear (%#)', (env, token, message) => {
    expect(refusal(() => load({ ADMIN_TOKEN_FILE: 'token', ...env }, { token }))).toContain(message);
  });
});
