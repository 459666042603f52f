import { expect, test } from 'vitest';
import { inRequests, readList } from '../../src/cli/purge-list.ts';
import { MAX_BODY_BYTES } from '../../src/http/limits.ts';

const read = (text: string) => readList(text, 'list').map(({ kind, value }) => `${kind} ${value}`);

test.each([
  ['# a note\n\n  post:1 term:2, feed # why', ['tags post:1', 'tags term:2', 'tags feed']],
  ['"HTTPS://a.example/a,b#top"', ['urls HTTPS://a.example/a,b#top']],
  ['/café/\n/blog/*', ['urls /café/', 'prefixes /blog/']],
  ['sep=;\n"https://a.example/x";;\n;;\n"post:1",', ['urls https://a.example/x', 'tags post:1']],
])('%j', (text, items) => {
  expect(read(text)).toEqual(items);
});

test.each([
  ['a.example/page', 'is neither a URL'],
  ['https://a.example/x\tA title', 'must hold one URL'],
  ['https://a.example/x,https://a.example/y', 'must hold one URL'],
  ['https://a.example/x,Remarks', 'no other column'],
  ['Site report', 'Site is neither a URL'],
  ['/blog*', 'a prefix must end in /*'],
  ['//a.example/x', 'must be an absolute'],
])('%j is refused with its line', (line, message) => {
  expect(() => read(`post:1\n${line}`)).toThrow(/^list line 2: /);
  expect(() => read(line)).toThrow(message);
});

test('long items are divided by size, in order', () => {
  const items = readList(Array.from({ length: 900 }, (_, n) => `/${n}/${'é'.repeat(600)}`).join('\n'), 'list');
  const requests = inRequests(items);
  expect(requests.flat()).toEqual(items);
  for (const request of requests) {
    expect(Buffer.byteLength(JSON.stringify(request.map(({ value }) => value)))).toBeLessThan(MAX_BODY_BYTES);
  }
});
