import { z } from 'zod';
import { originUrl } from '../../config/schema/values.ts';
import { pageReport } from '../../pages/explain.ts';
import { siteField } from './common.ts';
import { anyEvent } from './plugin.ts';

export const explainBody = z
  .strictObject({
    site: siteField,
    event: anyEvent.optional(),
    url: z.string().optional(),
    fetch: z.boolean().optional().describe('Ask the edge and WordPress for the page, and report on it'),
    origin: originUrl.optional().describe('In place of ORIGIN_URL'),
  })
  .refine(({ event, url }) => (event === undefined) !== (url === undefined), 'must have either event or url');

export const explainAnswer = z.object({
  site: z.string(),
  known: z.boolean().describe('False for an event of an unknown type, or a URL that the page index lacks'),
  tags: z.array(z.string()),
  urls: z.array(z.string()),
  page: pageReport.optional().describe('Set when the page was fetched'),
});

export type ExplainAnswer = z.output<typeof explainAnswer>;
