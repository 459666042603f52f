import { Counter, type Registry } from 'prom-client';
import type { SiteConfig } from '../config/config.ts';
import type { PageWork } from '../page-jobs/page-work.ts';

const RESULTS = {
  verify: ['fresh', 'stale', 'unjudged', 'uncached'],
  warm: ['warmed', 'already_warm', 'uncached', 'failed'],
};

/** Counts the pages that this process has checked and warmed. */
export function countPages(registry: Registry, sites: readonly SiteConfig[], { events }: PageWork): void {
  const counter = (name: string, help: string): Counter =>
    new Counter({ name: `purge_sidecar_${name}`, help, labelNames: ['site', 'result'], registers: [registry] });
  const counters = {
    verify: counter('pages_verified_total', 'Pages that were compared with a fresh render, by what was found'),
    warm: counter('pages_warmed_total', 'Pages that were fetched through the edge, by what came of it'),
  };
  for (const { name: site, verifyPerHour, warm } of sites) {
    for (const result of verifyPerHour > 0 ? RESULTS.verify : []) counters.verify.inc({ site, result }, 0);
    for (const result of warm ? RESULTS.warm : []) counters.warm.inc({ site, result }, 0);
  }
  events.on('fetched', ({ site, kind, verdict }) => counters[kind].inc({ site, result: verdict }));
}
