import { expect, it } from 'vitest';
import { Ownership } from '../../src/purge/ownership.ts';
import { spellingsOf } from '../../src/purge/urls.ts';

const main = { name: 'main', url: 'https://example.com', aliases: [] };
const shop = { name: 'shop', url: 'https://example.com/shop', aliases: ['https://example.com/caf%C3%A9'] };
const ownership = new Ownership([main, shop]);

it.each([
  ...['/shop', '/%73hop/a', '//shop', '/%2573hop', '/SHOP/', '/./shop', '/a/../shop', '/a/%2E%2e/shop', '/%2Fshop'],
  ...['/\\shop', '/shop%2Fa', '/shop%3Fa', '/caf%c3%a9/a', '/café'],
])("takes %s for the neighbour's", (path) => {
  expect(ownership.ownerOf(`https://example.com${path}`)).toBe('shop');
});

it.each(['/', '/shopping', '/shop/..', '/shop%2F..%2Fa', '/a/shop', '/%', '/%ff', '/?/shop'])(
  "takes %s for the main site's",
  (path) => expect(ownership.ownerOf(`https://example.com${path}`)).toBe('main'),
);

it.each(['//', '/.', '/a/..', '/%2F'])('sees that the prefix %s takes in the neighbour', (path) => {
  expect(ownership.reachesOthers(main, `https://example.com${path}`)).toBe(true);
});

it('spells non-ASCII escapes as WordPress and as browsers do, and leaves the others', () => {
  expect(spellingsOf('https://example.com/%C3%A9%2f?q=%c3%a9').map((url) => url.slice(20))).toEqual([
    '%C3%A9%2f?q=%c3%a9',
    '%C3%A9%2f?q=%C3%A9',
    '%c3%a9%2f?q=%c3%a9',
    '%c3%a9%2f?q=%C3%A9',
  ]);
});
