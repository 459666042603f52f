import { z } from 'zod';
import { HEALTH } from '../../dispatcher/operate/inspect.ts';
import { checkCounts } from '../../health/checks.ts';
import { problemSchema } from '../../health/problems.ts';
import { PURGE_KINDS } from '../../purge/purge.ts';
import { rejectedItem } from './purge.ts';

export const targetStatus = z.object({
  site: z.string(),
  name: z.string(),
  type: z.string(),
  dry_run: z.boolean(),
  abilities: z.array(z.enum(PURGE_KINDS)),
  after: z.array(z.string()),
  health: z.enum(HEALTH),
  paused: z.boolean(),
  backlog: z.int().describe('Items that the edge has yet to confirm'),
  oldest_waiting_ms: z.int().nullable(),
  last_confirmed_at: z.iso.datetime().nullable(),
  failure: z
    .object({
      at: z.iso.datetime(),
      status: z.int().nullable(),
      message: z.string(),
      attempts: z.int(),
      retry_at: z.iso.datetime(),
    })
    .nullable(),
  quotas: z.array(z.object({ name: z.string(), limit: z.number(), used: z.number() })),
  rejected: z.array(rejectedItem),
});

export const statusAnswer = z.object({
  now: z.iso.datetime().describe("Redis's clock"),
  window_ms: z.int(),
  problems: z.array(problemSchema).describe('Of all sites, the worst first. Empty when all is well'),
  sites: z.array(
    z.object({
      name: z.string(),
      url: z.string().nullable(),
      tag_prefix: z.string(),
      last_heard_at: z.iso.datetime().nullable().describe('When a report was last accepted'),
      refused_since: z.int().describe("The site's own reports that have been refused since"),
      refused_strangers: z.int().describe('Recent requests with a wrong signature, from senders that no site has had'),
      checks: checkCounts.nullable().describe('In the last 24 hours. Set when VERIFY_PER_HOUR is'),
      warming: z.int().nullable().describe('Pages and purged items that wait to be fetched. Set when WARM is'),
      page_cache: z.boolean().nullable().describe('Whether WordPress has a page cache of its own; null until it says'),
      page_index: z
        .object({ urls: z.int(), warning: z.string().nullable() })
        .nullable()
        .describe('Set when renders are reported'),
    }),
  ),
  targets: z.array(targetStatus),
});

export const progressAnswer = z.object({
  state: z.enum(['waiting', 'confirmed', 'rejected', 'dry_run']),
  targets: z.array(targetStatus).describe("Each counts only the work of the ticket's window and earlier ones"),
  warnings: z.array(z.string()).describe('From batches confirmed since the ticket was given'),
  not_cached: z.array(z.string()).describe('A sentence for each of those batches that the edge says removed nothing'),
  nothing_cached: z.boolean().describe('Whether it says so of all'),
});

export type TargetStatus = z.output<typeof targetStatus>;
export type StatusAnswer = z.output<typeof statusAnswer>;
export type ProgressAnswer = z.output<typeof progressAnswer>;
