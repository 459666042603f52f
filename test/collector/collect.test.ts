import { describe, expect, it } from 'vitest';
import { collect, collectUnknown, eventSchema } from '../../src/collector/collect.ts';

const change = (event) => collect(eventSchema.parse(event));
const state = { date: '2024-03-01 09:00:00', author: 7, parent: 0, terms: [30] };
const post = (facts) => ({ type: 'post', id: 12, post_type: 'post', before: state, after: state, ...facts });

describe('the shortest event', () => {
  it.each([
    [{ type: 'post', id: '12' }, 'post:12 posts unresolved feed sitemap any'],
    [{ type: 'term', id: 5 }, 'term:5 terms unresolved sitemap any'],
    [{ type: 'author', id: 7 }, 'author:7 authors unresolved any'],
    [{ type: 'menu', id: 3 }, 'menu:3 any'],
    [{ type: 'widget', id: 2 }, 'widget:2 any'],
    [{ type: 'template', name: 'single' }, 'template:single template-part:single any'],
    [{ type: 'option', key: 'blogname' }, 'option:blogname options any'],
    [{ type: 'site' }, 'site'],
  ])('%j purges %s', (event, tags) => {
    expect(change(event).tags.join(' ')).toBe(tags);
  });
});

describe('a post', () => {
  it('with only some of its facts is taken as the shortest event', () => {
    expect(change(post({ changed: ['title'], before: undefined })).tags).toContain('posts');
  });

  it('with a field that this version does not know purges the pages that show it', () => {
    expect(change(post({ changed: ['constructor'] })).tags).toEqual(['post:12', 'posts:any', 'posts:post', 'any']);
  });

  it('costs one tag of its own when it is new, or is given by id alone', () => {
    const distinct = (event) => new Set(Array.from({ length: 1000 }, (_, i) => change(event(i + 1)).tags).flat()).size;
    expect(distinct((id) => post({ id, before: null, changed: ['created'] }))).toBe(1014);
    expect(distinct((id) => ({ type: 'post', id }))).toBe(1005);
  });

  it('passes on the URLs of its files', () => {
    const urls = ['https://example.com/a.png'];
    expect(change(post({ changed: ['file'], urls })).urls).toEqual(urls);
  });

  it.each([{ id: 0 }, { id: '1e3' }, { changed: 'title' }, { after: { ...state, date: 'March' } }])(
    'with %j is malformed',
    (facts) => {
      expect(eventSchema.safeParse(post(facts)).success).toBe(false);
    },
  );
});

describe('on a network', () => {
  it('only the tag of pages with unknown reads is shared between blogs', () => {
    expect(change({ type: 'menu', id: 3, blog: '2' })).toEqual({ cause: 'b2:menu:3', tags: ['b2:menu:3', 'any'] });
  });

  it('an unknown event purges its own blog', () => {
    expect(collectUnknown({ type: 'Later', blog: 2 })).toEqual({ cause: 'unknown:later', tags: ['b2:site', 'any'] });
  });
});
