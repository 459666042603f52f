import type { FastifyRequest } from 'fastify';
import { validatorCompiler } from 'fastify-type-provider-zod';
import type { SiteConfig } from '../../config/config.ts';
import type { Receipt } from '../../dispatcher/accept/recorder.ts';
import type { Submission } from '../../dispatcher/accept/site-work.ts';
import type { SiteFacts } from '../../health/contact.ts';
import { readHealth } from '../../health/health.ts';
import { mayRefetch } from '../../pages/site-pages.ts';
import { InvalidUrl } from '../../purge/urls.ts';
import { type Guards, signerOf } from '../auth.ts';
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
import { senderOf } from '../sender.ts';
import type { App, Services } from '../services.ts';
import { addSpellings, ownRequestedUrl, ownUrl } from '../sites.ts';

type Ignored = PluginAnswer['ignored'];

const IGNORED_LISTED = 20;
/** Visitors choose the URLs of renders, and must not be able to fill the audit log. */
const NOTICE_INTERVAL_MS = 60_000;
const response = { 202: pluginAnswer, ...refusals(400, 401, 409, 413, 503) };

export function pluginRoutes(app: App, services: Services, guards: Guards): void {
  const { dispatcher, pageIndex, ownership, audit, metrics, contacts, history, pageJobs } = services;
  const lastNotice = new Map<SiteConfig, number>();

  /** With another prefix every purge would miss, so the plugin must keep its work until that is mended. */
  function admit(
    request: FastifyRequest,
    { prefix }: PluginRequest,
    facts?: SiteFacts,
  ): { site: SiteConfig; nonce: string } {
    const { site, nonce } = signerOf(request);
    const sender = senderOf(request);
    if (prefix !== undefined && prefix !== site.tagPrefix) {
      const refusal = badField(
        'prefix',
        `is "${prefix}" in WordPress (PURGE_SIDECAR_TAG_PREFIX) but "${site.tagPrefix}" in the sidecar (TAG_PREFIX or tag_prefix); make them the same`,
      );
      if (sender) contacts.refused(sender, refusal.message, site.name);
      throw refusal;
    }
    if (sender) contacts.heard(sender, site.name, facts);
    return { site, nonce };
  }

  /** The gap is marked before the changes are recorded, so that no tag is looked up in an index that passes for whole. */
  async function accept(submission: Submission, { renders_missed }: PluginRequest): Promise<Receipt> {
    const { site, nonce } = submission;
    if (!renders_missed || !site.reportRenders) return dispatcher.submit(submission);
    await dispatcher.submit({ site, nonce, changes: [] });
    await pageIndex.markGap(site.name, 'missed some renders');
    return dispatcher.submit({ ...submission, nonce: undefined });
  }

  function answer(site: SiteConfig, accepted: number, ignored: Ignored): PluginAnswer {
    if (ignored[0] && Date.now() - (lastNotice.get(site) ?? 0) > NOTICE_INTERVAL_MS) {
      lastNotice.set(site, Date.now());
      const more = ignored.length > 1 ? ` The same request had ${ignored.length - 1} more such items.` : '';
      audit.notice({ site: site.name, causes: [], message: ignored[0].reason + more });
    }
    return { accepted, ignored: ignored.slice(0, IGNORED_LISTED), report_renders: site.reportRenders };
  }

  app.post('/api/v1/events', {
    schema: { summary: 'Report changes', tags: ['Plugin'], security: SIGNED, body: documentedEventsBody, response },
    validatorCompiler: (route) => validatorCompiler({ ...route, schema: eventsBody }),
    // The answer's type is checked at compile time; checking it again for each webhook is wasted.
    serializerCompiler: () => JSON.stringify,
    preValidation: guards.signed,
    async handler(request, reply) {
      const { events, bulk, page_cache: hasPageCache, site: said } = request.body;
      const facts = said && { home: said.home, settingsUrl: said.settings_url, ignored: said.ignored };
      const { site, nonce } = admit(request, request.body, facts);
      const reported = events.map((event, index) => readEvent(site, event, ['events', index]));
      const ignored: Ignored = [];
      for (const [index, { event, change }] of reported.entries()) {
        if (!event) {
          const reason = `This version does not know the event type "${events[index]?.type}", so the whole site is purged. Upgrade the sidecar.`;
          ignored.push({ field: `events[${index}].type`, reason });
        }
        if (!change.urls?.length) continue;
        change.urls = change.urls.flatMap((url) =>
          usable(url, `events[${index}]`, ignored, () => ownUrl(ownership, site, url)),
        );
        await addSpellings(pageIndex, site, change);
      }

      const changes = reported.map(({ change }) => change);
      const submission = { site, changes, nonce, hasPageCache, bulk: bulk || events.length > BULK_ABOVE };
      const { acceptedAt } = await accept(submission, request.body);
      history.note(site.name, acceptedAt, reported);
      metrics.countEvents(site, events.length);
      const problems = facts && (await readHealth(services, site)).problems;
      reply.code(202);
      return { ...answer(site, events.length, ignored), problems };
    },
  });

  app.post('/api/v1/renders', {
    schema: { summary: 'Report cacheable renders', tags: ['Plugin'], security: SIGNED, body: rendersBody, response },
    preValidation: guards.signed,
    async handler(request, reply) {
      const arrived = performance.now();
      const { site, nonce } = admit(request, request.body);
      const ignored: Ignored = [];
      const renders = request.body.renders.flatMap(({ url, tags, duration_ms, age_ms = 0, by_sidecar }, index) =>
        usable(url, `renders[${index}].url`, ignored, () => ownRequestedUrl(ownership, site, url)).map((own) => ({
          url: own,
          tags: [...new Set(tags)],
          began: arrived - age_ms - duration_ms,
          isWanted: !by_sidecar,
        })),
      );

      await accept({ site, changes: [], nonce }, request.body);
      if (site.reportRenders) await dispatcher.recordRenders(site, renders);
      const wanted = site.warm ? renders.filter((render) => render.isWanted && mayRefetch(render)) : [];
      await pageJobs.work.wanted.note(
        site,
        wanted.map(({ url }) => url),
      );
      reply.code(202);
      return answer(site, renders.length, ignored);
    },
  });
}

/** One bad URL must not jam the outbox that holds it, so it is left out and listed. */
function usable(input: string, field: string, ignored: Ignored, read: () => string): string[] {
  try {
    return [read()];
  } catch (error) {
    if (!(error instanceof InvalidUrl)) throw error;
    ignored.push({ field, reason: `The URL ${input.slice(0, 200)} ${error.message}, so it is left out.` });
    return [];
  }
}
