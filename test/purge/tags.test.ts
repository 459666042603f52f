import fc from 'fast-check';
import { expect, it } from 'vitest';
import { toTag } from '../../src/purge/tags.ts';

const anyName = fc.string({ unit: 'binary', maxLength: 300, size: 'max' });

it.each([
  ['post:12', 'post:12'],
  ['Option:WPLANG', 'option:wplang'],
  ['a.b c', 'a_2eb_20c'],
  ['É', '_c3_89'],
])('maps %s to %s', (name, tag) => expect(toTag(name)).toBe(tag));

it('maps any name into the alphabet and the length, and leaves a tag as it is', () => {
  fc.assert(
    fc.property(anyName, (name) => {
      const tag = toTag(name);
      expect(tag).toMatch(/^[a-z0-9_:-]{0,128}$/);
      expect(toTag(tag)).toBe(tag);
    }),
  );
});

it('keeps long names apart', () => {
  fc.assert(fc.property(anyName, (name) => toTag(`${name}1`) !== toTag(`${name}2`)));
});
