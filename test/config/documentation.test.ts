import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { SETTING_NAMES } from '../../src/config/schema/settings.ts';
import { OPTION_VARIABLES, SITE_VARIABLES } from '../../src/config/sites/from-env.ts';
import { SITE_KEYS } from '../../src/config/sites/site.ts';
import { TARGET_TYPES } from '../../src/targets/registry.ts';
import { EDGE, load, SECRETS } from './support.ts';

const page = readFileSync('docs/settings.md', 'utf8');
const rows = [...page.matchAll(/^\| `([A-Z_]+)` \| (?:`(.*?)` )?\|(.*)/gm)].map(([, name, fallback, rest]) => ({
  name,
  fallback,
  rest,
}));

test('the page lists every setting, and no other', () => {
  const listed = rows.map(({ name }) => name).filter((name) => !OPTION_VARIABLES.includes(name));
  expect(listed.sort()).toEqual([...SETTING_NAMES, ...Object.values(SITE_VARIABLES), 'EDGE_TYPE'].sort());
  const restOf = (wanted: string) => rows.find(({ name }) => name === wanted).rest;
  for (const key of SITE_KEYS.filter((key) => key !== 'targets'))
    expect(restOf(SITE_VARIABLES[key])).toContain(`\`${key}\``);
  for (const type of Object.keys(TARGET_TYPES)) expect(page).toContain(`\`${type}\``);
});

test('its defaults are the real ones', () => {
  const plain = (env: object) => {
    const config = load({ ...SECRETS, ...EDGE, ...env });
    return JSON.stringify(config, null, 1).replaceAll(config.cwd, '');
  };
  expect(
    plain(Object.fromEntries(rows.filter(({ fallback }) => fallback).map(({ name, fallback }) => [name, fallback]))),
  ).toBe(plain({}));
});

test('its examples load', () => {
  const [, file] = /```yaml\n(.*?)```/s.exec(page);
  const variables = [...file.matchAll(/\$\{(\w+)\}/g)].map(([, name]) => [name, `${name}-0123456789`]);
  const { sites } = load({ CONFIG_FILE: 'sites.yaml', ...Object.fromEntries(variables) }, { 'sites.yaml': file });
  expect(sites.flatMap(({ targets }) => targets.map(({ name, shared }) => `${name} ${shared}`))).toEqual([
    'varnish true',
    'cdn false',
    'varnish true',
  ]);
  for (const url of page.match(/(?<=^REDIS_URL=).*/gm))
    expect(load({ ...SECRETS, REDIS_URL: url }).redis.url).toBe(url);
});
