import { z } from 'zod';
import { blog, changed, id } from './fields.ts';

export const authorEvent = z.object({ type: z.literal('author'), id, blog, changed: changed.optional() });

export function authorTags({ id, changed }: z.output<typeof authorEvent>): string[] {
  // Meta includes roles: an author's archive is a 404 until they belong to the site.
  const addressKept = changed?.every((field) => field === 'name' || field === 'other');
  return addressKept ? [`author:${id}`, 'authors'] : [`author:${id}`, 'authors', 'unresolved'];
}
