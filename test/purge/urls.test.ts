import fc from 'fast-check';
import { expect, it } from 'vitest';
import {
  coveringPrefixes,
  InvalidUrl,
  normalisePrefix,
  normaliseRequestedUrl,
  normaliseUrl,
} from '../../src/purge/urls.ts';

it.each([
  [' HTTPS://Example.COM:443 ', 'https://example.com/'],
  ['http://example.com:8080?x=1#top', 'http://example.com:8080/?x=1'],
  ['https://münchen.example/café ☕', 'https://xn--mnchen-3ya.example/caf%C3%A9%20%E2%98%95'],
  ['https://example.com/caf%c3%a9/../A\\b?', 'https://example.com/caf%c3%a9/../A\\b?'],
  ['http://[::1]:81/a', 'http://[::1]:81/a'],
])('spells %s as %s', (input, url) => expect(normaliseUrl(input)).toBe(url));

it('keeps the raw characters of a URL that was requested with them', () => {
  expect(normaliseRequestedUrl('https://EXAMPLE.com/café/caf%c3%a9 x')).toBe('https://example.com/café/caf%c3%a9%20x');
});

it.each([
  ['example.com/a', /absolute/],
  ['javascript://example.com/', /absolute/],
  ['https://user:pass@example.com/', /user name/],
  ['https://example.com\\@evil.example/', /host/],
  ['https://exa mple.com/', /host/],
  ['https://example.com /', /host/],
  ['https://example.com/a\nb', /control/],
  ['https://example.com/\ud800', /control/],
  [`https://example.com/${'é'.repeat(700)}`, /at most 4096/],
])('refuses %j', (input, reason) => expect(() => normaliseUrl(input)).toThrow(reason));

it('covers on path boundaries', () => {
  expect(normalisePrefix('https://example.com/blog//')).toBe('https://example.com/blog');
  expect(coveringPrefixes('https://example.com/blog/x/?a=/b')).toEqual(
    ['', '/blog', '/blog/x'].map((path) => `https://example.com${path}`),
  );
});

const piece = fc.oneof(
  fc.constantFrom(...'/?#\\@:%. *[]', 'example.com', '%2e', '80'),
  fc.string({ unit: 'binary', maxLength: 3 }),
);
const urlish = fc
  .tuple(fc.constantFrom('https://example.com/', 'http://', 'HTTP://a', ''), fc.array(piece))
  .map(([start, pieces]) => start + pieces.join(''));

it.each([normaliseUrl, normalisePrefix])(
  'refuses text or makes it safe for a request line, on the host a browser would use',
  (normalise) => {
    fc.assert(
      fc.property(urlish, (input) => {
        let url = '';
        try {
          url = normalise(input);
        } catch (error) {
          expect(error).toBeInstanceOf(InvalidUrl);
          return;
        }
        expect(url).toMatch(/^https?:\/\/[!-"$-~]+$/);
        expect(normalise(url)).toBe(url);
        expect(new URL(url).origin).toBe(new URL(input.trim()).origin);
        if (normalise === normalisePrefix) expect(coveringPrefixes(`${url}/x`)).toContain(url);
      }),
      { numRuns: 2000 },
    );
  },
);
