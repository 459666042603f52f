import type { StatusAnswer, TargetStatus } from '../../http/schemas/status.ts';
import { counted, duration } from '../../words.ts';
import { CLIENT_HELP, CLIENT_OPTIONS, Client } from '../client.ts';
import { EXIT, type ExitCode, parse } from '../command.ts';
import { printJson, printLines, table } from '../output.ts';

export const help = `Usage: purge-sidecar status [options]

Says what is wrong, if anything, when each site was last heard from, and how each cache stands.
Exits with 1 if edits are not reaching visitors because of an error.

${CLIENT_HELP}`;

const REJECTED_SHOWN = 5;

export async function run(args: string[]): Promise<ExitCode> {
  const { values } = parse(args, CLIENT_OPTIONS);
  const status = await new Client(values.sidecar).call<StatusAnswer>('/api/v1/status');
  if (values.json) printJson(status);
  else printLines(describe(status));
  return status.problems.some(({ level }) => level === 'error') ? EXIT.failed : EXIT.ok;
}

function describe({ now, problems, sites, targets }: StatusAnswer): string[] {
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
  const contacts = sites.map(({ name, last_heard_at, refused_since }) => [
    name,
    last_heard_at ? `${since(last_heard_at)} ago` : 'never',
    refused_since > 0 ? `${counted(refused_since, 'report')} refused` : '-',
  ]);
  return [
    ...(problems.length > 0 ? problems.flatMap(describeProblem) : ['Purges are going out.']),
    '',
    ...table([['SITE', 'LAST HEARD', 'SINCE THEN'], ...contacts]),
    '',
    ...table([['TARGET', 'HEALTH', 'BACKLOG', 'OLDEST', 'CONFIRMED', 'QUOTA'], ...rows]),
    ...details,
    ...sites.flatMap(({ name, checks }) =>
      checks
        ? `${name}: ${checks.checked} checked today, ${checks.stale || 'none'} stale, ${checks.unjudged} could not be judged`
        : [],
    ),
  ];
}

function describeProblem({ level, headline, detail, advice }: StatusAnswer['problems'][number]): string[] {
  const lines = [detail, advice].filter(Boolean).map((line) => `    ${line}`);
  return [`${level === 'error' ? 'Error' : 'Warning'}: ${headline}.`, ...lines];
}

function tightestQuota({ quotas }: TargetStatus): string {
  const [quota] = quotas.toSorted((a, b) => b.used / b.limit - a.used / a.limit);
  return quota ? `${Math.ceil(quota.used)} of ${quota.limit} ${quota.name}` : '-';
}
