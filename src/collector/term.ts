import { z } from 'zod';
import { blog, changed, id, name } from './fields.ts';

export const termEvent = z.object({
  type: z.literal('term'),
  id,
  blog,
  taxonomy: name.optional(),
  term_taxonomy_id: id.optional(),
  changed: changed.optional(),
});

export function termTags({ id, taxonomy, term_taxonomy_id, changed }: z.output<typeof termEvent>): string[] {
  if (!taxonomy || !term_taxonomy_id || !changed) return [`term:${id}`, 'terms', 'unresolved', 'sitemap'];
  const tags = ['terms:any'];
  for (const field of changed) {
    // Every new post changes a count, which few of the pages that name the term show.
    if (field === 'count') tags.push(`term-posts:${term_taxonomy_id}`, `terms:${taxonomy}:count`);
    else if (field === 'used') tags.push(`terms:${taxonomy}:used`);
    else if (field === 'created') tags.push(`term:${id}`, `terms:${taxonomy}:all`);
    else tags.push(`term:${id}`, `terms:${taxonomy}`);
  }
  return tags;
}
