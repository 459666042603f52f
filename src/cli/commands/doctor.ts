import type { Config } from '../../config/config.ts';
import { ConfigError } from '../../config/error.ts';
import type { StatusAnswer } from '../../http/schemas/status.ts';
import { request } from '../../pages/request.ts';
import { Ownership } from '../../purge/ownership.ts';
import { CLIENT_HELP, CLIENT_OPTIONS, Client } from '../client.ts';
import { EXIT, type ExitCode, numberArgument, parse, UsageError, urlArgument } from '../command.ts';
import { clockOf } from '../doctor/clock.ts';
import { type Finding, fail, ok, warn } from '../doctor/finding.ts';
import { checkPage } from '../doctor/page.ts';
import { checkRedis } from '../doctor/redis.ts';
import { checkReports } from '../doctor/reports.ts';
import { checkSite } from '../doctor/site.ts';
import { printJson, printLines } from '../output.ts';
import { existingConfig } from '../settings.ts';

export const help = `Usage: purge-sidecar doctor [URL] [options]

Checks the settings, Redis, the clocks, the credentials and WordPress's reports, and says how to mend each failure. Run it with the
sidecar's own settings. Each edge is sent one purge of something that no page has.

With a post's public URL, it also purges that page and shows hit, purge, miss. It checks that a logged-in cookie
bypasses the cache, and that browsers do not keep the page.

  --everything     Also prove a purge of the whole site on that page. This empties the site's cache
  --origin URL     WordPress's own address, to check its clock and tags behind the cache
  --timeout S      How many seconds to wait for each purge (20)
${CLIENT_HELP}`;

interface Request {
  sidecar?: string;
  url?: string;
  origin?: string;
  everything?: boolean;
  timeoutMs: number;
}

export async function run(args: string[]): Promise<ExitCode> {
  const options = {
    ...CLIENT_OPTIONS,
    everything: { type: 'boolean' },
    origin: { type: 'string' },
    timeout: { type: 'string', default: '20' },
  } as const;
  const { values, positionals } = parse(args, options, 1);
  if (values.everything && !positionals[0]) throw new UsageError('--everything needs the URL of a page to prove it on');
  const findings: Finding[] = [];
  for await (const finding of examine({
    sidecar: values.sidecar && urlArgument('--sidecar', values.sidecar),
    url: positionals[0] && urlArgument(positionals[0], positionals[0]),
    origin: values.origin && urlArgument('--origin', values.origin),
    everything: values.everything,
    timeoutMs: numberArgument('--timeout', values.timeout, 3600) * 1000,
  })) {
    findings.push(finding);
    const { result, check, message, fix } = finding;
    if (!values.json)
      printLines([
        `${result.padEnd(6)}${check.padEnd(13)}${message}`,
        ...(fix ? [`${' '.repeat(19)}Fix: ${fix}`] : []),
      ]);
  }
  const healthy = findings.every(({ result }) => result !== 'fail');
  if (values.json) printJson({ ok: healthy, checks: findings });
  return healthy ? EXIT.ok : EXIT.failed;
}

async function* examine({ sidecar, url, origin, everything, timeoutMs }: Request): AsyncGenerator<Finding> {
  const config = yield* checkSettings();
  if (!config) return;
  yield* checkRedis(config);

  const session = { client: new Client(sidecar), timeoutMs };
  let check = 'sidecar';
  try {
    const status = await session.client.call<StatusAnswer>('/api/v1/status');
    yield ok(check, `It answers at ${session.client.url}, and accepts the admin token`);
    yield* clockOf("The sidecar's", await request(`${session.client.url}/healthz`));
    yield* checkReports(status);
    for (const site of config.sites) yield* checkSite(session, site);
    if (!url) return;

    check = 'page';
    const ownership = new Ownership(config.sites);
    const site = config.sites.find((candidate) => ownership.ownsUrl(candidate, url));
    if (site) yield* checkPage(session, { url, site, origin, everything });
    else yield fail(check, `${url} belongs to no site`, 'Add its address to SITE_URL or SITE_ALIASES.');
  } catch (error) {
    const fix =
      check === 'page'
        ? 'Check the URL, and that the site is up.'
        : 'Start the sidecar with these settings, and read its log.';
    yield fail(check, (error as Error).message, fix);
  }
}

function* checkSettings(): Generator<Finding, Config | undefined> {
  const warnings: string[] = [];
  try {
    const config = existingConfig({ warn: (warning) => warnings.push(warning) });
    yield ok('settings', 'They are valid');
    yield* warnings.map((warning) => warn('settings', warning, 'Correct its name, or remove it.'));
    return config;
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    yield* error.message.split('\n').map((problem) => fail('settings', problem, 'See docs/settings.md.'));
    return undefined;
  }
}
