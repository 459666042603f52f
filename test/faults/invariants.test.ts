import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { badAnswers, busiestSpan, reusedKeys, tooSoon, uncovered } from './support/invariants.ts';
import { seededRandom } from './support/random.ts';

const purge = (at, ...tags) => ({ at, tags, global: false });
const everything = (at) => ({ at, tags: [], global: true });
const requestsAt = (...times) => times.map((at) => ({ at }));

describe('an edit', () => {
  const edit = { tag: 'post:1', at: 100 };

  it('is covered by a later purge of its tag', () => {
    expect(uncovered([edit], [purge(101, 'post:2', 'post:1'), purge(50, 'post:1')])).toEqual([]);
  });

  it.each([
    ['no purge', []],
    ['an earlier purge', [purge(99, 'post:1')]],
    ['a purge at the same moment', [purge(100, 'post:1')]],
    ['a purge of another tag', [purge(200, 'post:10')]],
    ['a stray broad purge', [purge(200, 'site'), everything(200)]],
  ])('is not covered by %s', (_, purges) => {
    expect(uncovered([edit], purges)).toEqual([edit]);
  });

  it('needs a purge of its own when it repeats one that was purged', () => {
    const again = { ...edit, at: 300 };
    expect(uncovered([edit, again], [purge(200, 'post:1')])).toEqual([again]);
  });

  it('is covered by a later broad purge where those are asked for', () => {
    const left = (only) => uncovered([edit], [only], { broadCounts: true }).length;
    expect([purge(101, 'site'), everything(101), purge(99, 'site'), everything(99)].map(left)).toEqual([0, 0, 1, 1]);
  });
});

it('finds a burst that straddles two fixed windows', () => {
  expect(busiestSpan(requestsAt(0, 900, 950, 1000, 1050, 2000), 1000)).toBe(4);
});

it('finds the busiest span that trying every start finds', () => {
  fc.assert(
    fc.property(fc.array(fc.nat(200)), fc.integer({ min: 1, max: 50 }), (times, span) => {
      const counts = times.map((start) => times.filter((time) => time >= start && time < start + span).length);
      expect(busiestSpan(requestsAt(...times), span)).toBe(Math.max(0, ...counts));
    }),
  );
});

it('finds a request inside the gap', () => {
  expect(tooSoon(requestsAt(0, 100, 199, 400), 100)).toEqual([{ at: 199 }]);
});

it('tells a retry from a key that is used for other items', () => {
  const sent = (key, tag) => ({ key, ...purge(1, tag) });
  expect(reusedKeys([sent('a', 'x'), sent('a', 'x'), sent('b', 'x'), sent('b', 'y')])).toEqual(['b']);
});

it('allows a webhook a prompt 202, 503 or broken connection, and nothing else', () => {
  expect(badAnswers([{ status: 202, ms: 5 }, { status: 503, ms: 1600 }, { ms: 1 }])).toEqual([]);
  expect(badAnswers([{ status: 500, ms: 5 }, { status: 202, ms: 6000 }, { ms: 30_000 }])).toHaveLength(3);
});

it('makes the same choices for the same seed, and deals every card in each round', () => {
  const deal = (seed) => Array.from({ length: 12 }, seededRandom(seed, 'cards').deck([1, 2, 3, 4, 5, 6]));
  expect(deal(1)).toEqual(deal(1));
  expect(deal(1)).not.toEqual(deal(2));
  expect(deal(1).slice(6).sort()).toEqual([1, 2, 3, 4, 5, 6]);
});
