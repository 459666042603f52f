import type { ExplainAnswer } from '../../http/schemas/explain.ts';
import { CLIENT_HELP, CLIENT_OPTIONS, Client } from '../client.ts';
import { EXIT, type ExitCode, parse, UsageError, urlArgument } from '../command.ts';
import { readInput } from '../input.ts';
import { printJson, printLines } from '../output.ts';
import { fetchPage, tagsIn } from '../page.ts';

export const help = `Usage: purge-sidecar explain EVENT|URL [options]

Shows what an event would purge, or which tags a page carries. It purges nothing.

  purge-sidecar explain post:12
  purge-sidecar explain '{"type":"option","key":"blogname"}'      (- reads JSON from standard input)
  purge-sidecar explain https://example.com/hello-world/

  --origin URL     WordPress's own address, to ask for the page there: caches hide the tags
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
  const origin = values.origin && urlArgument('--origin', values.origin);
  const question = /^https?:/i.test(subject) ? { url: urlArgument(subject, subject) } : { event: readEvent(subject) };
  let answer = await new Client(values.sidecar).call<ExplainAnswer>('/api/v1/explain', {
    site: values.site,
    ...question,
  });

  if (question.url && (origin || !answer.known)) {
    const { status, headers } = await fetchPage(question.url, origin);
    const tags = tagsIn(headers);
    if (tags.length === 0) {
      const advice = origin
        ? 'Is the plugin active, and the page public?'
        : "Caches hide them: pass WordPress's own address as --origin.";
      throw new Error(`The page answered ${status} with no tags. ${advice}`);
    }
    answer = { ...answer, tags };
  } else if (!answer.known) {
    console.error('This version does not know that type of event, so it would purge the whole site.');
  }

  const lines = question.url ? answer.tags : [...answer.tags, ...answer.urls];
  if (values.json) printJson(answer);
  else if (lines.length > 0) printLines(lines);
  else console.error('It would purge nothing.');
  return EXIT.ok;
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
