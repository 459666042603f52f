import { z } from 'zod';

/** The first four are what a check can find, and the last four what warming can come to. `uncached` is both. */
export const VERDICTS = ['fresh', 'stale', 'unjudged', 'uncached', 'warmed', 'already_warm', 'failed'] as const;

export const findingSchema = z.object({
  url: z.string(),
  verdict: z.enum(VERDICTS),
  reason: z.string().optional().describe("A stale page's likely cause, or why nothing could be said or done"),
  age_ms: z.number().optional().describe("Of a stale page's cached copy, where that is known"),
  difference: z.object({ cached: z.string(), rendered: z.string() }).optional().describe('The first one'),
});

/** What came of fetching one page. */
export type Finding = z.output<typeof findingSchema>;
