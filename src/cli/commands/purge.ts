import type { PurgeAnswer } from '../../http/schemas/purge.ts';
import type { TargetStatus } from '../../http/schemas/status.ts';
import { counted } from '../../words.ts';
import { CLIENT_HELP, CLIENT_OPTIONS, Client, Refused } from '../client.ts';
import { EXIT, type ExitCode, numberArgument, parse, UsageError } from '../command.ts';
import { inputName, readInput } from '../input.ts';
import { printJson, printLines, printProgress } from '../output.ts';
import { addressItem, type Item, inRequests, readEntry, readList, tagItems } from '../purge-list.ts';
import { type Waited, waitFor } from '../wait.ts';

export const help = `Usage: purge-sidecar purge [ITEM...] [options]

An item, or a line of a list, is a URL, a path, a prefix that ends in /*, a post's number, a slug, or tags.

  --tag TAG        Purge a tag, such as post:12. These four can be repeated
  --url URL        Purge one URL
  --prefix URL     Purge a path and all that is under it
  --file PATH      Purge a list; - is standard input
  --everything     Purge all of the site
  --site NAME      Which site, if there are several
  --wait           Show progress, and exit with 1 unless every edge confirms
  --timeout S      How many seconds to wait (300). The purge goes on afterwards
${CLIENT_HELP}`;

const OPTIONS = {
  ...CLIENT_OPTIONS,
  tag: { type: 'string', multiple: true, default: [] as string[] },
  url: { type: 'string', multiple: true, default: [] as string[] },
  prefix: { type: 'string', multiple: true, default: [] as string[] },
  file: { type: 'string', multiple: true, default: [] as string[] },
  everything: { type: 'boolean', default: false },
  site: { type: 'string' },
  wait: { type: 'boolean' },
  timeout: { type: 'string', default: '300' },
} as const;

export async function run(args: string[]): Promise<ExitCode> {
  const { values, positionals } = parse(args, OPTIONS, Number.POSITIVE_INFINITY);
  const timeoutMs = numberArgument('--timeout', values.timeout, 86_400) * 1000;
  const files = [...new Set([...values.file, ...positionals.filter((entry) => entry === '-')])];
  const items = [
    ...positionals.flatMap((entry, index) => (entry === '-' ? [] : readEntry(entry.trim(), `Item ${index + 1}`))),
    ...values.tag.flatMap((tags) => tagItems(tags, '--tag')),
    ...values.url.map((url) => addressItem('urls', url, '--url')),
    ...values.prefix.map((prefix) => addressItem('prefixes', prefix, '--prefix')),
    ...(await Promise.all(files.map(async (file) => readList(await readInput(file), inputName(file))))).flat(),
  ];
  if (items.length === 0 && !values.everything) throw new UsageError('Nothing to purge. See --help.');

  const client = new Client(values.sidecar);
  const { site, accepted, dry_run, notes, tickets } = await submit(client, items, values.site, values.everything);
  const say = (lines: string[]): void => (values.json ? undefined : printLines(lines));
  say([`Accepted ${counted(accepted, 'item')} for site ${site}.`, ...notes]);
  if (dry_run && !values.wait) say(['This is a dry run: no edge is set, so it is logged and not sent.']);

  const waited = values.wait ? await waitForAll(client, tickets, Date.now() + timeoutMs) : undefined;
  if (values.json) printJson({ site, accepted, dry_run, notes, tickets, ...waited });
  if (!waited) return EXIT.ok;
  say([
    ...waited.warnings.map((warning) => `Warning: ${warning}`),
    ...waited.problems,
    ...waited.not_cached,
    closingLine(waited),
  ]);
  return waited.state === 'confirmed' ? EXIT.ok : EXIT.failed;
}

type Submitted = Omit<PurgeAnswer, 'ticket'> & { tickets: string[] };

async function submit(client: Client, items: Item[], site: string | undefined, global: boolean): Promise<Submitted> {
  let total: Submitted = { site: '', accepted: 0, dry_run: false, notes: [], tickets: [] };
  for (const [index, part] of inRequests(items).entries()) {
    const ofKind = (kind: string): Item[] => part.filter((item) => item.kind === kind);
    const lists = ['tags', 'urls', 'prefixes'].map((kind) => [kind, ofKind(kind).map(({ value }) => value)]);
    try {
      const body = { site, ...Object.fromEntries(lists), global: global && index === 0, guess: true };
      const { ticket, accepted, notes, ...answer } = await client.call<PurgeAnswer>('/api/v1/purge', body);
      total = {
        ...answer,
        accepted: total.accepted + accepted,
        notes: [...new Set([...total.notes, ...notes])],
        tickets: [...total.tickets, ticket],
      };
    } catch (thrown) {
      const error = thrown as Error;
      const [field = '', kind = '', position] =
        (error instanceof Refused && error.field?.match(/^(\w+)\[(\d+)\]$/)) || [];
      const item = ofKind(kind)[Number(position)];
      if (item) error.message = `${item.place}: ${item.value}${error.message.replace(field, '')}`;
      if (index > 0) error.message += `\nThe first ${total.accepted} items were accepted. Sending them again is safe.`;
      throw error;
    }
  }
  return total;
}

/** Gives the first ticket that is not confirmed, or else the last. */
async function waitForAll(client: Client, tickets: string[], deadline: number): Promise<Waited> {
  let shown = '';
  const show = (targets: TargetStatus[]): void => {
    const line = targets
      .map(({ name, backlog, health }) => `${name}: ${backlog} waiting${health === 'ok' ? '' : ` (${health})`}`)
      .join(', ');
    if (line !== shown) printProgress(line);
    shown = line;
  };
  const warnings = new Set<string>();
  let last: Waited | undefined;
  for (const ticket of tickets) {
    last = await waitFor(client, ticket, deadline, show);
    for (const warning of last.warnings) warnings.add(warning);
    if (last.state !== 'confirmed') break;
  }
  printProgress('');
  return { ...(last as Waited), warnings: [...warnings] };
}

function closingLine({ state, targets, nothing_cached }: Waited): string {
  if (state === 'confirmed' && nothing_cached) return 'Nothing was removed: the cache had no page for this.';
  if (state === 'confirmed') return `Confirmed by ${targets.map(({ name }) => name).join(', ')}.`;
  if (state === 'rejected' || state === 'dry_run') return 'Not confirmed.';
  return 'Not confirmed. The purge is kept, and is sent as soon as it can be.';
}
