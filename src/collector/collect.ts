import { z } from 'zod';
import type { Change } from '../purge/purge.ts';
import { inBlog, SITE_TAG, toTag } from '../purge/tags.ts';

const id = z.union([z.number(), z.string().regex(/^\d+$/).transform(Number)]).pipe(z.int().positive());
const name = z.string().min(1).max(1000);
const blog = id.optional();

/** The events that this version knows. */
export const eventSchema = z.discriminatedUnion('type', [
  z.object({ type: z.enum(['post', 'term', 'author', 'menu']), id, blog }),
  z.object({ type: z.literal('widget'), id: z.union([name, id]), blog }),
  z.object({ type: z.literal('template'), name, blog }),
  z.object({ type: z.literal('option'), key: name, blog }),
  z.object({ type: z.literal('purge'), tags: z.array(name).default([]), urls: z.array(z.string()).default([]), blog }),
]);

export type ChangeEvent = z.output<typeof eventSchema>;

export const EVENT_TYPES: ReadonlySet<string> = new Set([
  'post',
  'term',
  'author',
  'menu',
  'widget',
  'template',
  'option',
  'purge',
]);

/** Tags carry the blog's prefix but not the site's. URLs are as the event gave them, not yet checked. */
export function collect(event: ChangeEvent): Change {
  const scoped = (tag: string): string => (event.blog ? inBlog(event.blog, toTag(tag)) : toTag(tag));
  if (event.type === 'purge') return { cause: 'purge', tags: event.tags.map(scoped), urls: event.urls };
  const subject = 'id' in event ? event.id : 'name' in event ? event.name : event.key;
  const tag = scoped(`${event.type}:${subject}`);
  return { cause: tag, tags: [tag] };
}

/** What a newer plugin's event needs cannot be known, so its whole site is purged. */
export function collectUnknown(event: { type: string; blog?: unknown }): Change {
  const blogId = blog.safeParse(event.blog).data;
  return { cause: toTag(`unknown:${event.type}`), tags: [blogId ? inBlog(blogId, SITE_TAG) : SITE_TAG] };
}
