import fc from 'fast-check';
import { expect, test } from 'vitest';
import { scopesOfEntry, scopesOfPurge } from '../../edge-worker/src/record/scopes.ts';
import { normalisePrefix, normaliseUrl } from '../../src/purge/urls.ts';

const piece = fc.constantFrom('a', 'B', 'é', '日', 'a b', '%', '%2F', '%3f', '%25', '~', '+', '"', '|', 'x'.repeat(90));
const segments = fc.array(fc.string({ unit: piece, maxLength: 4 }), { maxLength: 6 });
const urlOf = (path) => `https://example.com/${path.join('/')}`;
const covers = (purge, url) => scopesOfPurge(purge).some((scope) => scopesOfEntry(new URL(url), []).includes(scope));

test('a prefix covers every URL under it, however long or oddly spelt', () => {
  fc.assert(
    fc.property(segments, segments, (prefix, rest) => {
      expect(covers({ prefixes: [normalisePrefix(urlOf(prefix))] }, `${urlOf([...prefix, ...rest])}?a`)).toBe(true);
    }),
    { numRuns: 2000 },
  );
});

test('a URL covers itself as a browser requests it, with escapes in either case', () => {
  fc.assert(
    fc.property(segments, segments, (path, query) => {
      const url = `${urlOf(path)}?${query.join('&')}z`;
      const lowered = new URL(url).href.replace(/%[0-9A-F]{2}/g, (escaped) => escaped.toLowerCase());
      expect([url, lowered].map((visited) => covers({ urls: [normaliseUrl(url)] }, visited))).toEqual([true, true]);
    }),
    { numRuns: 2000 },
  );
});
