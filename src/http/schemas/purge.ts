import { z } from 'zod';
import { PURGE_KINDS } from '../../purge/purge.ts';
import { MAX_PURGE_ITEMS } from '../limits.ts';
import { listOf, siteField } from './common.ts';

const tag = z
  .string()
  .trim()
  .min(1, 'must not be empty')
  .max(1024)
  .regex(/^[^\s,\p{Cc}]*$/u, 'must be one tag, without spaces or commas')
  // For OpenAPI, many of whose readers do not know \p.
  .meta({ pattern: '^[^\\s,]*$' });

export const purgeBody = z
  .strictObject({
    site: siteField,
    tags: listOf(tag, MAX_PURGE_ITEMS).optional(),
    urls: listOf(z.string(), MAX_PURGE_ITEMS).optional(),
    prefixes: listOf(z.string(), MAX_PURGE_ITEMS).optional(),
    global: z.boolean().optional(),
    guess: z.boolean().optional().describe('A person typed these, so also purge what they probably meant'),
  })
  .refine(
    ({ tags, urls, prefixes, global }) => tags?.length || urls?.length || prefixes?.length || global,
    'has nothing to purge: give tags, urls, prefixes or global',
  );

export const purgeAnswer = z.object({
  site: z.string(),
  ticket: z.string().describe('For GET /api/v1/progress'),
  accepted: z.int(),
  dry_run: z.boolean(),
  notes: z.array(z.string()).describe('Where more is purged than was asked'),
});

export const rejectedItem = z.object({
  kind: z.enum(PURGE_KINDS),
  value: z.string(),
  at: z.iso.datetime(),
  status: z.int().nullable(),
  message: z.string(),
});

export type PurgeBody = z.output<typeof purgeBody>;
export type PurgeAnswer = z.output<typeof purgeAnswer>;
