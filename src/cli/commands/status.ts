import type { StatusAnswer, TargetStatus } from '../../http/schemas/status.ts';
import { CLIENT_HELP, CLIENT_OPTIONS, Client } from '../client.ts';
import { EXIT, type ExitCode, parse } from '../command.ts';
import { counted, duration, printJson, printLines, table } from '../output.ts';

export const help = `Usage: purge-sidecar status [options]

Shows each target's health, backlog and quota. Exits with 1 if one is blocked, is retrying or has rejected an item.

${CLIENT_HELP}`;

const REJECTED_SHOWN = 5;

export async function run(args: string[]): Promise<ExitCode> {
  const { values } = parse(args, CLIENT_OPTIONS);
  const status = await new Client(values.sidecar).call<StatusAnswer>('/api/v1/status');
  if (values.json) printJson(status);
  else printLines(describe(status));
  const failing = status.targets.some(
    ({ health, rejected }) => health === 'blocked' || health === 'retrying' || rejected.length > 0,
  );
  return failing ? EXIT.failed : EXIT.ok;
}

function describe({ now, sites, targets }: StatusAnswer): string[] {
  const since = (time: string): string => duration(Math.abs(Date.parse(now) - Date.parse(time)));
  const rows = targets.map((target) => [
    `${target.site}/${target.name}`,
    target.dry_run && target.health === 'ok' ? 'dry run' : target.health,
    `${target.backlog}`,
    target.oldest_waiting_ms === null ? '-' : duration(target.oldest_waiting_ms),
    target.last_confirmed_at ? `${since(target.last_confirmed_at)} ago` : 'never',
    tightestQuota(target),
  ]);
  const details = targets.flatMap(({ site, name, failure, rejected }) =>
    [
      ...(failure
        ? [`${failure.message} (${counted(failure.attempts, 'attempt')}, next in ${since(failure.retry_at)})`]
        : []),
      ...rejected.slice(0, REJECTED_SHOWN).map(({ value, message }) => `rejected ${value}: ${message}`),
      ...(rejected.length > REJECTED_SHOWN ? [`and ${rejected.length - REJECTED_SHOWN} more; --json lists them`] : []),
    ].map((line) => `${site}/${name}: ${line}`),
  );
  const warnings = sites.flatMap(({ name, page_index }) =>
    page_index?.warning ? `${name}: ${page_index.warning}` : [],
  );
  return [
    ...table([['TARGET', 'HEALTH', 'BACKLOG', 'OLDEST', 'CONFIRMED', 'QUOTA'], ...rows]),
    ...details,
    ...warnings,
  ];
}

function tightestQuota({ quotas }: TargetStatus): string {
  const [quota] = quotas.toSorted((a, b) => b.used / b.limit - a.used / a.limit);
  return quota ? `${Math.ceil(quota.used)} of ${quota.limit} ${quota.name}` : '-';
}
