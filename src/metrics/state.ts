import { Gauge, type Registry } from 'prom-client';
import { HEALTH, type LaneState } from '../dispatcher/operate/inspect.ts';
import { type HealthParts, readEverySite } from '../health/health.ts';
import { watchSites } from './sites.ts';

/** Returns the function that reads the gauges anew. What cannot be read is left out: a backlog of 0 would be a lie. */
export function watchState(registry: Registry, parts: HealthParts): () => Promise<void> {
  const { dispatcher } = parts;
  const showSites = watchSites(registry);
  const gauge = (name: string, help: string, labelNames: string[] = []): Gauge =>
    new Gauge({ name: `purge_sidecar_${name}`, help, labelNames, registers: [registry] });
  const ofLanes: Gauge[] = [];
  const laneGauge = (name: string, help: string, ...labels: string[]): Gauge => {
    const made = gauge(name, help, ['site', 'target', ...labels]);
    ofLanes.push(made);
    return made;
  };

  const redisUp = gauge('redis_up', 'Whether Redis answers');
  const ready = gauge('ready', 'Whether changes can be accepted, as /readyz says');
  const dryRun = gauge('dry_run', 'Whether the target only logs its purges', ['site', 'target']);
  const health = laneGauge('target_health', '1 for the state that the target is in, 0 for the others', 'state');
  const backlog = laneGauge('backlog_items', 'Items that the edge has yet to confirm');
  const age = laneGauge('backlog_age_seconds', 'How long the oldest of them has waited');
  const rejected = laneGauge('rejected_items', 'Items that the edge refused, until they are retried or dismissed');
  const quotaUsed = laneGauge('quota_used', 'How much of a rate limit is used', 'quota');
  const quotaLimit = laneGauge('quota_limit', 'The size of that limit', 'quota');

  for (const { site, name, target } of dispatcher.lanes) {
    dryRun.set({ site: site.name, target: name }, target.dryRun ? 1 : 0);
  }

  function show(state: LaneState): void {
    const labels = { site: state.lane.site.name, target: state.lane.name };
    for (const name of HEALTH) health.set({ ...labels, state: name }, Number(name === state.health));
    backlog.set(labels, state.backlog);
    age.set(labels, (state.now - (state.oldestChangeAt ?? state.now)) / 1000);
    rejected.set(labels, state.rejected.length);
    for (const { name, used, limit } of state.quotas) {
      quotaUsed.set({ ...labels, quota: name }, used);
      quotaLimit.set({ ...labels, quota: name }, limit);
    }
  }

  return async () => {
    const [health, readiness] = await Promise.allSettled([readEverySite(parts), dispatcher.checkReady()]);
    redisUp.set(Number(health.status === 'fulfilled'));
    ready.set(Number(readiness.status === 'fulfilled'));
    const sites = health.status === 'fulfilled' ? health.value : [];
    for (const stale of ofLanes) stale.reset();
    for (const { lanes } of sites) lanes.forEach(show);
    showSites(sites);
  };
}
