// What is fetched and in which order, and what each job does.
import { EventEmitter } from 'node:events';
import type { SiteConfig } from '../config/config.ts';
import type { ExplainParts } from '../pages/explain.ts';
import type { Finding } from '../pages/finding.ts';
import { homeOf, listPages } from '../pages/site-pages.ts';
import type { Store } from '../redis/store.ts';
import { Sampler } from '../verify/sampler.ts';
import { Verifier } from '../verify/verify.ts';
import { Wanted } from '../warm/wanted.ts';
import { warmPage } from '../warm/warm.ts';
import { counted } from '../words.ts';
import type { Evicted } from './evictions.ts';
import { type RunSettings, Runs } from './runs.ts';
import { PRIORITY, type Task, Tasks } from './tasks.ts';

export type RunKind = 'verify' | 'warm';

export class PageWork {
  /** For metrics. */
  readonly events = new EventEmitter<{ fetched: [{ site: string; kind: RunKind; verdict: Finding['verdict'] }] }>();
  readonly tasks: Tasks;
  readonly runs: Runs;
  readonly wanted: Wanted;
  readonly #parts: ExplainParts;
  readonly #sampler: Sampler;
  readonly #verifier: Verifier;
  readonly #nextSampleAt = new Map<SiteConfig, number>();

  constructor(store: Store, parts: ExplainParts) {
    this.#parts = parts;
    this.tasks = new Tasks(store);
    this.runs = new Runs(store);
    this.wanted = new Wanted(store);
    this.#sampler = new Sampler(store);
    this.#verifier = new Verifier(parts);
  }

  /** Without URLs it is for the whole site. Returns the run's id. */
  async beginRun(site: SiteConfig, kind: RunKind, urls: readonly string[], settings: RunSettings): Promise<string> {
    const run = await this.runs.begin(site.name, settings);
    if (urls.length > 0) await this.#addToRun(site, kind, run, [...new Set(urls)], []);
    else await this.tasks.add(site, [{ kind: `${kind}-site`, run, url: homeOf(site), priority: PRIORITY.listing }]);
    return run;
  }

  async followUp(site: SiteConfig, { edited, others, isByTag, isWholeSite }: Evicted): Promise<void> {
    const home = homeOf(site);
    const ranked = await this.wanted.ranked(site, others);
    if (site.verifyPerHour > 0) await this.#sampler.notePurged(site, [...edited, ...ranked.map(({ url }) => url)]);
    if (!site.warm) return;

    // If the index has the home page, it also knows whether that was evicted.
    const mayHaveLostHome = isByTag && (isWholeSite || !(await this.#parts.pageIndex.tagsOf(site.name, home)));
    const warm = (url: string, priority: number): Task & { priority: number } => ({ kind: 'warm', url, priority });
    await this.tasks.add(site, [
      ...edited.map((url) => warm(url, PRIORITY.edited)),
      ...(mayHaveLostHome || others.includes(home) ? [warm(home, PRIORITY.home)] : []),
      ...ranked.map(({ url, renders }) => warm(url, PRIORITY.evicted + 1 / (renders + 2))),
      ...(isWholeSite ? [{ kind: 'warm-site' as const, url: home, priority: PRIORITY.listing }] : []),
    ]);
  }

  /** Adds the continuous checks that are due, unless earlier checks are still waiting. */
  async sample(site: SiteConfig): Promise<void> {
    if (performance.now() < (this.#nextSampleAt.get(site) ?? 0) || (await this.tasks.countChecks(site)) > 0) return;
    const { urls, needsList, nextInMs } = await this.#sampler.take(site);
    this.#nextSampleAt.set(site, performance.now() + nextInMs);
    await this.tasks.add(site, [
      ...(needsList ? [{ kind: 'verify-site' as const, url: homeOf(site), priority: PRIORITY.listing }] : []),
      ...urls.map((url) => ({ kind: 'verify' as const, url, priority: PRIORITY.checked })),
    ]);
  }

  /** Returns what came of it, for Bull Board. */
  async perform(site: SiteConfig, { kind, run, url }: Task, signal: AbortSignal): Promise<string> {
    const settings = run ? await this.runs.settingsOf(run) : { purge: true };
    const origin = settings?.origin ?? site.origin;
    // The settings may have changed since the task was added.
    const isWanted = run ? settings : kind.startsWith('warm') ? site.warm : site.verifyPerHour > 0;
    if (!isWanted) return 'It is no longer wanted.';
    if (kind === 'warm-site' || kind === 'verify-site') return this.#list(site, kind, run, origin, signal);

    const finding =
      kind === 'warm'
        ? await warmPage(this.#parts.fetcher, site, url, signal)
        : await this.#verifier.verify({ site, url, origin: origin as string, heals: settings?.purge === true, signal });
    this.events.emit('fetched', { site: site.name, kind, verdict: finding.verdict });
    if (run) await this.runs.note(run, finding);
    else if (kind === 'verify') await this.#noteSample(site, finding);
    return [finding.verdict, finding.reason].filter(Boolean).join(': ');
  }

  async #list(
    site: SiteConfig,
    kind: Task['kind'],
    run: string | undefined,
    origin: string | undefined,
    signal: AbortSignal,
  ): Promise<string> {
    const isCheck = kind === 'verify-site';
    // A stale sitemap would hide new pages from a check. Warming has the edge keep the sitemaps too.
    const listing = await listPages(this.#parts, site, { origin: isCheck ? origin : undefined, signal });
    const { urls, notes } = listing;
    const others = (await this.wanted.ranked(site, urls.slice(1))).map(({ url }) => url);
    if (run) await this.#addToRun(site, isCheck ? 'verify' : 'warm', run, [homeOf(site), ...others], notes);
    else if (isCheck) await this.#sampler.setPages(site, listing);
    else await this.tasks.add(site, inOrder('warm', undefined, others));
    return [`The site has ${counted(urls.length, 'page')}.`, ...notes].join(' ');
  }

  async #addToRun(site: SiteConfig, kind: RunKind, run: string, urls: string[], notes: string[]): Promise<void> {
    await this.tasks.add(site, inOrder(kind, run, urls));
    await this.runs.noteListed(run, urls.length, notes);
  }

  async #noteSample(site: SiteConfig, { url, verdict, reason, difference }: Finding): Promise<void> {
    const { checks, audit } = this.#parts;
    if (verdict !== 'uncached')
      await checks.note(site.name, verdict === 'stale' || verdict === 'fresh' ? verdict : 'unjudged');
    if (!difference) return;
    const message = `${url} was stale, and has been purged. The cache had “${difference.cached}”, and WordPress has “${difference.rendered}”. ${reason}`;
    audit.notice({ site: site.name, urls: [url], causes: ['verify'], message });
  }
}

function inOrder(kind: RunKind, run: string | undefined, urls: readonly string[]): (Task & { priority: number })[] {
  const first = kind === 'warm' ? PRIORITY.wholeSite : PRIORITY.checked;
  return urls.map((url, rank) => ({ kind, run, url, priority: first + rank / 1e6 }));
}
