import { expect, it } from 'vitest';
import { readQuery } from '../../src/dashboard/assets/lib/query.js';

it.each([
  ...['12', ' 12 ', '#12', 'post:12', 'Post 12'].map((typed) => [typed, { post: '12' }]),
  ['https://example.com/wp-admin/post.php?post=12&action=edit', { post: '12' }],
  ['https://example.com/?p=12', { post: '12' }],
  ['https://example.com/?step=12', { url: 'https://example.com/?step=12' }],
  ['term:7', { tag: 'term:7' }],
  ['b2:post:7', { tag: 'b2:post:7' }],
  ['/about/', { url: '/about/' }],
  ...['feed', 'option:', 'https://', '0'].map((typed) => [typed, { q: typed }]),
  ['  ', {}],
])('reads "%s" as %o', (typed, query) => {
  expect(readQuery(typed)).toEqual(query);
});
