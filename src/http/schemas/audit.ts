import { z } from 'zod';
import { auditEntrySchema, OUTCOMES } from '../../audit/entry.ts';
import { describedChange } from '../../history/stories.ts';

const text = z.string().trim().max(4096).optional();

export const auditQuery = z.strictObject({
  tag: text.describe('With or without the prefix of its site or blog'),
  url: text.describe('A URL or a path. Also finds the prefixes that cover it, and the edits to its post'),
  post: z.coerce.number().int().positive().optional().describe("What this post's changes caused"),
  q: text.describe('Text anywhere in the titles, names, items, causes or answer'),
  site: text,
  target: text,
  outcome: z.enum(OUTCOMES).optional(),
  limit: z.coerce.number().int().min(1).max(1000).default(100),
  before: z
    .string()
    .regex(/^\d{1,15}-\d{1,15}$/, "must be an earlier answer's `next`")
    .optional(),
});

export const auditAnswer = z.object({
  purges: z
    .array(
      auditEntrySchema.extend({
        changes: z.array(describedChange).describe('Its causes in words, the most telling first'),
      }),
    )
    .describe('Newest first. The first page also has the batches that are not confirmed yet'),
  meanings: z.record(z.string(), z.record(z.string(), z.string())).describe('By site and tag: which pages carry it'),
  next: z.string().nullable().describe('Pass it as `before` for older entries'),
});

export type AuditAnswer = z.output<typeof auditAnswer>;
