// What the plugin sends and is answered. Unknown fields pass, so that a newer plugin works with this sidecar.
import { z } from 'zod';
import { eventSchema } from '../../collector/collect.ts';
import { problemSchema } from '../../health/problems.ts';
import { lenient, webAddress } from '../../history/about.ts';
import { MAX_EVENTS, MAX_RENDERS, MAX_TAGS_PER_RENDER } from '../limits.ts';
import { listOf } from './common.ts';

const sender = z.object({
  prefix: z.string().max(200).optional().describe("The plugin's tag prefix, which must be the site's"),
  renders_missed: z.boolean().optional().describe('Some cacheable renders went unreported'),
});

export type PluginRequest = z.output<typeof sender>;

const eventsOf = <Event extends z.ZodType>(event: Event) =>
  sender.extend({
    events: listOf(event, MAX_EVENTS),
    bulk: z.boolean().optional().describe("Import-like work, which an editor's purges overtake"),
    page_cache: z.boolean().optional().describe('Whether WordPress has a page cache of its own'),
    site: lenient(
      z.object({
        home: webAddress.describe('Its public address'),
        settings_url: lenient(webAddress).describe("The plugin's page"),
        ignored: lenient(
          z.array(z.object({ name: z.string().max(200), key: z.string().max(200).optional() })).max(200),
        ),
      }),
    ).describe('What WordPress says of itself. The answer then has `problems`'),
  });

/** Any event with a type is taken; those of a known type are then checked one by one. */
export const anyEvent = z.looseObject({ type: z.string().min(1).max(100) });
export const eventsBody = z.compile(eventsOf(anyEvent));
export const documentedEventsBody = eventsOf(
  z.union([eventSchema, anyEvent.describe('Of an unknown type: purges its site')]),
);

const milliseconds = z.number().nonnegative();

export const rendersBody = sender.extend({
  renders: listOf(
    z.object({
      url: z.string().describe('As it was requested'),
      tags: listOf(z.string().regex(/^[a-z0-9_:-]{1,256}$/, 'must be a tag'), MAX_TAGS_PER_RENDER),
      duration_ms: milliseconds,
      age_ms: milliseconds.optional().describe('From the end of the render to this report'),
      by_sidecar: z
        .boolean()
        .optional()
        .describe('The sidecar asked for it, so it does not show that the page is wanted'),
    }),
    MAX_RENDERS,
  ),
});

export const pluginAnswer = z.object({
  accepted: z.int(),
  ignored: z.array(z.object({ field: z.string(), reason: z.string() })).describe('What could not be taken as given'),
  report_renders: z.boolean().describe('Whether the plugin should report renders'),
  problems: z.array(problemSchema).optional(),
});

export type PluginAnswer = z.output<typeof pluginAnswer>;
