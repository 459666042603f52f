import { counted } from '../../words.ts';
import { CLIENT_HELP, CLIENT_OPTIONS, Client } from '../client.ts';
import { EXIT, type ExitCode, parse } from '../command.ts';
import { printJson, printLines } from '../output.ts';
import { followRun } from '../run.ts';

export const help = `Usage: purge-sidecar warm [URL...] [options]

Fetches pages through the cache, so that visitors find them there. Without URLs or paths, it works through the site:
the home page first, and then the most wanted. Exits with 1 if a page could not be fetched.

  --site NAME      Which site, if there are several
${CLIENT_HELP}`;

export async function run(args: string[]): Promise<ExitCode> {
  const { values, positionals: urls } = parse(
    args,
    { ...CLIENT_OPTIONS, site: { type: 'string' } },
    Number.POSITIVE_INFINITY,
  );
  const { site, total, counts, notes, findings } = await followRun(new Client(values.sidecar), 'warm', {
    site: values.site,
    urls,
  });
  const { warmed, already_warm, uncached, failed } = counts;

  if (values.json) printJson({ site, total, warmed, already_warm, uncached, failed: findings, notes });
  else {
    const others = [uncached > 0 && `${uncached} never cached`, failed > 0 && `${failed} failed`];
    const parts = [`${warmed} warmed`, `${already_warm} already cached`, ...others].filter(Boolean);
    printLines([
      ...findings.map(({ url, reason }) => `Failed: ${url}: ${reason}`),
      ...notes,
      `Of ${counted(total ?? 0, 'page')}: ${parts.join(', ')}.`,
    ]);
  }
  return failed > 0 || !total ? EXIT.failed : EXIT.ok;
}
