import type { CausesAnswer } from '../../http/schemas/causes.ts';
import { CLIENT_HELP, CLIENT_OPTIONS, Client } from '../client.ts';
import { EXIT, type ExitCode, numberArgument, parse } from '../command.ts';
import { printJson, printLines, table } from '../output.ts';

export const help = `Usage: purge-sidecar causes [options]

Ranks what has purged the cache in the last 24 hours, by how often and how widely, and names the plugin or file that
made each write.

  --site NAME      Only this site
  --limit N        How many causes for each site (10)
${CLIENT_HELP}`;

type Site = CausesAnswer['sites'][number];

export async function run(args: string[]): Promise<ExitCode> {
  const { values } = parse(args, {
    ...CLIENT_OPTIONS,
    site: { type: 'string' },
    limit: { type: 'string', default: '10' },
  });
  const limit = numberArgument('--limit', values.limit, 100);
  const query = new URLSearchParams(values.site ? { site: values.site } : {});
  const answer = await new Client(values.sidecar).call<CausesAnswer>(`/api/v1/causes?${query}`);
  const sites = answer.sites.map((site) => ({ ...site, causes: site.causes.slice(0, limit) }));
  if (values.json) printJson({ sites });
  else printLines(sites.flatMap((site) => (sites.length > 1 ? [site.name, ...describe(site), ''] : describe(site))));
  return EXIT.ok;
}

function describe({ causes, settings_url }: Site): string[] {
  if (causes.length === 0) return ['Nothing has purged the cache in the last 24 hours.'];
  const rows = causes.map(({ times, reach, text, keys, storm, ignored, source, file }) => [
    `${times}`,
    reach,
    [text, keys.length > 0 && `(${keys.join(', ')})`, storm && '[storm]', ignored && '[now ignored]']
      .filter(Boolean)
      .join(' '),
    source && file ? `${source} (${file})` : (source ?? file ?? '-'),
  ]);
  const canIgnore = causes.some(({ name, ignored }) => name && !ignored);
  return [
    ...table([['TIMES', 'EACH PURGES', 'CAUSE', 'WRITTEN BY'], ...rows]),
    ...(canIgnore ? ['', `If no page shows one of these, ignore it at ${settings_url ?? "the plugin's page"}`] : []),
  ];
}
