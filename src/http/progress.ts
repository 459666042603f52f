// How far a site's work has come, up to a moment.
import type { AuditEntry } from '../audit/entry.ts';
import { describeTarget } from './describe-target.ts';
import type { ProgressAnswer } from './schemas/status.ts';
import type { Services } from './services.ts';
import { siteNamed } from './sites.ts';
import type { Ticket } from './ticket.ts';

const ITEMS_NAMED = 3;

export async function readProgress(services: Services, ticket: Ticket): Promise<ProgressAnswer> {
  const { config, dispatcher } = services;
  const lanes = dispatcher.lanesOf(siteNamed(config.sites, ticket.site));
  const states = await Promise.all(lanes.map((lane) => dispatcher.inspect(lane, ticket.due)));
  const targets = states.map((state) =>
    describeTarget({
      ...state,
      rejected: state.rejected.filter(({ at, due }) => at >= ticket.acceptedAt && due <= ticket.due),
    }),
  );
  const state = stateOf(targets);
  const entries = state === 'waiting' ? [] : await entriesSince(services, ticket);
  const asked = entries.filter(({ causes }) => causes.some((cause) => /^(?:manual|(?:b\d+:)?purge)$/.test(cause)));
  const inVain = asked.filter(({ objects }) => objects === 0);
  return {
    state,
    targets,
    warnings: [...new Set(entries.flatMap(({ target, warning }) => (warning ? `${target}: ${warning}` : [])))],
    not_cached: inVain.map(describeInVain),
    nothing_cached: asked.length > 0 && inVain.length === asked.length,
  };
}

function stateOf(targets: ProgressAnswer['targets']): ProgressAnswer['state'] {
  if (targets.some(({ backlog }) => backlog > 0)) return 'waiting';
  if (targets.some(({ rejected }) => rejected.length > 0)) return 'rejected';
  return targets.some(({ dry_run }) => dry_run) ? 'dry_run' : 'confirmed';
}

async function entriesSince({ audit }: Services, { site, acceptedAt }: Ticket): Promise<AuditEntry[]> {
  const entries: AuditEntry[] = [];
  for await (const entry of audit.entries()) {
    if (Date.parse(entry.at) < acceptedAt) break;
    if (entry.site === site) entries.push(entry);
  }
  return entries;
}

function describeInVain({ target, tags, urls }: AuditEntry): string {
  const items = [...tags, ...urls];
  const more = items.length > ITEMS_NAMED ? ` and ${items.length - ITEMS_NAMED} more` : '';
  return `${target} had 0 objects for ${items.slice(0, ITEMS_NAMED).join(', ')}${more}.`;
}
