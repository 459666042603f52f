import { z } from 'zod';
import { blog, changed, id } from './fields.ts';

export const authorEvent = z.object({ type: z.literal('author'), id, blog, changed: changed.optional() });

export function authorTags({ id, changed }: z.output<typeof authorEvent>): string[] {
  return changed ? [`author:${id}`, 'authors'] : [`author:${id}`, 'authors', 'unresolved'];
}
