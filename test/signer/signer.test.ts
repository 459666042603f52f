import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { nodeHashes } from '../../src/signer/node-hashes.ts';
import { portableHashes, sign, verify } from '../../src/signer/signer.ts';
import vectors from './vectors.json' with { type: 'json' };

const contentOf = (body) => ({ method: 'POST', path: '/api/v1/purge', body: Buffer.from(body) });
const content = contentOf('{}');

describe.each([
  ['portable', portableHashes],
  ['Node', nodeHashes],
])('with the %s hashes', (_name, hashes) => {
  it.each(vectors)('matches the vector $name', ({ body, secret, timestamp, nonce, signature }) => {
    const headers = sign(contentOf(body), secret, { timestamp, nonce, hashes });
    expect(headers).toEqual({ 'x-timestamp': timestamp, 'x-nonce': nonce, 'x-signature': signature });
    const verification = verify(contentOf(body), headers, ['another', secret], { nowMs: timestamp * 1000, hashes });
    expect(verification).toEqual({ valid: true, secretIndex: 1, nonce });
  });
});

it('gives each request a new nonce', () => {
  expect(sign(content, 's')['x-nonce']).not.toBe(sign(content, 's')['x-nonce']);
});

it('allows 300 s either way and no more', () => {
  const headers = sign(content, 's', { timestamp: '1000' });
  const valid = [699, 700, 1300, 1301].map((now) => verify(content, headers, ['s'], { nowMs: now * 1000 }).valid);
  expect(valid).toEqual([false, true, true, false]);
});

it('signs alike with both sets of hashes, for any secret and body', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'binary', minLength: 1, maxLength: 200 }), fc.uint8Array(), (secret, body) => {
      const headers = sign(contentOf(body), secret, { hashes: nodeHashes });
      expect(verify(contentOf(body), headers, [secret]).valid).toBe(true);
    }),
  );
});

it('refuses any change to a header, with a reason and without throwing', () => {
  const headers = sign(content, 's');
  const edited = (name) =>
    fc
      .tuple(fc.nat(64), fc.nat(2), fc.oneof(fc.string({ maxLength: 2 }), fc.constantFrom('0', 'a', 'A', '\n', ' ')))
      .map(([at, drop, text]) => headers[name].slice(0, at) + text + headers[name].slice(at + drop));
  const change = fc
    .constantFrom(...Object.keys(headers))
    .chain((name) => fc.tuple(fc.constant(name), fc.oneof(edited(name), fc.anything())))
    .filter(([name, value]) => value !== headers[name]);
  fc.assert(
    fc.property(change, ([name, value]) => {
      expect(verify(content, { ...headers, [name]: value }, ['s'])).toMatchObject({
        valid: false,
        reason: expect.stringMatching(/^X-/),
      });
    }),
    { numRuns: 1000 },
  );
});
