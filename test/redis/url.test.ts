import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseRedisUrl } from '../../src/redis/url.ts';

it.each([
  ['redis://cache', { topology: 'single', node: { host: 'cache', port: 6379 }, db: 0, tls: false }],
  [
    'rediss://app:p@ss:1@[::1]:6380/2',
    { node: { host: '::1', port: 6380 }, db: 2, tls: true, username: 'app', password: 'p@ss:1' },
  ],
  ['unix://:pw@/run/my%20redis.sock?db=3', { topology: 'socket', path: '/run/my redis.sock', db: 3, password: 'pw' }],
  [
    'redis+cluster://a:1,b',
    {
      topology: 'cluster',
      nodes: [
        { host: 'a', port: 1 },
        { host: 'b', port: 6379 },
      ],
    },
  ],
  [
    'redis+sentinel://a/main/1?sentinel_password=s',
    { nodes: [{ host: 'a', port: 26379 }], master: 'main', db: 1, sentinelPassword: 's' },
  ],
])('reads %s', (url, address) => expect(parseRedisUrl(url)).toMatchObject(address));

it.each([
  ['http://cache', /must be a redis/],
  ['redis://a,b', /invalid host/],
  ['redis://a:70000', /invalid host or port/],
  ['redis://a/zero', /not a number/],
  ['redis://:100%@a', /%25/],
  ['unix://relative.sock', /absolute/],
  ['redis+sentinel://a', /master's name/],
  ['redis+cluster://a/1', /only one/],
])('refuses %s', (url, reason) => expect(() => parseRedisUrl(url)).toThrow(reason));

it('reads any encoded password, and never repeats one in an error', () => {
  fc.assert(
    fc.property(fc.string(), (text) => {
      const password = `hunter2${text}`;
      expect(parseRedisUrl(`redis://:${encodeURIComponent(password)}@a`).password).toBe(password);
      expect(() => parseRedisUrl(`redis://:${password}@bad host/x#`)).toThrow(/^(?!.*hunter2)/s);
    }),
  );
});
