import { z } from 'zod';
import { rankedCause } from '../../history/ranking.ts';

export const causesAnswer = z.object({
  sites: z.array(
    z.object({
      name: z.string(),
      settings_url: z.string().nullable().describe("The plugin's page, where a cause can be ignored"),
      causes: z.array(rankedCause).describe('The worst first'),
    }),
  ),
});

export type CausesAnswer = z.output<typeof causesAnswer>;
