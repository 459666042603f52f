import type { AuditAnswer } from '../../http/schemas/audit.ts';
import { counted, duration } from '../../words.ts';
import { CLIENT_HELP, CLIENT_OPTIONS, Client } from '../client.ts';
import { EXIT, type ExitCode, numberArgument, parse } from '../command.ts';
import { print, printJson, printLines } from '../output.ts';

export const help = `Usage: purge-sidecar log [options]

Shows the audit log, newest first, after the batches that are not confirmed yet.

  --post ID        What this post's changes caused
  --tag TAG        Purges of this tag
  --url URL        Purges of this URL or path, and what edits to its post caused
  --search TEXT    A title, a person, a plugin, a URL, or any other text in an entry
  --outcome NAME   Such as done, rejected, retrying or blocked
  --site NAME      Only this site
  --target NAME    Only targets of this name
  --limit N        How many entries (20)
${CLIENT_HELP}`;

type Entry = AuditAnswer['purges'][number];

const CHANGES_SHOWN = 5;
const PAGE_SIZE = 1000;
const text = { type: 'string' } as const;
const FILTERS = { post: text, tag: text, url: text, search: text, outcome: text, site: text, target: text };

export async function run(args: string[]): Promise<ExitCode> {
  const { values } = parse(args, { ...CLIENT_OPTIONS, ...FILTERS, limit: { ...text, default: '20' } });
  const { sidecar, json, limit, search, ...filters } = values;
  const wanted = numberArgument('--limit', limit, 1_000_000);
  const client = new Client(sidecar);

  const purges: Entry[] = [];
  let next: string | null = null;
  do {
    const fields = { ...filters, q: search, before: next, limit: Math.min(PAGE_SIZE, wanted - purges.length) };
    const query = Object.entries(fields).flatMap(([name, value]) =>
      value ? `${name}=${encodeURIComponent(value)}` : [],
    );
    const page: AuditAnswer = await client.call(`/api/v1/purges?${query.join('&')}`);
    purges.push(...page.purges);
    next = page.next;
  } while (next && purges.length < wanted);

  if (json) printJson({ purges, next });
  else if (purges.length === 0) print('No purge matches.');
  else printLines(purges.flatMap(describe));
  return EXIT.ok;
}

function describe(entry: Entry): string[] {
  const { at, site, target, outcome, latency_ms, attempts, objects, purge_id, changes } = entry;
  const heading = [
    at,
    target ? `${site}/${target}` : site,
    latency_ms === null ? outcome : `${outcome} in ${duration(latency_ms)}`,
    attempts > 1 && counted(attempts, 'attempt'),
    objects !== null && counted(objects, 'object'),
    purge_id,
  ];
  const more = changes.length - CHANGES_SHOWN;
  const details = {
    purge: [
      ...(entry.global ? ['everything'] : []),
      ...entry.prefixes.map((prefix) => `${prefix}/*`),
      ...entry.urls,
      ...entry.tags,
    ].join(' '),
    cause: entry.causes.join(' '),
    result: entry.message,
    warning: entry.warning,
  };
  return [
    heading.filter(Boolean).join('  '),
    ...changes.slice(0, CHANGES_SHOWN).map(({ text }) => `    ${text}`),
    ...(more > 0 ? [`    and ${counted(more, 'more change')}`] : []),
    ...Object.entries(details).flatMap(([name, value]) => (value ? `      ${name.padEnd(8)}${value}` : [])),
  ];
}
