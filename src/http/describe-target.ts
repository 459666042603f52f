import type { LaneState } from '../dispatcher/operate/inspect.ts';
import { PURGE_KINDS } from '../purge/purge.ts';
import type { TargetStatus } from './schemas/status.ts';

const iso = (time: number): string => new Date(time).toISOString();

export function describeTarget(state: LaneState): TargetStatus {
  const { lane, now, failure, oldestChangeAt, confirmedAt } = state;
  return {
    site: lane.site.name,
    name: lane.name,
    type: lane.target.type,
    dry_run: lane.target.dryRun ?? false,
    abilities: PURGE_KINDS.filter((kind) => lane.target.batchSizes[kind]),
    after: [...lane.after],
    health: state.health,
    paused: state.paused,
    backlog: state.backlog,
    oldest_waiting_ms: oldestChangeAt ? now - oldestChangeAt : null,
    last_confirmed_at: confirmedAt ? iso(confirmedAt) : null,
    failure: failure
      ? {
          at: iso(failure.at),
          status: failure.status ?? null,
          message: failure.message,
          attempts: failure.attempts,
          retry_at: iso(failure.retryAt),
        }
      : null,
    quotas: state.quotas,
    rejected: state.rejected.map(({ kind, value, at, status, message }) => ({
      kind,
      value,
      at: iso(at),
      status: status ?? null,
      message,
    })),
  };
}
