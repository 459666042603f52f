import { z } from 'zod';
import { blog, id } from './fields.ts';

/** The approved comments of a post have changed. A change to their number is the post's own event. */
export const commentEvent = z.object({ type: z.literal('comment'), post: id.optional(), blog });

export function commentTags({ post }: z.output<typeof commentEvent>): string[] {
  return post ? [`post:${post}:comments`, 'comments'] : ['comments', 'posts'];
}
