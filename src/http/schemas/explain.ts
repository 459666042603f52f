import { z } from 'zod';
import { siteField } from './common.ts';
import { anyEvent } from './plugin.ts';

export const explainBody = z
  .strictObject({ site: siteField, event: anyEvent.optional(), url: z.string().optional() })
  .refine(({ event, url }) => (event === undefined) !== (url === undefined), 'must have either event or url');

export const explainAnswer = z.object({
  site: z.string(),
  known: z.boolean().describe('False for an event of an unknown type, or a URL that the page index lacks'),
  tags: z.array(z.string()),
  urls: z.array(z.string()),
});

export type ExplainAnswer = z.output<typeof explainAnswer>;
