import { z } from 'zod';
import { blog, name } from './fields.ts';

/** The sets of options, in the plugin's ledger, that hold this one. A page has a tag for the set that it read. */
const profiles = z.array(name).optional();

export const optionEvent = z.object({ type: z.literal('option'), key: name, profiles, blog });

/** Any other named value that pages read, such as a plugin's table. */
export const dataEvent = z.object({ type: z.literal('data'), name, profiles, blog });

export function optionTags(event: z.output<typeof optionEvent | typeof dataEvent>): string[] {
  const readers = event.profiles?.map((profile) => `options:${profile}`) ?? ['options'];
  return event.type === 'option' ? [`option:${event.key}`, ...readers] : readers;
}
