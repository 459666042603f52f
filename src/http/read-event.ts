import { z } from 'zod';
import { collect, collectUnknown, EVENT_TYPES, eventSchema } from '../collector/collect.ts';
import type { SiteConfig } from '../config/config.ts';
import type { Change } from '../purge/purge.ts';
import { withPrefix } from '../purge/tags.ts';
import { fromZod } from './refusal.ts';

const compiledSchema = z.compile(eventSchema);

/** An event's tags as the site's responses carry them. `at` is where it stands in the body, for a refusal. */
export function readEvent(site: SiteConfig, event: { type: string }, at: readonly PropertyKey[]): Change {
  const change = EVENT_TYPES.has(event.type) ? collectKnown(event, at) : collectUnknown(event);
  return site.tagPrefix ? { ...change, tags: change.tags?.map((tag) => withPrefix(site.tagPrefix, tag)) } : change;
}

function collectKnown(event: unknown, at: readonly PropertyKey[]): Change {
  const parsed = compiledSchema.safeParse(event);
  if (!parsed.success) throw fromZod(parsed.error, at);
  return collect(parsed.data);
}
