// biome-ignore-all lint/suspicious/noTemplateCurlyInString: the config file has references of that form
import { expect, test } from 'vitest';
import { EDGE, load, refusal, SAVED_AS, SECRETS } from './support.ts';

const FILE = `sites:
  blog:
    url: https://blog.example
    secret: \${BLOG_SECRET}
    tag_prefix: blog
    targets:
      near:
        type: worker
        url: https://near.example
        secret: \${EDGE_KEY}
        zone_id: 0123
      far: &far
        type: worker
        url: https://far.example
        secret: \${EDGE_KEY}
        zone_id: \${ZONE:-1e5}
        after: [near]
  shop:
    url: https://shop.example
    secret: \${SHOP_SECRET}
    tag_prefix: shop
    targets:
      far:
        <<: *far
        after: []
        batch_size: 5
`;
const ENV = {
  CONFIG_FILE: 'sites.yaml',
  ADMIN_TOKEN: SECRETS.ADMIN_TOKEN,
  BLOG_SECRET: 'hunter2: #{blog} "${x}"',
  SHOP_SECRET_FILE: 'shop',
  EDGE_KEY: 'hunter2-edge-0123456789',
};
const loadFile = (file: string | Buffer, env = {}) =>
  load({ ...ENV, ...env }, { 'sites.yaml': file, shop: 'hunter2-shop-0123456789\n' });

test.each(Object.entries({ nothing: Buffer.from, ...SAVED_AS }))('two sites, saved with %s', (_, save) => {
  const { sites, warnings } = loadFile(save(FILE));
  expect(warnings).toEqual([]);
  expect(sites).toMatchObject([
    {
      name: 'blog',
      secrets: [ENV.BLOG_SECRET],
      targets: [
        { name: 'near', after: [], shared: false, target: { account: 'worker:near.example:0123' } },
        { name: 'far', after: ['near'], shared: true, target: { account: 'worker:far.example:1e5' } },
      ],
    },
    {
      name: 'shop',
      secrets: ['hunter2-shop-0123456789'],
      targets: [{ name: 'far', after: [], shared: true, target: { batchSizes: { tags: 5 } } }],
    },
  ]);
});

test.each([
  ['tag_prefix: blog', 'tag_prefx: blog', 'line 5, sites.blog.tag_prefx: is not a known key'],
  ['batch_size: 5', 'batch: 5', 'line 26, sites.shop.targets.far.batch: is not a known key; a worker target takes'],
  ['batch_size: 5', 'batch_size: five', 'line 26, sites.shop.targets.far.batch_size: must be'],
  ['sites:', 'port: 80\nsites:', 'line 1, port: is not a known key'],
  ['sites:', 'version: 2\nsites:', 'line 1, version: must be 1'],
  ['        zone_id: 0123\n', '', 'line 7, sites.blog.targets.near.zone_id: is required'],
  ['type: worker', 'type: akamai', 'line 8, sites.blog.targets.near.type: must be one of'],
  ['${BLOG_SECRET}', '${ABSENT}', 'line 4, sites.blog.secret: needs ABSENT or ABSENT_FILE'],
  ['${BLOG_SECRET}', '${BLOG_SECRET', 'line 4, sites.blog.secret: has a ${ that is not'],
  ['${BLOG_SECRET}', '!hunter2 x', 'line 4: is not valid YAML'],
  ['${BLOG_SECRET}', '{secret:hunter2}', 'line 4: a key must be'],
  ['    tag_prefix: blog', '\ttag_prefix: blog', 'line 5: is not valid YAML'],
  ['tag_prefix: blog', 'tag_prefix:\u00a0blog', 'line 5: is not valid YAML: it has a no-break space'],
  ['  shop:', '  Blog:', 'line 18, sites.blog: appears twice'],
  ['  shop:', '  shop.example:', 'line 18, sites.shop.example: must be up to 64 letters'],
  ['[near]', '[nearby]', 'line 17, sites.blog.targets.far.after: this site has no target named nearby'],
  ['[near]', '[far]', 'line 17, sites.blog.targets.far.after: makes a cycle (far after far)'],
  [
    '0123',
    '0123\n        after: far',
    'line 18, sites.blog.targets.far.after: makes a cycle (near after far after near)',
  ],
  ['${SHOP_SECRET}', '${BLOG_SECRET}', 'line 20, sites.shop.secret: is also used by site blog'],
  ['tag_prefix: shop', 'previous_secret: ${BLOG_SECRET}', 'line 21, sites.shop.previous_secret: is also used by'],
  ['    secret: ${SHOP_SECRET}\n', '', 'line 18, sites.shop.secret: is required when there are several sites'],
  ['    url: https://shop.example\n', '', 'line 18, sites.shop.url: is required when there are several sites'],
  ['https://shop.example', 'https://BLOG.example/', 'line 19, sites.shop.url: is also used by site blog'],
  ['    tag_prefix: shop\n', '', 'line 18, sites.shop.tag_prefix: is required, since site blog is on the same cache'],
  ['tag_prefix: shop', 'tag_prefix: blog', 'line 21, sites.shop.tag_prefix: is also used by site blog'],
  ['tag_prefix: shop', 'tag_prefix: post', 'line 21, sites.shop.tag_prefix: must not be the name of a family'],
])('%j changed to %j is refused by key and line', (from, to, message) => {
  const refused = refusal(() => loadFile(FILE.replace(from, () => to)));
  expect(refused).toContain(`sites.yaml ${message}`);
  expect(refused).not.toContain('hunter2');
});

test('sites on separate caches need no prefix', () => {
  const file = FILE.replaceAll(/ +tag_prefix.*\n/g, '').replace('batch_size: 5', 'zone_id: other');
  expect(loadFile(file).sites.flatMap(({ targets }) => targets.map(({ shared }) => shared))).toEqual([
    false,
    false,
    false,
  ]);
});

test("Workers on the sites' own hosts share their zone's cache", () => {
  const siteOf = (name, zone) =>
    `  ${name}: { url: https://${name}.example, secret: ${name}-secret-0123456789, tag_prefix: ${name}, targets:
    { edge: { type: worker, url: https://${name}.example, secret: key, zone_id: ${zone} } } }\n`;
  const { sites } = loadFile(`sites:\n${siteOf('blog', 'z1')}${siteOf('shop', 'z1')}${siteOf('wiki', 'z2')}`);
  expect(sites.map(({ targets }) => targets[0].shared)).toEqual([true, true, false]);
});

test('a lone site may leave its secret to the environment, and variables left out are pointed out', () => {
  const { sites, warnings } = loadFile('sites: { one: { targets: { none: { type: dry-run } } } }', {
    ...SECRETS,
    EDGE_KEY: undefined,
    EDGE_URL: EDGE.EDGE_URL,
  });
  expect(sites[0].secrets).toEqual([SECRETS.WEBHOOK_SECRET]);
  expect(warnings).toEqual(['EDGE_URL has no effect: CONFIG_FILE does not refer to it']);
});

test.each([
  ['an empty file', '', 'sites: is required'],
  ['an alias of itself', 'sites: &a { a: *a }', 'is nested more than 16 deep'],
  ['deep nesting', `sites: ${'['.repeat(20_000)}${']'.repeat(20_000)}`, 'sites.yaml line 1'],
  [
    'aliases that multiply',
    ['a0: &a0 x', ...[1, 2, 3, 4].map((n) => `a${n}: &a${n} [${`*a${n - 1},`.repeat(40)}]`)].join('\n'),
    'holds more than 200000 values',
  ],
])('%s is refused', (_, file, message) => {
  expect(refusal(() => loadFile(file))).toContain(message);
});
