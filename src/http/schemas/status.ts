import { z } from 'zod';
import { HEALTH } from '../../dispatcher/operate/inspect.ts';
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
  sites: z.array(
    z.object({
      name: z.string(),
      url: z.string().nullable(),
      tag_prefix: z.string(),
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
});

export type TargetStatus = z.output<typeof targetStatus>;
export type StatusAnswer = z.output<typeof statusAnswer>;
export type ProgressAnswer = z.output<typeof progressAnswer>;
