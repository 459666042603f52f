import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { TARGET_TYPES } from '../../../src/targets/registry.ts';

const API = { url: 'http://127.0.0.1:1', secret: 'token', zone_id: 'zone' };
const NODE = { url: 'http://127.0.0.1:1' };
const parse = (type: string, options: object) => TARGET_TYPES[type].options.safeParse(options);

it.each([
  ['worker', { ...API, secret: undefined }, 'secret is required'],
  ['worker', { ...API, url: 'edge.test' }, 'url must be one http or https URL'],
  ['worker', { ...API, url: 'http://a.test,http://b.test' }, 'url must be one http or https URL'],
  ['worker', { ...API, url: 'http://me:pw@a.test' }, 'url must have no user name, password, query or fragment'],
  ['worker', { ...API, url: 'http://[' }, 'url must be a valid URL'],
  ['worker', { ...API, batch_size: '0' }, 'batch_size must be a whole number from 1 to 1000'],
  ['worker', { ...API, prefixes: 'maybe' }, 'prefixes must be true or false'],
  ['worker', { ...API, zone: 'a' }, ' Unrecognized key: "zone"'],
  ['cloudflare', { ...API, plan: 'gold' }, 'plan must be one of free, pro, business, enterprise'],
  ['cloudflare', { ...API, zone_id: '../x' }, 'zone_id must be an id of letters, digits and _ . : -'],
  ['fastly', { ...API, secret: 'a\r\nb' }, 'secret must be a token of printable ASCII without spaces'],
  ['fastly', { ...API, batch_size: 257 }, 'batch_size must be a whole number from 1 to 256'],
  ['varnish-xkey', {}, 'url is required'],
  ['varnish-xkey', { url: ' , ' }, 'url is required'],
  ['varnish-xkey', { ...NODE, header: 'x key' }, 'header must be the name of an HTTP header'],
  ['nginx', { url: 'http://a.test/purge' }, 'url.0 must have no path'],
  ['nginx', { ...NODE, purge_path: 'purge' }, 'purge_path must be a path, such as /purge'],
])('%s refuses %j', (type, options, problem) => {
  expect(parse(type, options).error.issues.map(({ path, message }) => `${path.join('.')} ${message}`)).toEqual([
    problem,
  ]);
});

const WORKER_LAG_MS = Number(JSON.parse(readFileSync('edge-worker/wrangler.json', 'utf8')).vars.PURGE_LAG_MS);

it.each(Object.entries(TARGET_TYPES))('%s has a settling time', (type, { options, create }) => {
  const required = Object.fromEntries(Object.entries(API).filter(([name]) => name in options.shape));
  const settleMs = (given = {}) => create(options.parse({ ...required, ...given }), { siteAliases: [] }).settleMs;
  expect(settleMs()).toBe({ worker: WORKER_LAG_MS, parapet: 2000 }[type] ?? 0);
  expect([settleMs({ settle_ms: '0' }), settleMs({ settle_ms: '11000' })]).toEqual([0, 11_000]);
});

it('reads text as people type it like typed values', () => {
  const typed = { url: ['http://a.test', 'http://b.test:81'], soft: true, bans: false, gap_ms: 5 };
  const text = { url: ' HTTP://A.test/ ,http://b.test:81, ', soft: ' Yes', bans: 0, gap_ms: ' 5 ' };
  expect(JSON.stringify(parse('varnish-xkey', text))).toBe(JSON.stringify(parse('varnish-xkey', typed)));
  expect(parse('varnish-xkey', text).data).toMatchObject({ soft: true, gap_ms: 5 });
});

it.each([
  ['cloudflare', 'https://api.cloudflare.com/'],
  ['fastly', 'https://api.fastly.com/'],
])("%s defaults to the vendor's API", (type, url) => {
  expect(`${parse(type, { ...API, url: undefined }).data.url}`).toBe(url);
});
