import { name } from './values.ts';

/** With one of these as its prefix, one site's tags could be taken for another's. */
const TAG_FAMILY =
  /^(?:site|any|feed|sitemap|template(?:-part)?|post(?:s|-meta)?|term(?:s|-posts)?|authors?|comments|revisions|menu|widget|options?|slugs?|unresolved)$/;

export const tagPrefix = name
  .refine((prefix) => !TAG_FAMILY.test(prefix), 'must not be the name of a family of tags, such as post or site')
  .refine((prefix) => !/^b\d+$/.test(prefix), 'must not be b and a number, which marks a blog of a network');
