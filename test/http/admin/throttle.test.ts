import { expect, it } from 'vitest';
import { GUESS_WINDOW_MS, MAX_CLIENTS, MAX_GUESSES, Throttle } from '../../../src/http/admin/throttle.ts';

function exhaust(throttle, address, now = 0) {
  for (let guess = 0; guess < MAX_GUESSES; guess++) {
    expect(throttle.waitMs(address, now)).toBe(0);
    throttle.noteWrong(address, guess, now);
  }
  return throttle;
}

it('makes a client wait until its window ends, and then counts afresh', () => {
  const throttle = exhaust(new Throttle(), '192.0.2.1');
  expect(throttle.waitMs('192.0.2.1', 1000)).toBe(GUESS_WINDOW_MS - 1000);
  exhaust(throttle, '192.0.2.1', GUESS_WINDOW_MS);
  expect(throttle.waitMs('192.0.2.1', GUESS_WINDOW_MS)).toBe(GUESS_WINDOW_MS);
});

it.each([
  ['192.0.2.1', '192.0.2.2', false],
  ['192.0.2.1', '::ffff:192.0.2.1', true],
  ['::ffff:192.0.2.1', '::ffff:192.0.2.2', false],
  ['192.0.2.1:4000', '192.0.2.1:4001', true],
  ['2001:db8::1', '2001:0DB8:0:0:ffff:1:2:3', true],
  ['[2001:db8::1]:4000', '2001:db8::2', true],
  ['2001:db8::1', '2001:db8:0:1::1', false],
  ['2001:db8::1:2:3:4:5', '2001:db8:0:1::', true],
])('%s and %s are one client: %s', (first, second, same) => {
  expect(exhaust(new Throttle(), first).waitMs(second, 0) > 0).toBe(same);
});

it('forgets the oldest client, and no other, to stay within its bound', () => {
  const throttle = exhaust(exhaust(new Throttle(), 'oldest'), 'second');
  for (let client = 2; client < MAX_CLIENTS; client++) throttle.noteWrong(`client ${client}`, 0, 0);
  expect(throttle.waitMs('oldest', 0)).toBe(GUESS_WINDOW_MS);
  throttle.noteWrong('one too many', 0, 0);
  expect([throttle.waitMs('oldest', 0), throttle.waitMs('second', 0)]).toEqual([0, GUESS_WINDOW_MS]);
});
