// One site and its targets, whether they were written in the environment or in the config file.
import { z } from 'zod';
import { flag, oneOf, wholeNumber } from '../../parsers.ts';
import { dryRunTarget } from '../../targets/dry-run.ts';
import { TARGET_TYPES } from '../../targets/registry.ts';
import type { TargetDefinition } from '../../targets/target.ts';
import type { SiteConfig, TargetConfig } from '../config.ts';
import { ConfigError } from '../error.ts';
import { check } from '../schema/check.ts';
import { tagPrefix } from '../schema/tag-prefix.ts';
import { listOf, name, originUrl, secret, siteAlias, siteUrl } from '../schema/values.ts';
import { type Locate, within } from '../sources/locate.ts';

export const DRY_RUN = 'dry-run';

/** A site as the user wrote it, and the way back to where. */
export interface SiteSource {
  name: string;
  input: unknown;
  locate: Locate;
}

const siteSchema = z.strictObject(
  {
    url: siteUrl.optional(),
    aliases: listOf(siteAlias).default([]),
    origin_url: originUrl.optional(),
    secret: secret.optional(),
    previous_secret: secret.optional(),
    tag_prefix: tagPrefix.default(''),
    second_purge_ms: wholeNumber(0, 3_600_000).default(0),
    report_renders: flag.optional(),
    warm: flag.default(false),
    verify_per_hour: wholeNumber(0, 1_000_000).default(0),
    fetch_per_second: wholeNumber(1, 1000).default(5),
    fetch_concurrency: wholeNumber(1, 16).default(2),
    targets: z.record(z.string(), z.unknown(), 'must map a name to each target'),
  },
  'must hold the keys of a site',
);
type Site = z.output<typeof siteSchema>;

export const SITE_KEYS = Object.keys(siteSchema.shape);

const DEFINITIONS: Record<string, TargetDefinition> = {
  ...TARGET_TYPES,
  [DRY_RUN]: { options: z.object({}), create: dryRunTarget },
};

export const targetType = oneOf(Object.keys(DEFINITIONS));
const targetSchema = z.looseObject(
  { type: targetType, after: listOf(name).default([]) },
  'must hold the keys of a target',
);

export function optionNames(type: string): string[] {
  return Object.keys(DEFINITIONS[type]?.options.shape ?? {});
}

/** `secrets` is empty if the site names none. */
export function buildSite({ name: siteName, input, locate }: SiteSource): SiteConfig {
  const site = check(siteSchema, input, locate);
  if (site.previous_secret && !site.secret) {
    throw new ConfigError(`${locate(['secret'])}: is required beside a previous secret`);
  }
  if (site.aliases.length > 0 && !site.url) throw new ConfigError(`${locate(['url'])}: is required beside aliases`);
  const fetches = site.warm || site.verify_per_hour > 0;
  if (fetches && !site.url) throw new ConfigError(`${locate(['url'])}: is required to warm or verify pages`);
  if (site.verify_per_hour > 0 && !site.origin_url) {
    throw new ConfigError(`${locate(['origin_url'])}: is required to verify pages`);
  }

  const targets = Object.keys(site.targets).map((targetName) => buildTarget(targetName, site, locate));
  if (targets.length === 0) throw new ConfigError(`${locate(['targets'])}: needs at least one target`);
  checkOrder(targets, within(locate, 'targets'));

  const tagless = targets.find(({ target }) => !target.batchSizes.tags);
  if (tagless && site.report_renders === false) {
    throw new ConfigError(`${locate(['report_renders'])}: cannot be off, since ${tagless.target.type} knows no tags`);
  }
  return {
    name: check(name, siteName, locate),
    url: site.url,
    aliases: site.aliases,
    origin: site.origin_url,
    secrets: [...new Set([site.secret, site.previous_secret])].filter((value) => value !== undefined),
    tagPrefix: site.tag_prefix,
    secondPurgeMs: site.second_purge_ms,
    reportRenders: site.report_renders ?? (tagless !== undefined || fetches),
    warm: site.warm,
    verifyPerHour: site.verify_per_hour,
    fetchPerSecond: site.fetch_per_second,
    fetchConcurrency: site.fetch_concurrency,
    targets,
  };
}

function buildTarget(targetName: string, site: Site, locateInSite: Locate): TargetConfig {
  const locate = within(locateInSite, 'targets', targetName);
  const { type, after, ...given } = check(targetSchema, site.targets[targetName], locate);
  const definition = DEFINITIONS[type] as TargetDefinition;
  const known = optionNames(type);
  const unknown = Object.keys(given).find((key) => !known.includes(key));
  if (unknown) {
    const keys = ['type', 'after', ...known].join(', ');
    throw new ConfigError(`${locate([unknown])}: is not a known key; a ${type} target takes ${keys}`);
  }
  const options = check(definition.options, given, locate);
  if (definition.needsSiteUrl && !site.url) {
    throw new ConfigError(`${locateInSite(['url'])}: is required, since ${type} purges by the site's host`);
  }
  const target = definition.create(options, { siteUrl: site.url, siteAliases: site.aliases });
  const signedUrl = type === 'worker' ? String(options.url).replace(/\/$/, '') : undefined;
  return { name: check(name, targetName, locate), after: [...new Set(after)], shared: false, signedUrl, target };
}

function checkOrder(targets: TargetConfig[], locate: Locate): void {
  const byName = new Map(targets.map((target) => [target.name, target]));
  const sound = new Set<TargetConfig>();
  const visit = (target: TargetConfig, trail: string[]): void => {
    if (sound.has(target)) return;
    const place = locate([target.name, 'after']);
    for (const earlier of target.after) {
      const next = byName.get(earlier);
      if (!next) throw new ConfigError(`${place}: this site has no target named ${earlier}`);
      if (trail.includes(earlier)) {
        const cycle = [...trail.slice(trail.indexOf(earlier)), earlier].join(' after ');
        throw new ConfigError(`${place}: makes a cycle (${cycle})`);
      }
      visit(next, [...trail, earlier]);
    }
    sound.add(target);
  };
  for (const target of targets) visit(target, [target.name]);
}
