import { z } from 'zod';
import { type ChangeEvent, collect, collectUnknown, EVENT_TYPES, eventSchema } from '../collector/collect.ts';
import type { SiteConfig } from '../config/config.ts';
import type { Reported } from '../history/history.ts';
import { withPrefix } from '../purge/tags.ts';
import { fromZod } from './refusal.ts';

const compiledSchema = z.compile(eventSchema);

/** The change has its tags as the site's responses carry them. `at` is where it stands in the body, for a refusal. */
export function readEvent(
  site: SiteConfig,
  given: { type: string; about?: unknown },
  at: readonly PropertyKey[],
): Reported {
  const event = EVENT_TYPES.has(given.type) ? parse(given, at) : undefined;
  const change = event ? collect(event) : collectUnknown(given);
  if (site.tagPrefix) change.tags = change.tags?.map((tag) => withPrefix(site.tagPrefix, tag));
  return { change, event, about: given.about };
}

function parse(event: unknown, at: readonly PropertyKey[]): ChangeEvent {
  const parsed = compiledSchema.safeParse(event);
  if (!parsed.success) throw fromZod(parsed.error, at);
  return parsed.data;
}
