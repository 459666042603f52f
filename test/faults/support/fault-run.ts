// The fault test: edits flow while processes are killed and frozen and the edge misbehaves. See docs/reliability.md.
import { setTimeout as sleep } from 'node:timers/promises';
import { until } from '../../support/processes.ts';
import { editInWordPress, webhookEditors } from './editors.ts';
import { type Installation, type InstallationOptions, LOW_LIMITS, startInstallation } from './installation.ts';
import { badAnswers } from './invariants.ts';
import { seededRandom } from './random.ts';
import type { Site } from './site.ts';
import { createStrikes } from './strikes.ts';

const RESUME_WITHIN_MS = 10_000;

export interface FaultRunOptions extends InstallationOptions {
  /** Rounds of every kind of strike are run until there have been this many. 0 leaves only the edge's faults. */
  kills: number;
  onStrike?(name: string, kills: number, resumedMs: number): void;
}

export async function runFaults(options: FaultRunOptions) {
  const installation = await startInstallation(options);
  const { steady, limited, saved, sites, layers, sidecars, wordPress } = installation;
  try {
    const editors = webhookEditors(sidecars, seededRandom(options.seed, 'edits'));
    const streams = [editors.editPosts(steady, 50)];
    if (limited) streams.push(editors.editPosts(limited, 1000), editors.purgeBroadly(limited, 5000));
    if (saved) streams.push(editInWordPress(wordPress, saved, seededRandom(options.seed, 'saves')));
    if (layers) streams.push(layers.start(sidecars));
    for (const site of sites) site.calm = false;
    const { count, resumes } = await makeTrouble(installation, options).finally(() => {
      for (const site of sites) site.calm = true;
      return Promise.all(streams.map((stop) => stop()));
    });
    await Promise.all(sites.map((site) => finish(installation, site)));

    if (layers) await until('quiet in the layers of caches', () => layers.isQuiet(sidecars[0]), 200);

    const { answers } = editors;
    const slowResumes = resumes.filter(({ ms }) => ms > RESUME_WITHIN_MS);
    return {
      violations: [
        ...(await violationsIn(installation)),
        ...(layers?.violations() ?? []),
        ...badAnswers(answers),
        ...slowResumes.map(({ strike, ms }) => `silent for ${ms} ms after "${strike}"`),
      ],
      ...count,
      ...layers?.figures(),
      webhooks: answers.length,
      accepted: answers.filter(({ status }) => status === 202).length,
      slowestAnswerMs: answers.reduce((most, { ms }) => Math.max(most, ms), 0),
      slowestResumeMs: Math.max(0, ...resumes.map(({ ms }) => ms)),
      sites: Object.fromEntries(sites.map((site) => [site.name, site.figures()])),
    };
  } finally {
    await installation.stop();
  }
}

async function makeTrouble({ steady, limited, redis, sidecars }: Installation, options: FaultRunOptions) {
  const random = seededRandom(options.seed, 'strikes');
  const { count, strikes } = createStrikes(redis, sidecars, random);
  const names = Object.keys(strikes);
  const nextStrike = random.deck(names);
  const resumes: { strike: string; ms: number }[] = [];

  await until('the first purge', () => steady.edge.purges.length > 0);
  while (count.kills < options.kills || resumes.length % names.length > 0) {
    await sleep(random.between(300, 2000));
    // Left to chance, nearly every strike would fall between requests.
    if (random.chance(0.5)) await steady.midRequest();
    const strike = nextStrike();
    await strikes[strike]();
    const restartedAt = Date.now();
    const nextRequest = () => steady.edge.attempts.find(({ at }) => at > restartedAt);
    const ms = (await until(`a request after "${strike}"`, nextRequest)).at - restartedAt;
    resumes.push({ strike, ms });
    options.onStrike?.(strike, count.kills, ms);
    await Promise.all([redis.healed(), ...sidecars.map((sidecar) => sidecar.up())]);
  }
  await until('two of each fault at the edge', () => steady.faults.length >= 12);
  const isPastLimit = () => limited.edge.attempts.length > LOW_LIMITS.requests_per_minute;
  if (limited) await until('more requests than one minute allows', isPastLimit, 120);
  return { count, resumes };
}

/** Waits until nothing is owed, or until the sidecar says that nothing is. What is owed after that counts as lost. */
async function finish({ sidecars, saved, wordPress }: Installation, site: Site): Promise<void> {
  const isOver = async () => {
    if (site.lost().length === 0) return true;
    // WP-Cron delivers what is left in the outbox.
    if (site === saved) return wordPress.request('/wp-cron.php').then(() => sleep(500, false));
    return (await sidecars[0].status()).targets.some((target) => target.site === site.name && target.backlog === 0);
  };
  await until('the last purges', isOver, 200).catch(() => undefined);
}

async function violationsIn({ sites, sidecars, redis }: Installation): Promise<string[]> {
  // A sidecar frozen in the act of sending cannot know that another has taken over.
  const thaws = sidecars.length > 1 ? sidecars.flatMap(({ freezes }) => freezes.map(({ to }) => to)) : [];
  const justThawed = (at: number) => thaws.some((thaw) => at >= thaw && at < thaw + 500);
  const denied = await Promise.all(redis.nodes.map((node) => node.cli('acl', 'log', 1)));
  return [
    ...sites.flatMap((site) => site.violations(justThawed)),
    ...sidecars.flatMap(({ crashes }) => crashes.map((output) => `a sidecar crashed: ${output}`)),
    ...denied.filter(Boolean).map((entry) => `the documented ACL lacks a right: ${entry}`),
  ];
}
