// The shipped rules that nothing here can run, held to the list of what bypasses the cache by reading them.
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { BYPASS } from '../../src/purge/bypass.ts';
import { matches } from '../support/edges/cloudflare-rules.ts';
import { shippedConfig } from '../support/shipped-config.ts';
import { PERSONAL_PATHS, SHARED_PATHS } from './paths.ts';

describe('Cloudflare', () => {
  const rules = ['cache-rules', 'cookie-rule'].flatMap(
    (name) => JSON.parse(shippedConfig(`cloudflare/${name}.json`)).rules,
  );
  /** The settings of every rule that matches. A later rule overrides an earlier one. */
  function settingsFor(path, request = {}) {
    const url = new URL(path, 'https://example.com').href;
    const matching = rules.filter(({ expression }) => matches(expression, { url, ...request }));
    return Object.assign({}, ...matching.map((rule) => rule.action_parameters));
  }
  const LIFETIMES = {
    edge_ttl: { mode: 'bypass_by_default' },
    browser_ttl: { mode: 'respect_origin' },
    serve_stale: { disable_stale_while_updating: true },
  };
  const BYPASSED = { ...LIFETIMES, cache: false };
  const SHARED = { ...LIFETIMES, cache: true, headers: { cookie: { operation: 'remove' } } };

  it.each([
    ...BYPASS.cookies.map((start) => ({ cookie: `a=b; ${start}0a1b=1` })),
    ...[...BYPASS.headers, 'origin'].map((header) => ({ [header]: '0' })),
  ])('bypasses for %j, and leaves the cookies', (headers) => {
    expect(settingsFor('/post/', { headers })).toEqual(BYPASSED);
  });

  it.each(PERSONAL_PATHS)('bypasses for %s, and leaves the cookies', (path) => {
    expect(settingsFor(path)).toEqual(BYPASSED);
  });

  it.each(['/', ...SHARED_PATHS])("keeps %s for the origin's lifetime, and removes other cookies", (path) => {
    expect(settingsFor(path, { headers: { cookie: '_ga=1' } })).toEqual(SHARED);
  });

  it('names no method in a cache rule, which would make URL purges miss, yet leaves the cookies of a POST', () => {
    expect(settingsFor('/post/', { method: 'POST' })).toEqual({ ...LIFETIMES, cache: true });
  });

  it.each(['/wp-content/a.png', '/wp-includes/a.js', 'https://app.example.com/'])('leaves %s as it was', (path) => {
    expect(settingsFor(path)).toEqual({});
  });

  it('stays within the 4,096 characters of an expression', () => {
    for (const { expression } of rules) expect(expression.length).toBeLessThanOrEqual(4096);
  });
});

describe('parapet', () => {
  const { overrides } = parse(parse(shippedConfig('parapet/cache-bypass.yaml')).data['overrides.yaml']);
  const [cookies, headers, paths] = overrides.map(({ filter }) => filter);

  it('bypasses for the listed cookies and headers', () => {
    expect(overrides.map(({ action }) => action)).toEqual(['bypass', 'bypass', 'bypass']);
    expect(cookies).toContain(`r"^(${BYPASS.cookies.join('|')})"`);
    expect([...cookies.matchAll(/name != "(.*?)"/g)].map(([, name]) => name)).toEqual(BYPASS.harmlessCookies);
    expect(JSON.parse(/\[.*\]/.exec(headers)[0])).toEqual(BYPASS.headers);
  });

  it('has a rule for each listed path', () => {
    // Go's patterns cannot look behind, so the first two are spelt another way.
    const [_admin, _scripts, ...others] = BYPASS.paths;
    for (const { source } of others) expect(paths).toContain(source.replaceAll('\\/', '/'));
  });
});
