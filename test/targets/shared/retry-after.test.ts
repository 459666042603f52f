import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { MAX_WAIT_MS, retryAfterMs } from '../../../src/targets/shared/retry-after.ts';

const NOW = Date.UTC(2026, 10, 6, 8, 49, 0);

it.each([
  ['0', 0],
  [' 120 ', 120_000],
  ['1.5', 1500],
  ['9'.repeat(400), MAX_WAIT_MS],
  ['Fri, 06 Nov 2026 08:49:37 GMT', 37_000],
  ['Friday, 06-Nov-26 08:49:37 GMT', 37_000],
  ['Fri Nov  6 08:49:37 2026', 37_000],
  ['Thu, 01 Jan 1970 00:00:00 GMT', 0],
])('reads %s, in any time zone', (header, ms) => {
  vi.stubEnv('TZ', 'Asia/Tokyo');
  expect(retryAfterMs(header, NOW)).toBe(ms);
  vi.unstubAllEnvs();
});

it.each([undefined, '', '-5', '1e3', '0x10', 'soon 1', '5, 5', '2026-11-06', 'Fri, 99 Nov 2026 08:49:37 GMT'])(
  'does not guess at %j',
  (header) => expect(retryAfterMs(header, NOW)).toBeUndefined(),
);

it('gives the same wait for seconds and for the date that they lead to', () => {
  fc.assert(
    fc.property(fc.nat(10_000), (seconds) => {
      const expected = Math.min(seconds * 1000, MAX_WAIT_MS);
      expect(retryAfterMs(`${seconds}`, NOW)).toBe(expected);
      expect(retryAfterMs(new Date(NOW + seconds * 1000).toUTCString(), NOW)).toBe(expected);
    }),
  );
});

it('gives nothing or a bounded whole number for any text', () => {
  const damagedDate = fc
    .tuple(fc.date({ noInvalidDate: true }), fc.nat(29), fc.string({ maxLength: 2 }))
    .map(([date, at, noise]) => date.toUTCString().slice(0, at) + noise + date.toUTCString().slice(at + 1));
  fc.assert(
    fc.property(fc.oneof(fc.string({ unit: 'binary' }), fc.double().map(String), damagedDate), (header) => {
      const ms = retryAfterMs(header, NOW);
      return ms === undefined || (Number.isInteger(ms) && ms >= 0 && ms <= MAX_WAIT_MS);
    }),
    { numRuns: 3000 },
  );
});
