import type { ExplainAnswer } from '../../http/schemas/explain.ts';
import { isPath } from '../../purge/urls.ts';
import { CLIENT_HELP, CLIENT_OPTIONS, Client } from '../client.ts';
import { EXIT, type ExitCode, originArgument, parse, UsageError, urlArgument } from '../command.ts';
import { readInput } from '../input.ts';
import { printJson, printLines, table } from '../output.ts';

export const help = `Usage: purge-sidecar explain URL|EVENT [options]

For a page: whether the cache has it and since when, how long it may stay, its last purge and the cause, and what it
depends on. For an event: what it would purge. It purges nothing, and exits with 1 if it cannot find a page's tags.

  purge-sidecar explain https://example.com/hello-world/
  purge-sidecar explain post:12
  purge-sidecar explain '{"type":"option","key":"blogname"}'      (- reads JSON from standard input)

  --origin URL     WordPress's own address, in place of ORIGIN_URL. Some caches hide a page's tags
  --site NAME      Which site, if there are several
${CLIENT_HELP}`;

const NAMED_BY: Record<string, string> = { template: 'name', option: 'key' };

export async function run(args: string[]): Promise<ExitCode> {
  const { values, positionals } = parse(
    args,
    { ...CLIENT_OPTIONS, origin: { type: 'string' }, site: { type: 'string' } },
    1,
  );
  const subject = (positionals[0] === '-' ? await readInput('-') : (positionals[0] ?? '')).trim();
  const question =
    isPath(subject) || /^https?:/i.test(subject)
      ? {
          url: isPath(subject) ? subject : urlArgument(subject, subject),
          fetch: true,
          origin: originArgument(values.origin),
        }
      : { event: readEvent(subject) };
  const answer = await new Client(values.sidecar).call<ExplainAnswer>('/api/v1/explain', {
    site: values.site,
    ...question,
  });
  if (!answer.page && !answer.known) {
    console.error('This version does not know that type of event, so it would purge the whole site.');
  }

  const lines = answer.page ? describePage(answer.page) : [...answer.tags, ...answer.urls];
  if (values.json) printJson(answer);
  else if (lines.length > 0) printLines(lines);
  else console.error('It would purge nothing.');
  return answer.page && answer.tags.length === 0 ? EXIT.failed : EXIT.ok;
}

function describePage({ answers, meanings }: NonNullable<ExplainAnswer['page']>): string[] {
  const tags = table(Object.entries(meanings));
  return [
    ...answers.flatMap(({ question, answer }) => [question, `    ${answer}`]),
    ...(tags.length > 0 ? ['Its tags, and which pages have each', ...tags.map((line) => `    ${line}`)] : []),
  ];
}

function readEvent(text: string): unknown {
  const [, type, subject] = /^([a-z_]+):(\S+)$/.exec(text) ?? [];
  if (type) return { type, [NAMED_BY[type] ?? 'id']: subject };
  try {
    return JSON.parse(text);
  } catch {
    throw new UsageError('Give a URL, or an event as JSON or as TYPE:ID. See --help.');
  }
}
