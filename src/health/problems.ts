// Everything that can stand between an edit and a fresh page. Each screen, command and metric shows this one list.
import { z } from 'zod';
import type { LaneState } from '../dispatcher/operate/inspect.ts';
import type { RankedCause } from '../history/ranking.ts';
import { counted, duration } from '../words.ts';
import type { CheckCounts } from './checks.ts';
import type { Contact, Refusals } from './contact.ts';

const SILENT_AFTER_MS = 24 * 3_600_000;
const LATE_AFTER_MS = 30_000;
const FEW_CHECKS = 3;

/** The worst first. `%` is the site or the target. */
const PROBLEMS = {
  refused: {
    level: 'error',
    headline: 'Reports from % are being refused',
    advice:
      'Give WordPress the secret that “purge-sidecar secret webhook” prints, and check its clock and tag prefix. WordPress keeps its changes, and sends them once it is accepted.',
  },
  'other-address': {
    level: 'error',
    headline: 'The sidecar is set up for another address than that of %',
    advice: "Set SITE_URL to the site's address, or add that to SITE_ALIASES, and restart the sidecar.",
  },
  blocked: {
    level: 'error',
    headline: 'Purges to % are blocked',
    advice: 'The credentials or the set-up need mending. Nothing is lost meanwhile.',
  },
  retrying: {
    level: 'error',
    headline: 'Purges to % are failing',
    advice: 'The cache is down or failing. Purges are kept and tried until they go through.',
  },
  rejected: {
    level: 'error',
    headline: 'Some purges to % were rejected',
    advice: 'Their pages may be stale. Send them again or dismiss them in the dashboard.',
  },
  paused: {
    level: 'warning',
    headline: 'Purges to % are paused',
    advice: 'Changes are collected, and go out when you press Resume in the dashboard.',
  },
  throttled: {
    level: 'warning',
    headline: 'Purges to % are waiting for quota',
    advice: 'A rate limit is used up. Purges go out as soon as it allows.',
  },
  late: {
    level: 'warning',
    headline: 'Purges to % are running late',
    advice: 'Nothing is failing, but many purges are waiting or the cache is slow.',
  },
  'dry-run': {
    level: 'warning',
    headline: 'Dry run: purges are logged, not sent',
    advice: 'Tell the sidecar which cache you use, with EDGE_TYPE, and restart it.',
  },
  unheard: {
    level: 'warning',
    headline: 'Nothing has been heard from % yet',
    advice: "Install the plugin, and give it the sidecar's address and secret.",
  },
  silent: {
    level: 'warning',
    headline: 'Nothing has been heard from % for over a day',
    advice: 'Check that the plugin is active, and press “Test the connection” on its page.',
  },
  'stale-pages': {
    level: 'warning',
    headline: 'Checks against % have found stale pages',
    advice: 'They were purged. Choose the outcome “Notice” in the log to see each one and its likely cause.',
  },
  unverified: {
    level: 'warning',
    headline: 'Most pages cannot be checked against %',
    advice: 'Run “purge-sidecar verify” to see why, and check ORIGIN_URL.',
  },
  'page-index': {
    level: 'warning',
    headline: 'Some cached pages of % may not be purged',
    advice: 'Purge everything. For nginx, empty its cache and press “Mark as emptied” in the dashboard.',
  },
  'page-cache': {
    level: 'warning',
    headline: 'A second page cache runs inside %',
    advice:
      'Turn off page caching in the plugin that made wp-content/advanced-cache.php, or set WP_CACHE to false in wp-config.php. Then purge everything.',
  },
  storm: {
    level: 'warning',
    headline: 'Something in % keeps emptying the cache',
    advice:
      "See “What empties my cache?” on the plugin's page in WordPress. A setting that no page shows can be ignored there.",
  },
} as const;

type Code = keyof typeof PROBLEMS;
export const PROBLEM_CODES = Object.keys(PROBLEMS) as Code[];

export const problemSchema = z.object({
  code: z.enum(PROBLEM_CODES),
  level: z.enum(['error', 'warning']).describe('An error means that edits are not reaching visitors'),
  target: z.string().nullable().describe('Null if it is about the site as a whole'),
  headline: z.string(),
  detail: z.string(),
  advice: z.string(),
});

export type Problem = z.output<typeof problemSchema>;

export interface SiteState {
  name: string;
  /** Whether the sidecar has other sites, so that this one must be named. */
  isOneOfSeveral: boolean;
  windowMs: number;
  contact: Contact;
  /** The addresses that the site has here, if WordPress's own is not among them. */
  otherAddresses?: string[];
  hasPageCache: boolean | null;
  indexWarning?: string;
  causes: RankedCause[];
  /** Set when pages are checked continuously. */
  checks?: CheckCounts;
  lanes: LaneState[];
}

type Finding = [Code, detail: string];

export function problemsOf(site: SiteState): Problem[] {
  const describe = ([code, detail]: Finding, who: string, target: string | null): Problem => {
    const { level, headline, advice } = PROBLEMS[code];
    return { code, level, target, headline: headline.replace('%', who), detail, advice };
  };
  const wordPress = site.isOneOfSeveral ? `the WordPress of ${site.name}` : 'WordPress';
  return worstFirst([
    ...findingsOfSite(site).map((finding) => describe(finding, wordPress, null)),
    ...site.lanes.flatMap((state) => {
      const { id, name } = state.lane;
      return findingsOfTarget(state, site).map((finding) => describe(finding, site.isOneOfSeveral ? id : name, name));
    }),
  ]);
}

export function worstFirst(problems: readonly Problem[]): Problem[] {
  return problems.toSorted((a, b) => PROBLEM_CODES.indexOf(a.code) - PROBLEM_CODES.indexOf(b.code));
}

function findingsOfSite({ contact, otherAddresses, hasPageCache, indexWarning, causes, checks }: SiteState): Finding[] {
  const findings = findingsOfContact(contact);
  if (otherAddresses) {
    findings.push([
      'other-address',
      `WordPress is at ${contact.home}, but the sidecar purges ${otherAddresses.join(', ')}.`,
    ]);
  }
  if (checks?.stale)
    findings.push(['stale-pages', `${checks.stale} of the ${checks.checked} checked in the last day.`]);
  if (checks && checks.unjudged > Math.max(checks.checked, FEW_CHECKS)) {
    findings.push(['unverified', `${checks.unjudged} could not be judged in the last day.`]);
  }
  if (indexWarning) findings.push(['page-index', indexWarning]);
  if (hasPageCache)
    findings.push(['page-cache', 'After a purge, its advanced-cache.php can give the edge an old page.']);
  const storm = causes.find((cause) => cause.storm);
  if (storm) {
    const writer = storm.source ? `, written by ${storm.source},` : '';
    findings.push([
      'storm',
      `${storm.text}${writer} has purged ${storm.reach} ${counted(storm.times, 'time')} in a day.`,
    ]);
  }
  return findings;
}

function findingsOfContact({ now, heardAt, refusals, strangers }: Contact): Finding[] {
  const tell = ({ count, at, reason }: Refusals): string =>
    `The sidecar has refused ${counted(count, 'request')}, the last ${duration(now - at)} ago: ${reason}.`;
  const lastHeard = heardAt ? `The last report that it accepted came ${duration(now - heardAt)} ago.` : '';
  if (refusals) return [['refused', `${tell(refusals)} ${lastHeard}`.trim()]];
  // A site that has never been accepted cannot be told from a stranger, and is not working in any case.
  if (!heardAt) return [strangers ? ['refused', tell(strangers)] : ['unheard', 'No edit is purged until it reports.']];
  if (now - heardAt < SILENT_AFTER_MS) return [];
  return [['silent', `${lastHeard} ${strangers ? tell(strangers) : ''}`.trim()]];
}

function findingsOfTarget(state: LaneState, { windowMs }: SiteState): Finding[] {
  const { lane, now, health, backlog, failure, rejected, oldestChangeAt = now } = state;
  const findings: Finding[] = [];
  const waiting =
    backlog > 0 ? `${counted(backlog, 'item')} waiting, for up to ${duration(now - oldestChangeAt)}.` : '';
  if (health === 'blocked' || health === 'retrying') {
    findings.push([health, `${failure?.message.replace(/\.$/, '')}. ${waiting}`.trim()]);
  } else if (health === 'paused' || health === 'throttled') {
    findings.push([health, waiting]);
  } else if (now - oldestChangeAt > windowMs + LATE_AFTER_MS) {
    findings.push(['late', waiting]);
  }
  if (rejected[0]) {
    findings.push([
      'rejected',
      `It refused ${counted(rejected.length, 'item')}, the last with: ${rejected[0].message}`,
    ]);
  }
  if (lane.target.dryRun) findings.push(['dry-run', `No cache is set for the site “${lane.site.name}”.`]);
  return findings;
}
