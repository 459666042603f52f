// The plugin names what a response read, and the collector names what an event purges. Both run cases.json.
import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { collect, eventSchema } from '../../src/collector/collect.ts';
import { toTag } from '../../src/purge/tags.ts';
import cases from './cases.json' with { type: 'json' };

const script = new URL('plugin-side.php', import.meta.url).pathname;
const plugin = (question, inputs) =>
  JSON.parse(execFileSync('php', [script, question], { input: JSON.stringify(inputs), encoding: 'utf8' }));
const purges = (event) => collect(eventSchema.parse(event)).tags;

/** The table gives only what differs from this post, or this term. */
function inFull(facts) {
  if (facts.type === 'term') return { id: 5, taxonomy: 'category', term_taxonomy_id: 50, ...facts };
  if (facts.type) return facts;
  const state = (side) => (side === null ? null : { date: '2020-03-01', author: 7, parent: 0, terms: [30], ...side });
  return { type: 'post', id: 12, post_type: 'post', ...facts, before: state(facts.before), after: state(facts.after) };
}

const events = Object.entries(cases.events).map(([name, facts]) => ({ name, event: inFull(facts) }));
const chains = plugin(
  'chain',
  cases.reads.map(({ read }) => read),
);
const reads = cases.reads.map((row, index) => ({ ...row, chain: chains[index] }));

describe('names', () => {
  it('map to the same tags in both languages', () => {
    const [names, tags] = [Object.keys(cases.names), Object.values(cases.names)];
    expect(plugin('tag', names)).toEqual(tags);
    expect(names.map(toTag)).toEqual(tags);
  });

  it('do so for any text, however long', () => {
    const names = fc.sample(fc.string({ unit: 'grapheme', maxLength: 60, size: 'max' }), 500);
    expect(plugin('tag', names)).toEqual(names.map(toTag));
  });
});

describe.each(reads)('a page that read $read', ({ chain, purgedBy }) => {
  const purging = events.filter(({ event }) => purges(event).includes(chain[0]));

  it('is purged by exactly the events that change it', () => {
    expect(purging.map(({ name }) => name)).toEqual(purgedBy);
  });

  it('is still purged once its tag is folded', () => {
    // Nothing folded can stand for a post or term that no page has read.
    const ofSomethingNew = ({ changed, unread }) =>
      (unread || changed?.includes('created')) && /^(post|term):/.test(chain[0]);
    for (const { event } of purging.filter(({ event }) => !ofSomethingNew(event))) {
      expect(purges(event)).toEqual(expect.arrayContaining([...chain, 'any']));
    }
  });

  it('is purged by the shortest form of those events too', () => {
    // A post's neighbour is purged for its links to other posts, which bring the umbrella with them.
    const umbrellas = plugin('umbrellas', chain[0] === 'post:11' ? ['posts:post:adjacent', ...chain.slice(1)] : chain);
    for (const { event } of purging) {
      const { type, id, name, key, post } = event;
      const shortest = purges({ type, id, name, key, post });
      chain.forEach((tag, level) => {
        expect([tag, ...umbrellas[level]].filter((carried) => shortest.includes(carried))).not.toEqual([]);
      });
    }
  });
});

it('has a case for every kind of tag that the plugin can emit', () => {
  const covered = new Set([...cases.reads.map(({ read }) => read[0]), 'posts', 'umbrellas']);
  expect([...covered].sort()).toEqual(plugin('vocabulary', [0])[0].sort());
});

it('folds any set of tags into any budget without dropping one', () => {
  const type = fc.constantFrom('post', 'page', 'any');
  const id = fc.integer({ min: 1, max: 300 });
  const read = fc.oneof(
    fc.tuple(fc.constantFrom('post', 'postLink'), id, type),
    fc.tuple(fc.constantFrom('term', 'termCount'), id, fc.constantFrom('category', 'nav_menu')),
    fc.tuple(fc.constantFrom('author', 'comments', 'termPosts'), id),
  );
  const byTag = new Map(plugin('chain', fc.sample(read, 400)).map((chain) => [chain[0], [...chain, 'any']]));
  const pool = [...byTag.values()];
  const samples = fc.sample(fc.record({ chains: fc.subarray(pool), max: fc.integer({ min: 1, max: 60 }) }), 100);
  plugin('fold', samples).forEach((tags, index) => {
    const { chains, max } = samples[index];
    expect(tags.length).toBeLessThanOrEqual(max);
    expect(chains.filter((chain: string[]) => !chain.some((tag) => tags.includes(tag)))).toEqual([]);
  });
});
