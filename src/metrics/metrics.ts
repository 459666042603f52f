import { Counter, collectDefaultMetrics, Registry } from 'prom-client';
import type { SiteConfig } from '../config/config.ts';
import type { HealthParts } from '../health/health.ts';
import type { PageWork } from '../page-jobs/page-work.ts';
import { countDispatch } from './dispatch.ts';
import { countPages } from './pages.ts';
import { watchState } from './state.ts';

/** The refusals that mean WordPress cannot deliver. They start at 0, or `increase` would miss the first. */
const WEBHOOK_REFUSALS = [400, 401, 413, 503];
/** Gauges with a counter's name, which promtool refuses. Each is the sum of the metric without `_total`. */
const MISNAMED_DEFAULTS = [
  'nodejs_active_handles_total',
  'nodejs_active_requests_total',
  'nodejs_active_resources_total',
];

/** Counters are this process's own. Gauges are read from Redis at each scrape, so all sidecars agree on them. */
export class Metrics {
  readonly #registry = new Registry();
  readonly contentType = this.#registry.contentType;
  readonly #readState: () => Promise<void>;

  readonly #events = new Counter({
    name: 'purge_sidecar_events_total',
    help: 'Changes accepted from WordPress',
    labelNames: ['site'],
    registers: [this.#registry],
  });

  readonly #refusals = new Counter({
    name: 'purge_sidecar_refused_requests_total',
    help: 'Requests that were refused or that failed',
    labelNames: ['route', 'status'],
    registers: [this.#registry],
  });

  constructor(parts: HealthParts, pageWork: PageWork) {
    for (const site of parts.config.sites) this.countEvents(site, 0);
    for (const status of WEBHOOK_REFUSALS) this.#refusals.inc({ route: '/api/v1/events', status }, 0);
    countDispatch(this.#registry, parts.dispatcher);
    countPages(this.#registry, parts.config.sites, pageWork);
    this.#readState = watchState(this.#registry, parts);
    collectDefaultMetrics({ register: this.#registry });
    for (const name of MISNAMED_DEFAULTS) this.#registry.removeSingleMetric(name);
  }

  countEvents(site: SiteConfig, count: number): void {
    this.#events.inc({ site: site.name }, count);
  }

  /** `route` is the pattern and not the path, so that callers cannot make up series. */
  countRefusal(route: string, status: number): void {
    this.#refusals.inc({ route, status });
  }

  async scrape(): Promise<string> {
    await this.#readState();
    return this.#registry.metrics();
  }
}
