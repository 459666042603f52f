import type { RunAnswer } from '../../page-jobs/runs.ts';
import type { Finding } from '../../pages/finding.ts';
import { counted, duration } from '../../words.ts';
import { CLIENT_HELP, CLIENT_OPTIONS, Client } from '../client.ts';
import { EXIT, type ExitCode, originArgument, parse } from '../command.ts';
import { printJson, printLines } from '../output.ts';
import { followRun } from '../run.ts';
import { waitFor } from '../wait.ts';

export const help = `Usage: purge-sidecar verify [URL...] [options]

Compares what the cache serves with what WordPress renders now, and lists each stale page with its age, its first
difference and its likely cause. Without URLs or paths, it checks the pages in the sitemaps and in the page index.
Exits with 1 if it finds a stale page, or can judge none.

  --origin URL     WordPress's own address behind the cache, in place of ORIGIN_URL
  --purge          Purge the stale pages, and wait for the cache to confirm that
  --site NAME      Which site, if there are several
${CLIENT_HELP}`;

const OPTIONS = {
  ...CLIENT_OPTIONS,
  origin: { type: 'string' },
  purge: { type: 'boolean' },
  site: { type: 'string' },
} as const;
const PURGE_TIMEOUT_MS = 60_000;

export async function run(args: string[]): Promise<ExitCode> {
  const { values, positionals: urls } = parse(args, OPTIONS, Number.POSITIVE_INFINITY);
  const { site: name, purge } = values;
  const client = new Client(values.sidecar);
  const request = { site: name, urls, purge, origin: originArgument(values.origin) };
  const { site, total, counts, notes, findings, ticket } = await followRun(client, 'verify', request);
  const [stale = [], unjudged = []] = ['stale', 'unjudged'].map((wanted) =>
    findings.filter(({ verdict }) => verdict === wanted),
  );
  const waited = purge && stale.length > 0 ? await waitFor(client, ticket, Date.now() + PURGE_TIMEOUT_MS) : undefined;
  const purged = waited?.state === 'confirmed';

  if (values.json)
    printJson({ site, total, fresh: counts.fresh, uncached: counts.uncached, stale, unjudged, notes, purged });
  else {
    printLines([
      ...stale.flatMap(describeStale),
      ...unjudged.flatMap(({ url, reason }) => [`Could not be judged: ${url}`, `    ${reason}.`]),
      ...notes,
      summary(total ?? 0, counts),
      ...(waited
        ? [purged ? 'The stale pages are purged.' : `Their purge is not confirmed. ${waited.problems.join('. ')}`]
        : []),
      ...(stale.length > 0 && !purge ? ['Run this again with --purge to heal them.'] : []),
    ]);
  }
  return stale.length > 0 || counts.fresh + counts.uncached === 0 ? EXIT.failed : EXIT.ok;
}

function describeStale({ url, age_ms, difference, reason }: Finding): string[] {
  return [
    `Stale: ${url} (${age_ms === undefined ? 'its age is not known' : `cached ${duration(age_ms)} ago`})`,
    `    The cache has:  ${difference?.cached}`,
    `    WordPress has:  ${difference?.rendered}`,
    `    Likely cause:   ${reason}`,
  ];
}

function summary(total: number, { fresh, stale, uncached, unjudged }: RunAnswer['counts']): string {
  const others = [uncached > 0 && `${uncached} never cached`, unjudged > 0 && `${unjudged} could not be judged`];
  return `Of ${counted(total, 'page')}: ${[`${fresh} fresh`, `${stale || 'none'} stale`, ...others].filter(Boolean).join(', ')}.`;
}
