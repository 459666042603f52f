import { z } from 'zod';
import { blog, id, name } from './fields.ts';

export const menuEvent = z.object({ type: z.literal('menu'), id, blog });
export const widgetEvent = z.object({ type: z.literal('widget'), id: z.union([name, id]), blog });
export const templateEvent = z.object({ type: z.literal('template'), name, part: z.boolean().optional(), blog });

export function designTags(event: z.output<typeof menuEvent | typeof widgetEvent | typeof templateEvent>): string[] {
  if (event.type !== 'template') return [`${event.type}:${event.id}`];
  const [template, part] = [`template:${event.name}`, `template-part:${event.name}`];
  if (event.part === undefined) return [template, part];
  return [event.part ? part : template];
}
