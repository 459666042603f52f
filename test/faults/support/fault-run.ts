// The fault test: edits flow while processes are killed and frozen and the edge misbehaves. See docs/reliability.md.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { scratchDir, until } from '../../support/processes.ts';
import { startWordPress, type WordPress } from '../../support/wordpress.ts';
import { type Answer, editInWordPress, webhookEditors } from './editors.ts';
import { seededRandom } from './random.ts';
import { TOPOLOGIES } from './redis/topologies.ts';
import { type SidecarService, startSidecarService } from './sidecars.ts';
import { type Site, startSite } from './site.ts';
import { createStrikes } from './strikes.ts';

const RESUME_WITHIN_MS = 10_000;
/** A webhook may wait out the write ahead of it and then its own. */
const ANSWER_WITHIN_MS = 5000;
/** Low enough to hold the sidecar back all through a run. */
export const LOW_LIMITS = { batch_size: 5, gap_ms: 250, requests_per_minute: 30, global_per_hour: 2 };

export interface FaultRunOptions {
  seed: number;
  topology?: keyof typeof TOPOLOGIES;
  sidecars?: number;
  /** Whole rounds, each of every kind of strike, are run until there have been this many. 0 leaves only the edge's faults. */
  kills: number;
  /** Adds a site under `LOW_LIMITS` that also asks for broad purges. The run then outlasts the limit's minute. */
  lowLimits?: boolean;
  /** Adds a site whose edits are saved in WordPress. */
  wordPress?: boolean;
  /** Another build of the sidecar. */
  cli?: string;
  onStrike?(name: string, kills: number, resumedMs: number): void;
}

export async function runFaults(options: FaultRunOptions) {
  const { seed, topology = 'single' } = options;
  const random = (stream: string) => seededRandom(seed, stream);
  const steady = await startSite('steady', random('steady'));
  const limited =
    options.lowLimits && (await startSite('limited', random('limited'), { limits: LOW_LIMITS, broad: true }));
  const saved = options.wordPress && (await startSite('wordpress', random('wordpress')));
  const sites = [steady, limited, saved].filter(Boolean) as Site[];

  const redis = await TOPOLOGIES[topology]();
  const env = { ...redis.env, CONFIG_FILE: writeConfig(sites), BATCH_WINDOW_MS: '300', EDGE_TIMEOUT_MS: '2000' };
  const sidecars = await Promise.all(
    Array.from({ length: options.sidecars ?? 1 }, () => startSidecarService(env, options.cli)),
  );
  const constants = saved && { PURGE_SIDECAR_URL: sidecars[0].url, PURGE_SIDECAR_SECRET: saved.secret };
  const wordPress = saved && (await startWordPress({ constants, publicUrl: saved.config.url }));
  if (wordPress) {
    // Activating the plugin purges the site, which is no part of the run.
    await wordPress.request('/wp-cron.php');
    await sidecars[0].drained();
    saved.edge.purges.length = 0;
  }

  for (const site of sites) site.calm = false;
  const editors = webhookEditors(sidecars, random('edits'));
  const streams = [editors.editPosts(steady, 50)];
  if (limited) streams.push(editors.editPosts(limited, 1000), editors.purgeBroadly(limited, 5000));
  if (wordPress) streams.push(editInWordPress(wordPress, saved, random('saves')));

  const timing = random('strikes');
  const { count, strikes } = createStrikes(redis, sidecars, timing);
  const nextStrike = timing.deck(Object.keys(strikes));
  const resumes: { strike: string; ms: number }[] = [];
  try {
    await until('the first purge', () => steady.edge.purges.length > 0);
    while (count.kills < options.kills || resumes.length % Object.keys(strikes).length > 0) {
      await sleep(timing.between(300, 2000));
      const strike = nextStrike();
      await strikes[strike]();
      const restartedAt = Date.now();
      const { at } = await until(`a request after "${strike}"`, () =>
        steady.edge.attempts.find(({ at }) => at > restartedAt),
      );
      resumes.push({ strike, ms: at - restartedAt });
      options.onStrike?.(strike, count.kills, at - restartedAt);
      await Promise.all([redis.healed(), ...sidecars.map((sidecar) => sidecar.up())]);
    }
    await until('a dozen faults at the edge', () => steady.faults.length >= 12);
    if (limited)
      await until('a second minute', () => limited.edge.attempts.length > LOW_LIMITS.requests_per_minute, 120);
  } finally {
    for (const site of sites) site.calm = true;
    await Promise.all(streams.map((stop) => stop()));
  }
  await Promise.all(sites.map((site) => finish(site, sidecars[0], site === saved ? wordPress : undefined)));

  // A sidecar frozen in the act of sending cannot know that another has taken over.
  const thaws = sidecars.length > 1 ? sidecars.flatMap(({ freezes }) => freezes.map(({ to }) => to)) : [];
  const justThawed = (at: number) => thaws.some((thaw) => at >= thaw && at < thaw + 500);
  const denied = await Promise.all(redis.nodes.map((node) => node.cli('acl', 'log', 1)));
  const violations = [
    ...sites.flatMap((site) => site.violations(justThawed)),
    ...editors.answers.flatMap(faultsOf),
    ...resumes
      .filter(({ ms }) => ms > RESUME_WITHIN_MS)
      .map(({ strike, ms }) => `silent for ${ms} ms after "${strike}"`),
    ...sidecars.flatMap(({ crashes }) => crashes.map((output) => `a sidecar crashed: ${output}`)),
    ...denied.filter(Boolean).map((entry) => `the documented ACL lacks a right: ${entry}`),
  ];
  await Promise.all([...sidecars.map((sidecar) => sidecar.kill()), wordPress ? wordPress.stop() : undefined]);
  await redis.stop();
  for (const site of sites) site.edge.close();

  return {
    violations,
    ...count,
    webhooks: editors.answers.length,
    accepted: editors.answers.filter(({ status }) => status === 202).length,
    slowestAnswerMs: editors.answers.reduce((most, { ms }) => Math.max(most, ms), 0),
    slowestResumeMs: Math.max(0, ...resumes.map(({ ms }) => ms)),
    sites: Object.fromEntries(sites.map((site) => [site.name, site.figures()])),
  };
}

function writeConfig(sites: Site[]): string {
  const file = join(scratchDir('config'), 'sites.yaml');
  writeFileSync(file, JSON.stringify({ sites: Object.fromEntries(sites.map(({ name, config }) => [name, config])) }));
  return file;
}

/** Waits until nothing is owed, or until the sidecar says that nothing is: what is owed then is lost. */
async function finish(site: Site, sidecar: SidecarService, wordPress?: WordPress): Promise<void> {
  const isOver = async () => {
    if (site.lost().length === 0) return true;
    // WP-Cron delivers what is left in the outbox.
    if (wordPress) return wordPress.request('/wp-cron.php').then(() => sleep(500, false));
    return (await sidecar.status()).targets.some((target) => target.site === site.name && target.backlog === 0);
  };
  await until('the last purges', isOver, 200).catch(() => undefined);
}

function faultsOf({ status, ms }: Answer): string[] {
  if (ms > ANSWER_WITHIN_MS) return [`a webhook hung for ${ms} ms`];
  return [202, 503, undefined].includes(status) ? [] : [`a webhook was answered ${status}`];
}
