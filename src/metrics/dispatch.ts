import { Counter, Histogram, type Registry } from 'prom-client';
import type { Dispatcher } from '../dispatcher/dispatcher.ts';
import { PURGE_KINDS } from '../purge/purge.ts';

/** Finest just past the default window of 2 s, where a healthy target's purges land. */
const CONFIRMATION_BUCKETS = [0.5, 1, 2, 2.25, 2.5, 3, 5, 10, 30, 60, 300, 900, 3600];
/** As the audit log names them. */
const OUTCOMES = { done: 'done', retry: 'retrying', throttled: 'throttled', blocked: 'blocked', rejected: 'rejected' };
const REASONS = ['duplicate', 'absorbed', 'folded'];

/** Counts what this process's dispatcher does. */
export function countDispatch(registry: Registry, { events, lanes }: Dispatcher): void {
  const registers = [registry];
  const counter = (name: string, help: string, ...labels: string[]): Counter =>
    new Counter({ name: `purge_sidecar_${name}`, help, labelNames: ['site', 'target', ...labels], registers });

  const requested = counter('items_requested_total', 'Tags, URLs and prefixes asked for, before coalescing');
  const coalesced = counter('items_coalesced_total', 'Items that needed no purge of their own', 'reason');
  const purged = counter('items_purged_total', 'Items that the edge confirmed', 'kind');
  const batches = counter('batches_total', 'Attempts to send a batch, by how they ended', 'outcome');
  const confirmation = new Histogram({
    name: 'purge_sidecar_confirmation_seconds',
    help: "From a batch's earliest change to the edge's confirmation",
    labelNames: ['site', 'target'],
    buckets: CONFIRMATION_BUCKETS,
    registers,
  });
  const losses = new Counter({
    name: 'purge_sidecar_data_losses_total',
    help: 'Times that Redis came back without its data',
    registers,
  });

  for (const lane of lanes) {
    const labels = { site: lane.site.name, target: lane.name };
    requested.inc(labels, 0);
    for (const reason of REASONS) coalesced.inc({ ...labels, reason }, 0);
    for (const kind of PURGE_KINDS) purged.inc({ ...labels, kind }, 0);
    for (const outcome of Object.values(OUTCOMES)) batches.inc({ ...labels, outcome }, 0);
    confirmation.zero(labels);
  }

  events.on('recorded', ({ site, target, asked, added }) => {
    requested.inc({ site, target }, asked);
    // A purge that is widened for its target can become more items than were asked for.
    if (asked > added) coalesced.inc({ site, target, reason: 'duplicate' }, asked - added);
  });
  for (const reason of ['absorbed', 'folded'] as const) {
    events.on(reason, ({ site, target, items }) => coalesced.inc({ site, target, reason }, items));
  }
  events.on('attempted', ({ site, target, kind, items, result, latencyMs }) => {
    batches.inc({ site, target, outcome: OUTCOMES[result] });
    if (result === 'done') purged.inc({ site, target, kind }, items);
    if (latencyMs !== undefined) confirmation.observe({ site, target }, latencyMs / 1000);
  });
  events.on('dataLost', () => losses.inc());
}
