// A user's npm ignores our lock file and overrides, so package.json names two packages that the code never imports:
// later versions of light-my-request (for Fastify) and @fastify/static (for Bull Board) bring packages that want Node 22.
// package.test.ts checks what such a user gets.
import { expect, test } from 'vitest';
import lock from '../../package-lock.json' with { type: 'json' };
import { needingNewerNode } from './support.ts';

test('npm ci gives no engine warning on the oldest Node.js that we name', () => {
  expect(needingNewerNode(Object.entries(lock.packages).map(([name, entry]) => ({ ...entry, name })))).toEqual([]);
});
