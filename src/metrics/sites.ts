import { Gauge, type Registry } from 'prom-client';
import type { SiteHealth } from '../health/health.ts';
import { PROBLEM_CODES } from '../health/problems.ts';

/** Returns the function that sets the gauges of each site, and leaves out all others. */
export function watchSites(registry: Registry): (sites: readonly SiteHealth[]) => void {
  const gauge = (name: string, help: string, ...labels: string[]): Gauge =>
    new Gauge({ name: `purge_sidecar_${name}`, help, labelNames: ['site', ...labels], registers: [registry] });

  const problem = gauge('problem', '1 while the site has this problem, as the dashboard shows it', 'problem');
  const heard = gauge('last_heard_timestamp_seconds', 'When a report from the site was last accepted');
  const refused = gauge('refused_reports', "The site's own reports that have been refused since");

  return (sites) => {
    for (const stale of [problem, heard, refused]) stale.reset();
    for (const { name: site, contact, problems } of sites) {
      for (const code of PROBLEM_CODES) {
        problem.set({ site, problem: code }, Number(problems.some((found) => found.code === code)));
      }
      if (contact.heardAt) heard.set({ site }, contact.heardAt / 1000);
      refused.set({ site }, contact.refusals?.count ?? 0);
    }
  };
}
