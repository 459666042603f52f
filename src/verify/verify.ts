// Checks one page of a site, says why it is stale if it is, and heals it if asked to.
import { setTimeout as sleep } from 'node:timers/promises';
import type { SiteConfig } from '../config/config.ts';
import { readHealth } from '../health/health.ts';
import { storedAt, tagsIn } from '../pages/cache-headers.ts';
import type { ExplainParts } from '../pages/explain.ts';
import { Unfetched } from '../pages/fetcher.ts';
import type { Finding } from '../pages/finding.ts';
import { lastPurgeOf } from '../pages/last-purge.ts';
import { spellingsOf } from '../purge/urls.ts';
import { type Check, checkPage } from './check.ts';

const POLL_MS = 250;
/** Beyond the window. A purge that takes longer is the cause of a stale page, and no longer an excuse for one. */
const MAX_PURGE_WAIT_MS = 30_000;
const MAX_PROVEN = 1000;
/** The problems that keep a purge from reaching the edge. */
const STALLING = [
  'refused',
  'other-address',
  'blocked',
  'retrying',
  'rejected',
  'paused',
  'throttled',
  'late',
  'dry-run',
  'unheard',
  'silent',
];

export interface Verification {
  site: SiteConfig;
  url: string;
  origin: string;
  heals: boolean;
  signal: AbortSignal;
}

export class Verifier {
  readonly #parts: ExplainParts;
  readonly #proven = new Map<SiteConfig, Set<string>>();

  constructor(parts: ExplainParts) {
    this.#parts = parts;
  }

  async verify(verification: Verification): Promise<Finding> {
    const { site, url, heals } = verification;
    const check = await this.#check(verification).catch((error): Check => {
      if (error instanceof Unfetched) return { verdict: 'unjudged', reason: error.message };
      throw error;
    });
    if (check.verdict !== 'stale') return { url, ...check };

    const { cached, rendered } = check.difference;
    const since = storedAt(check.copy);
    const reason = await this.#likelyCause(site, url, check);
    if (heals) await this.#parts.dispatcher.submit({ site, changes: [{ cause: 'verify', urls: spellingsOf(url) }] });
    return {
      url,
      verdict: 'stale',
      age_ms: since && Math.max(Date.now() - since, 0),
      difference: { cached, rendered },
      reason,
    };
  }

  #check({ site, url, origin, signal }: Verification): Promise<Check> {
    const { fetcher } = this.#parts;
    const proven = this.#proven.get(site) ?? new Set();
    if (proven.size > MAX_PROVEN) proven.clear();
    this.#proven.set(site, proven);
    return checkPage({
      edge: () => fetcher.get(site, url, { signal }),
      origin: () => fetcher.get(site, url, { origin, signal }),
      pastTheCache: () => fetcher.getPastTheCache(site, url, signal),
      awaitPurges: () => this.#awaitPurges(site, signal),
      proven,
    });
  }

  async #awaitPurges(site: SiteConfig, signal: AbortSignal): Promise<boolean> {
    const { dispatcher, config } = this.#parts;
    const lanes = dispatcher.lanesOf(site);
    const patienceMs = config.windowMs + MAX_PURGE_WAIT_MS;
    let dueBy: number | undefined;
    for (let hasWaited = false; ; hasWaited = true) {
      const states = await Promise.all(lanes.map((lane) => dispatcher.inspect(lane, dueBy)));
      dueBy ??= (states[0]?.now ?? 0) + config.windowMs;
      const isUnderWay = states.some(({ now, backlog, health, oldestChangeAt = now }) => {
        return backlog > 0 && health !== 'paused' && health !== 'blocked' && now - oldestChangeAt < patienceMs;
      });
      if (isUnderWay) {
        await sleep(POLL_MS, undefined, { signal });
        continue;
      }
      const settlesAt = Math.max(
        ...states.map(({ lane, confirmedAt = 0 }) => confirmedAt + (lane.target.settleMs ?? 0)),
      );
      const settlingMs = Math.max(settlesAt - (states[0]?.now ?? 0), 0);
      await sleep(settlingMs, undefined, { signal });
      return hasWaited || settlingMs > 0;
    }
  }

  async #likelyCause(site: SiteConfig, url: string, check: Extract<Check, { verdict: 'stale' }>): Promise<string> {
    const { audit, history } = this.#parts;
    const { copy, render, difference } = check;
    const { problems, contact } = await readHealth(this.#parts, site);
    const stalling = problems.find(({ code }) => STALLING.includes(code));
    if (stalling) return `${stalling.headline}. ${stalling.advice}`;
    if (tagsIn(render.headers).length === 0) return 'WordPress gives it no tags. Check that the plugin is active.';

    const tags = [tagsIn(copy.headers), tagsIn(render.headers)].find(({ length }) => length > 0) ?? [];
    const last = await lastPurgeOf({ audit, stories: history.stories }, site, { url, tags });
    if (last && Date.parse(last.entry.changed_at ?? '') > (storedAt(copy) ?? Number.POSITIVE_INFINITY) + 1000) {
      return `A purge of it was confirmed by ${last.entry.target} (${last.changes[0]?.text}), and this copy survived. Check that every cache and server in front of the site is purged.`;
    }
    const way = difference.isProse
      ? 'an edit straight in the database or in a template file, or data from another server'
      : 'a changed file of the theme or of a plugin, or an edit straight in the database';
    const ignored = contact.ignored
      ?.map(({ name }) => name)
      .slice(0, 3)
      .join(', ');
    return `No purge was asked for, so it changed without WordPress reporting it. That may be ${way}${ignored ? `, or something that you ignore (${ignored})` : ''}.`;
  }
}
