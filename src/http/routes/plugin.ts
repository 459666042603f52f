import type { FastifyRequest } from 'fastify';
import { validatorCompiler } from 'fastify-type-provider-zod';
import { EVENT_TYPES } from '../../collector/collect.ts';
import type { SiteConfig } from '../../config/config.ts';
import { type Render, recordRenders } from '../../dispatcher/renders.ts';
import type { Change } from '../../purge/purge.ts';
import { InvalidUrl } from '../../purge/urls.ts';
import type { Guards } from '../auth.ts';
import { BULK_ABOVE } from '../limits.ts';
import { readEvent } from '../read-event.ts';
import { badField } from '../refusal.ts';
import { refusals, SIGNED } from '../schemas/common.ts';
import {
  documentedEventsBody,
  eventsBody,
  type PluginAnswer,
  type PluginRequest,
  pluginAnswer,
  rendersBody,
} from '../schemas/plugin.ts';
import type { App, Services } from '../services.ts';
import { ownUrl } from '../sites.ts';

type Ignored = PluginAnswer['ignored'];

const IGNORED_LISTED = 20;
const response = { 202: pluginAnswer, ...refusals(400, 401, 409, 413, 503) };

/** With another prefix every purge would miss, so the plugin must keep its work until that is mended. */
function senderOf({ signer }: FastifyRequest, { prefix }: PluginRequest): { site: SiteConfig; nonce: string } {
  if (!signer) throw new Error('The route lacks its guard');
  const { tagPrefix } = signer.site;
  if (prefix !== undefined && prefix !== tagPrefix) {
    throw badField(
      'prefix',
      `is "${prefix}" in WordPress (PURGE_SIDECAR_TAG_PREFIX) but "${tagPrefix}" in the sidecar (TAG_PREFIX or tag_prefix); make them the same`,
    );
  }
  return signer;
}

function answer(site: SiteConfig, accepted: number, ignored: Ignored): PluginAnswer {
  return { accepted, ignored: ignored.slice(0, IGNORED_LISTED), report_renders: site.reportRenders };
}

export function pluginRoutes(app: App, services: Services, guards: Guards): void {
  const { dispatcher, pageIndex, ownership, audit } = services;

  /** One bad URL must not jam the outbox that holds it, so it is left out and listed. */
  function usableUrl(site: SiteConfig, input: string, field: string, ignored: Ignored): string[] {
    try {
      return [ownUrl(ownership, site, input)];
    } catch (error) {
      if (!(error instanceof InvalidUrl)) throw error;
      ignored.push({ field, reason: `The URL ${input.slice(0, 200)} ${error.message}, so it is left out.` });
      return [];
    }
  }

  async function noteMissedRenders(site: SiteConfig, { renders_missed }: PluginRequest): Promise<void> {
    if (renders_missed && site.reportRenders) await pageIndex.markGap(site.name, 'missed some renders');
  }

  app.post('/api/v1/events', {
    schema: { summary: 'Report changes', tags: ['Plugin'], security: SIGNED, body: documentedEventsBody, response },
    validatorCompiler: (route) => validatorCompiler({ ...route, schema: eventsBody }),
    preValidation: guards.signed,
    async handler(request, reply) {
      const { events, bulk } = request.body;
      const { site, nonce } = senderOf(request, request.body);
      const ignored: Ignored = [];
      const changes = events.map((event, index): Change => {
        const change = readEvent(site, event, ['events', index]);
        if (!EVENT_TYPES.has(event.type)) {
          const reason = `This version does not know the event type "${event.type}", so the whole site is purged. Upgrade the sidecar.`;
          ignored.push({ field: `events[${index}].type`, reason });
        }
        if (!change.urls?.length) return change;
        return { ...change, urls: change.urls.flatMap((url) => usableUrl(site, url, `events[${index}]`, ignored)) };
      });

      // Before the changes, whose tags must not be looked up in an index that passes for whole.
      await noteMissedRenders(site, request.body);
      await dispatcher.submit({ site, changes, nonce, bulk: bulk || events.length > BULK_ABOVE });
      if (ignored[0]) {
        const more = ignored.length > 1 ? ` The same request had ${ignored.length - 1} more such items.` : '';
        audit.notice({ site: site.name, causes: [], message: ignored[0].reason + more });
      }
      reply.code(202);
      return answer(site, events.length, ignored);
    },
  });

  app.post('/api/v1/renders', {
    schema: { summary: 'Report cacheable renders', tags: ['Plugin'], security: SIGNED, body: rendersBody, response },
    preValidation: guards.signed,
    async handler(request, reply) {
      const arrived = performance.now();
      const { site, nonce } = senderOf(request, request.body);
      const ignored: Ignored = [];
      const renders = request.body.renders.flatMap(({ url, tags, duration_ms, age_ms = 0 }, index): Render[] =>
        usableUrl(site, url, `renders[${index}].url`, ignored).map((usable) => ({
          url: usable,
          tags: [...new Set(tags)],
          began: arrived - age_ms - duration_ms,
        })),
      );

      await dispatcher.submit({ site, changes: [], nonce });
      await noteMissedRenders(site, request.body);
      if (site.reportRenders) await recordRenders(services, site, renders);
      reply.code(202);
      return answer(site, renders.length, ignored);
    },
  });
}
