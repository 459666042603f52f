import { name } from './values.ts';

/** With one of these as its prefix, one site's tags could be taken for another's. */
export const TAG_FAMILIES = [
  'site',
  'template',
  'post',
  'term',
  'author',
  'menu',
  'widget',
  'option',
  'feed',
  'sitemap',
];

export const tagPrefix = name
  .refine((prefix) => !TAG_FAMILIES.includes(prefix), 'must not be the name of a family of tags, such as post or site')
  .refine((prefix) => !/^b\d+$/.test(prefix), 'must not be b and a number, which marks a blog of a network');
