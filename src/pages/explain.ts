// "Why is this page stale, and why was it purged?": the page is fetched, and set beside what the sidecar knows.
import { z } from 'zod';
import type { AuditLog } from '../audit/audit-log.ts';
import type { SiteConfig } from '../config/config.ts';
import { type HealthParts, readHealth, type SiteHealth } from '../health/health.ts';
import { meaningsOf } from '../history/tag-meanings.ts';
import { withPrefix } from '../purge/tags.ts';
import { counted, duration } from '../words.ts';
import { isHit, lifetimeMs, postIn, storedAt, tagsIn, whyNotKept } from './cache-headers.ts';
import type { Fetcher } from './fetcher.ts';
import { type LastPurge, lastPurgeOf } from './last-purge.ts';
import type { Reply } from './request.ts';

/** Age is in whole seconds, and some edges confirm a purge before they carry it out. */
const SURVIVAL_SLACK_MS = 5000;

const answerSchema = z.object({
  question: z.string(),
  answer: z.string(),
  tone: z.enum(['good', 'plain', 'warn', 'bad']),
});

export const pageReport = z.object({
  cached: z.boolean().nullable().describe('Whether the edge had it; null if that could not be told'),
  cached_since: z.iso.datetime().nullable(),
  last_purged_at: z.iso.datetime().nullable(),
  answers: z.array(answerSchema),
  meanings: z.record(z.string(), z.string()).describe('Of each of its tags'),
});

export type PageReport = z.output<typeof pageReport>;
type Answer = z.output<typeof answerSchema>;
type Verdict = [tone: Answer['tone'], answer: string];

export interface ExplainParts extends HealthParts {
  audit: AuditLog;
  fetcher: Fetcher;
}

export async function explainPage(
  parts: ExplainParts,
  site: SiteConfig,
  url: string,
  origin: string | undefined,
): Promise<{ tags: string[]; page: PageReport }> {
  const { fetcher, pageIndex, audit, history } = parts;
  const failure = (error: Error): Error => error;
  const health = await readHealth(parts, site);
  // Before the fetch, which may have the page rendered and reported anew.
  const indexed = await pageIndex.tagsOf(site.name, url);
  const [atEdge, atOrigin] = await Promise.all([
    fetcher.get(site, url).catch(failure),
    origin ? fetcher.get(site, url, { origin }).catch(failure) : undefined,
  ]);
  const [edge, fresh] = [atEdge, atOrigin].map((reply) => (reply instanceof Error ? undefined : reply));
  const cached = edge && isHit(edge.headers);
  const since = cached ? storedAt(edge) : undefined;

  // The cached copy's own tags decide what purges it, so they come first.
  const known = [tagsIn(edge?.headers ?? {}), indexed ?? [], tagsIn(fresh?.headers ?? {})];
  const tags = known.find((list) => list.length > 0) ?? [];
  const post = tags.length === 0 && edge && postIn(edge.headers);
  const page = { url, tags: post ? [withPrefix(site.tagPrefix, `post:${post}`)] : tags };
  const unconfirmed = health.lanes.flatMap(({ inFlight }) => inFlight);
  const last = await lastPurgeOf({ audit, stories: history.stories }, site, page, unconfirmed);

  const sample = fresh ?? edge;
  const verdicts: [string, Verdict | undefined][] = [
    ['Is it in the cache?', presence(atEdge, since)],
    ['How long may it stay?', sample && lifetime(cached ? edge : sample, since)],
    ['When was it last purged?', lastPurge(last, since, health)],
    ['What does it depend on?', dependencies(tags, atOrigin)],
  ];
  const answers = [
    ...verdicts.flatMap(([question, verdict]) => (verdict ? [{ question, tone: verdict[0], answer: verdict[1] }] : [])),
    ...health.problems.map(({ level, headline, detail, advice }): Answer => {
      return { question: headline, tone: level === 'error' ? 'bad' : 'warn', answer: `${detail} ${advice}`.trim() };
    }),
  ];
  return {
    tags,
    page: {
      cached: cached ?? null,
      cached_since: since ? new Date(since).toISOString() : null,
      last_purged_at: last?.entry.outcome === 'done' ? last.entry.at : null,
      answers,
      meanings: await meaningsOf(history.stories, site, tags),
    },
  };
}

const ago = (time: number): string => `${duration(Math.max(Date.now() - time, 1000))} ago`;

function presence(reply: Reply | Error, since: number | undefined): Verdict {
  if (reply instanceof Error) return ['warn', `That is not known. ${reply.message}.`];
  const { status, headers } = reply;
  let remark = status === 200 ? '' : ` It answers with the status ${status}.`;
  if (headers.location) remark = ` It redirects to ${headers.location}, so check that address too.`;
  const hit = isHit(headers);
  if (hit === undefined) return ['warn', `No header says that a cache is in front of this address.${remark}`];
  if (!hit) return ['plain', `No. It has just come fresh from WordPress.${remark}`];
  return ['good', `Yes. ${since ? `It was stored ${ago(since)}.` : 'The cache does not say since when.'}${remark}`];
}

function lifetime({ headers }: Reply, since: number | undefined): Verdict {
  const reason = headers['x-cache-reason'];
  const obstacle = whyNotKept(headers);
  if (obstacle && isHit(headers)) {
    return ['bad', `It should not be cached at all, because ${reason ?? obstacle}. Check the cache’s rules.`];
  }
  if (obstacle) return ['warn', `It is not cached, because ${reason ?? obstacle}.`];
  const ms = lifetimeMs(headers);
  if (ms === undefined) return ['plain', 'Until it is purged, or for as long as the cache’s own rules keep a page.'];
  const left = since ? ` This copy has ${duration(Math.max(since + ms - Date.now(), 0))} left.` : '';
  return ['plain', `For up to ${duration(ms)}${reason ? `, because ${reason}` : ''}.${left}`];
}

function lastPurge(last: LastPurge | undefined, since: number | undefined, { lanes }: SiteHealth): Verdict {
  const backlog = lanes.reduce((sum, lane) => sum + lane.backlog, 0);
  const waiting = backlog > 0 ? ` The site has ${counted(backlog, 'item')} waiting, which may cover it.` : '';
  if (!last) return [backlog > 0 ? 'warn' : 'plain', `The log has no purge of it.${waiting}`];

  const { outcome, target, message } = last.entry;
  const at = Date.parse(last.entry.at);
  const cause = `The cause: ${last.changes
    .slice(0, 3)
    .map(({ text }) => text)
    .join('; ')}.`;
  if (outcome === 'dry_run')
    return ['warn', `A purge was logged ${ago(at)} and not sent, as this is a dry run. ${cause}`];
  if (outcome === 'rejected') return ['bad', `${target} refused to purge it ${ago(at)} (${message}). ${cause}`];
  if (outcome === 'looked_up') return ['plain', `${ago(at)}, its tags were looked up. ${message} ${cause}${waiting}`];
  if (outcome !== 'done') return ['warn', `Its purge has not been confirmed by ${target} yet (${message}). ${cause}`];
  if (since !== undefined && since < at - SURVIVAL_SLACK_MS) {
    const advice = 'Another cache may be in front of that one, or the purge went to the wrong cache.';
    return ['bad', `${target} confirmed a purge ${ago(at)}, but this copy is older than that. ${advice} ${cause}`];
  }
  return [backlog > 0 ? 'warn' : 'good', `${ago(at)}, confirmed by ${target}. ${cause}${waiting}`];
}

function dependencies(tags: readonly string[], atOrigin: Reply | Error | undefined): Verdict {
  if (tags.length > 0)
    return ['plain', `It has ${counted(tags.length, 'tag')}, and a purge of any of them removes it.`];
  if (atOrigin instanceof Error) return ['warn', `WordPress could not be asked. ${atOrigin.message}.`];
  if (atOrigin)
    return ['bad', 'WordPress gives it no tags, so no edit can purge it. Is the plugin active, and the page public?'];
  return ['plain', 'The cache hides its tags. Set ORIGIN_URL to WordPress’s own address to see them.'];
}
