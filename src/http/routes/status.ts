import { z } from 'zod';
import type { SiteConfig } from '../../config/config.ts';
import type { LaneState } from '../../dispatcher/operate/inspect.ts';
import type { Guards } from '../auth.ts';
import { describeTarget } from '../describe-target.ts';
import { ADMIN, refusals } from '../schemas/common.ts';
import { type ProgressAnswer, progressAnswer, type StatusAnswer, statusAnswer } from '../schemas/status.ts';
import type { App, Services } from '../services.ts';
import { siteNamed } from '../sites.ts';
import { readTicket, type Ticket } from '../ticket.ts';

export function statusRoutes(app: App, services: Services, guards: Guards): void {
  const { config, dispatcher } = services;

  app.get('/api/v1/status', {
    schema: {
      summary: "Each target's health and backlog",
      tags: ['Targets'],
      security: ADMIN,
      response: { 200: statusAnswer, ...refusals(401, 503) },
    },
    preValidation: guards.admin,
    async handler() {
      const states = await Promise.all(dispatcher.lanes.map((lane) => dispatcher.inspect(lane)));
      return {
        now: new Date(Math.max(...states.map(({ now }) => now))).toISOString(),
        window_ms: config.windowMs,
        sites: await Promise.all(config.sites.map((site) => describeSite(services, site, states))),
        targets: states.map(describeTarget),
      };
    },
  });

  app.get('/api/v1/progress', {
    schema: {
      summary: 'Whether every target has confirmed a manual purge',
      tags: ['Purges'],
      security: ADMIN,
      querystring: z.object({ ticket: z.string() }),
      response: { 200: progressAnswer, ...refusals(400, 401, 503) },
    },
    preValidation: guards.admin,
    async handler({ query }) {
      const ticket = readTicket(query.ticket);
      const lanes = dispatcher.lanesOf(siteNamed(config.sites, ticket.site));
      const states = await Promise.all(lanes.map((lane) => dispatcher.inspect(lane, ticket.due)));
      const targets = states.map((state) =>
        describeTarget({
          ...state,
          rejected: state.rejected.filter(({ at, due }) => at >= ticket.acceptedAt && due <= ticket.due),
        }),
      );
      const state = progressOf(targets);
      return { state, targets, warnings: state === 'waiting' ? [] : await warningsSince(services, ticket) };
    },
  });
}

function progressOf(targets: ProgressAnswer['targets']): ProgressAnswer['state'] {
  if (targets.some(({ backlog }) => backlog > 0)) return 'waiting';
  if (targets.some(({ rejected }) => rejected.length > 0)) return 'rejected';
  return targets.some(({ dry_run }) => dry_run) ? 'dry_run' : 'confirmed';
}

async function warningsSince({ audit }: Services, { site, acceptedAt }: Ticket): Promise<string[]> {
  const warnings = new Set<string>();
  for await (const entry of audit.entries()) {
    if (Date.parse(entry.at) < acceptedAt) break;
    if (entry.site === site && entry.warning) warnings.add(`${entry.target}: ${entry.warning}`);
  }
  return [...warnings];
}

async function describeSite(
  { dispatcher, pageIndex }: Services,
  site: SiteConfig,
  states: LaneState[],
): Promise<StatusAnswer['sites'][number]> {
  const summary = {
    name: site.name,
    url: site.url ?? null,
    tag_prefix: site.tagPrefix,
    page_cache: await dispatcher.hasPageCache(site),
  };
  if (!site.reportRenders) return { ...summary, page_index: null };
  const tagless = states.filter(({ lane }) => lane.site === site && !lane.target.batchSizes.tags);
  const flushedAt = Math.min(...tagless.map((state) => state.flushedAt));
  const index = await pageIndex.state(site.name);
  const gap = tagless.length > 0 ? pageIndex.gapSince(index, flushedAt) : undefined;
  return {
    ...summary,
    page_index: { urls: index.urls, warning: gap ? `The page index ${gap}, so it may lack some cached pages.` : null },
  };
}
