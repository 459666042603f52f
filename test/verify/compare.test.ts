import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { comparePages } from '../../src/verify/compare/compare.ts';
import { parsePage } from '../../src/verify/compare/tree.ts';

const NOW = Date.parse('2026-03-02T12:00:00Z');
const HOUR = 3_600_000;

function compare(cached: string, ...renders: string[]) {
  const tree = (html) => parsePage(html, 'text/html');
  return comparePages(tree(cached), renders.map(tree), { cachedAt: NOW - 30 * HOUR, renderedAt: NOW });
}
const card = (name) => `<li class="p-${name}"><a href="/${name}/">Item ${name}</a> <b>Add to cart</b></li>`;
const cards = (names: string) => `<ul>${[...names].map(card).join('')}</ul>`;
const sections = (title, first, second) =>
  `<section><h2>${title}</h2>${cards(first)}</section><section><h2>Related</h2>${cards(second)}</section>`;

describe('noise', () => {
  it.each([
    ['a random id', '<input id="q_65f1">', '<input id="q_77a2">', '<input id="q_90c3">'],
    [
      'a timing',
      '<p>31 queries in 0.41 seconds</p>',
      ...['0.2', '0.3'].map((s) => `<p>12 queries in ${s} seconds</p>`),
    ],
    ['a comment', '<p>a</p><!-- cached 1 -->', '<p>a</p>'],
    ['a nonce of yesterday', '<script>n="0a1b2c3d4e"</script>', '<script>n="9f8e7d6c5b"</script>'],
    ["the render's time", '<p>Made 2026-03-01 06:00:00</p>', '<p>Made 2026-03-02 12:00:00</p>'],
    ['an age', '<p>2 hours ago</p>', '<p>1 day ago</p>'],
    ['an age in two units', '<p>59 minutes ago</p>', '<p>1 hour, 59 minutes ago</p>'],
    ['a clock', '<p>It is 7:00</p>', '<p>It is 13:00</p>'],
    ['an encoded nonce', '<script>d("%220a1b2c3d4e%22")</script>', '<script>d("%229f8e7d6c5b%22")</script>'],
    [
      'a drawn item that is sold out, among items that share a link',
      ...[cards('ab').replace('Add to cart', 'Read more'), cards('cd'), cards('ef')].map((list) =>
        list.replaceAll('</li>', '<a href="/shoes/">Shoes</a></li>'),
      ),
    ],
    ['a shuffled list', cards('abc'), cards('bca'), cards('cab')],
    ['items drawn at random', cards('abc'), cards('def'), cards('ghd')],
    ['a banner that comes and goes', '<p>a</p><aside>Ad</aside>', '<p>a</p>', '<aside>Ad</aside><p>a</p>'],
  ])('%s is no difference', (_name, cached, ...renders) => {
    expect(compare(cached, ...renders).difference).toBeUndefined();
  });
});

describe('a change', () => {
  it.each([
    ['a price', '<p>$10.00</p>', ['<p>$12.00</p>'], '$10.00', '$12.00'],
    ['a link', '<a href="/a">x</a>', ['<a href="/b">x</a>'], '<a href="/a">', '<a href="/b">'],
    ['a new paragraph', '<p>a</p>', ['<p>a</p><p>New</p>'], '(nothing)', 'New'],
    ['a telephone number', '<p>0123456789</p>', ['<p>0987654321</p>'], '0123456789', '0987654321'],
    ['opening hours', '<p>From 9:00</p>', ['<p>From 10:00</p>'], 'From 9:00', 'From 10:00'],
    ['a time of day', '<p>Doors 13:05</p>', ['<p>Doors 19:05</p>'], 'Doors 13:05', 'Doors 19:05'],
    ['a shorter age', '<p>30 days ago</p>', ['<p>14 days ago</p>'], '30 days ago', '14 days ago'],
    [
      'a banner, beside one that comes and goes',
      '<div>Sale</div><p>a</p>',
      ['<p>a</p>', '<aside>Ad</aside><p>a</p>'],
      'Sale',
      '(nothing)',
    ],
    [
      'text in a wrapper with a random id, beside a banner that comes and goes',
      '<div id="a">Old</div>',
      ['<div id="b">New</div>', '<aside>Ad</aside><div id="c">New</div>'],
      'Old',
      'New',
    ],
    [
      'the heading of one of two random lists',
      sections('Friday', 'ab', 'cd'),
      [sections('Sunday', 'ef', 'gh'), sections('Sunday', 'ij', 'kl')],
      'Friday',
      'Sunday',
    ],
    ['the order of a steady list', cards('ab'), [cards('ba'), cards('ba')], 'Item a', 'Item b'],
    [
      'an item of a shuffled list',
      cards('abx'),
      [cards('bca'), cards('cab')],
      'Item x Add to cart',
      'Item c Add to cart',
    ],
    [
      'a word beside noise',
      '<p>Only 3 left, ref a1</p>',
      ['<p>Only 2 left, ref b2</p>', '<p>Only 2 left, ref c3</p>'],
      'Only 3 left, ref a1',
      'Only 2 left, ref b2',
    ],
  ])('to %s is found', (_name, page, renders, cached, rendered) => {
    expect(compare(page, ...renders).difference).toMatchObject({ cached, rendered });
  });

  it('is found among any noise, and noise alone is never one', () => {
    const noise = fc.record({
      id: fc.uuid(),
      order: fc.shuffledSubarray([...'abcdef'], { minLength: 6 }),
      drawn: fc.shuffledSubarray([...'ghijklmnopqrstuv'], { minLength: 4, maxLength: 4 }),
    });
    const page = (price, { id, order, drawn }) =>
      `<main id="m${id}"><nav>${cards(order)}</nav><p>Price ${price}</p><section>${cards(drawn)}</section></main>`;
    fc.assert(
      fc.property(fc.noBias(fc.array(noise, { minLength: 17, maxLength: 17 })), ([first, ...others]) => {
        const renders = others.map((each) => page(12, each));
        expect(compare(page(12, first), ...renders).difference).toBeUndefined();
        expect(compare(page(10, first), ...renders).difference).toMatchObject({ cached: 'Price 10' });
      }),
    );
  });
});

describe('an item that is drawn at random', () => {
  const repriced = (names) => cards(names).replace('Item a', 'Item a for $5');

  it('is compared once renders have drawn it', () => {
    expect(compare(cards('ab'), repriced('ac'), cards('db'))).toMatchObject({
      difference: undefined,
      awaitsDraws: true,
    });
    expect(compare(cards('ab'), repriced('ac'), cards('db'), repriced('ea')).difference).toMatchObject({
      rendered: 'Item a for $5 Add to cart',
    });
  });

  it('is not waited for if it has been seen, or is one of very many', () => {
    expect(compare(cards('ab'), cards('ca'), cards('bd')).awaitsDraws).toBe(false);
    expect(compare(cards('ab'), cards('cd'), cards('ef'), cards('gh')).awaitsDraws).toBe(false);
  });
});

it('finds a change among many random ids, in JSON and in a long text', () => {
  const rows = (price, id) =>
    Array.from({ length: 20 }, (_, n) => ({ id: id + n, price: n === 9 ? price : 'a fair price' }));
  const pages = [rows('a low price', 'x'), rows('a high price', 'y'), rows('a high price', 'z')].map((data) =>
    JSON.stringify(data),
  );
  const [cached, ...renders] = pages.map((json) => parsePage(json, 'application/json'));
  expect(comparePages(cached, renders, { renderedAt: NOW }).difference).toMatchObject({ cached: 'a low price' });
  expect(compare(...pages).difference?.cached).toContain('a low price');
});

it('says how much of a page is random', () => {
  expect(compare(cards('abc'), cards('def'), cards('ghi')).randomShare).toBeGreaterThan(0.9);
  expect(compare('<p>One saying</p>', '<p>Another quote</p>', '<p>Third line</p>').randomShare).toBe(1);
});

it('reads markup of any depth', () => {
  const deep = (text) => `${'<div>'.repeat(20_000)}${text}`;
  expect(compare(deep('old'), deep('new')).difference).toMatchObject({ cached: 'old', rendered: 'new' });
});
