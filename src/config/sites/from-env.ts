import { TARGET_TYPES } from '../../targets/registry.ts';
import { ConfigError } from '../error.ts';
import { check } from '../schema/check.ts';
import type { Environment } from '../sources/environment.ts';
import type { Path } from '../sources/locate.ts';
import { DRY_RUN, optionNames, type SiteSource, targetType } from './site.ts';

const DEFAULT_TYPE = 'worker';

/** The variable for each key of a site. */
export const SITE_VARIABLES: Record<string, string> = {
  url: 'SITE_URL',
  aliases: 'SITE_ALIASES',
  origin_url: 'ORIGIN_URL',
  secret: 'WEBHOOK_SECRET',
  previous_secret: 'WEBHOOK_SECRET_PREVIOUS',
  tag_prefix: 'TAG_PREFIX',
  second_purge_ms: 'SECOND_PURGE_MS',
  report_renders: 'REPORT_RENDERS',
  warm: 'WARM',
  verify_per_hour: 'VERIFY_PER_HOUR',
  fetch_per_second: 'FETCH_PER_SECOND',
  fetch_concurrency: 'FETCH_CONCURRENCY',
};

const optionVariable = (option: string): string => `EDGE_${option.toUpperCase()}`;

/** The variables for the options of every target. */
export const OPTION_VARIABLES = [...new Set(Object.keys(TARGET_TYPES).flatMap(optionNames))].map(optionVariable);

/** The one site, with its one target, that the environment describes. */
export function siteFromEnv(environment: Environment): SiteSource {
  const site = Object.entries(SITE_VARIABLES).map(([key, variable]) => [
    key,
    key.endsWith('secret') ? environment.secret(variable) : environment.get(variable),
  ]);
  const chosen = check(targetType.optional(), environment.get('EDGE_TYPE'), () => environment.label('EDGE_TYPE'));
  const options = optionNames(chosen ?? DEFAULT_TYPE)
    .map((option) => [option, environment.secret(optionVariable(option))])
    .filter(([, value]) => value !== undefined);
  // Any trace of an edge rules out the dry run: a half-set edge must stop the start, not purge nothing.
  const type = chosen ?? (options.length > 0 ? DEFAULT_TYPE : DRY_RUN);
  if (!chosen && type === DRY_RUN) {
    const stray = OPTION_VARIABLES.find((variable) => environment.secret(variable));
    if (stray) throw new ConfigError(`EDGE_TYPE: is required beside ${environment.label(stray)}`);
  }

  const locate = ([key, , option]: Path): string => {
    if (key !== 'targets') return environment.label(SITE_VARIABLES[String(key)] ?? 'SITE_URL');
    if (option === undefined) return `EDGE_TYPE=${type}`;
    return `${environment.label(optionVariable(String(option)))}, for EDGE_TYPE=${type}`;
  };
  const targets = { [type]: { ...Object.fromEntries(options), type } };
  return { name: 'default', input: { ...Object.fromEntries(site), targets }, locate };
}
