import { z } from 'zod';
import { blog, id } from './fields.ts';

/** A post has more or fewer revisions, as after an autosave. Only REST's links show that. */
export const revisionEvent = z.object({ type: z.literal('revision'), post: id, blog });

export function revisionTags({ post }: z.output<typeof revisionEvent>): string[] {
  return [`post:${post}:revisions`, 'revisions'];
}
