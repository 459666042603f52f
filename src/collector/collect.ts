import { z } from 'zod';
import type { Change } from '../purge/purge.ts';
import { inBlog, SITE_TAG, toTag } from '../purge/tags.ts';
import { authorEvent, authorTags } from './author.ts';
import { commentEvent, commentTags } from './comment.ts';
import { designTags, menuEvent, templateEvent, widgetEvent } from './design.ts';
import { blog, name } from './fields.ts';
import { dataEvent, optionEvent, optionTags } from './option.ts';
import { postEvent, postTags } from './post.ts';
import { revisionEvent, revisionTags } from './revision.ts';
import { termEvent, termTags } from './term.ts';

/** On responses that may have read anything, from any blog, such as those that were sent before they were complete. */
const ANY_TAG = 'any';

/** The events that this version knows. */
export const eventSchema = z.discriminatedUnion('type', [
  postEvent,
  termEvent,
  authorEvent,
  commentEvent,
  revisionEvent,
  menuEvent,
  widgetEvent,
  templateEvent,
  optionEvent,
  dataEvent,
  z.object({ type: z.literal('site'), blog }),
  z.object({
    type: z.literal('purge'),
    tags: z.array(name).default([]),
    urls: z.array(z.string()).default([]),
    global: z.boolean().optional().catch(undefined),
    blog,
  }),
]);

export type ChangeEvent = z.output<typeof eventSchema>;

export const EVENT_TYPES: ReadonlySet<string> = new Set(eventSchema.options.map(({ shape }) => shape.type.value));

/** Tags carry the blog's prefix but not the site's. URLs are as the event gave them, not yet checked. */
export function collect(event: ChangeEvent): Change {
  const tags = scoped(tagsOf(event), event.blog);
  const cause = toTag(causeOf(event));
  return {
    cause: event.blog ? inBlog(event.blog, cause) : cause,
    tags,
    ...('urls' in event && { urls: event.urls }),
    ...('global' in event && event.global && { global: true }),
  };
}

/** What a newer plugin's event needs cannot be known, so its whole site is purged. */
export function collectUnknown(event: { type: string; blog?: unknown }): Change {
  return { cause: toTag(`unknown:${event.type}`), tags: scoped([SITE_TAG], blog.safeParse(event.blog).data) };
}

function scoped(names: string[], blogId: number | undefined): string[] {
  const tags = new Set<string>();
  for (const tagName of names) tags.add(blogId ? inBlog(blogId, toTag(tagName)) : toTag(tagName));
  if (tags.size > 0 && !tags.has(SITE_TAG)) tags.add(ANY_TAG);
  return [...tags];
}

function tagsOf(event: ChangeEvent): string[] {
  switch (event.type) {
    case 'post':
      return postTags(event);
    case 'term':
      return termTags(event);
    case 'author':
      return authorTags(event);
    case 'comment':
      return commentTags(event);
    case 'revision':
      return revisionTags(event);
    case 'menu':
    case 'widget':
    case 'template':
      return designTags(event);
    case 'option':
    case 'data':
      return optionTags(event);
    case 'site':
      return [SITE_TAG];
    case 'purge':
      return event.tags;
  }
}

function causeOf(event: ChangeEvent): string {
  if ('id' in event) return `${event.type}:${event.id}`;
  if ('name' in event) return `${event.type}:${event.name}`;
  if ('key' in event) return `${event.type}:${event.key}`;
  return 'post' in event ? `post:${event.post}:${event.type}s` : event.type;
}
