// Variables that look meant for the sidecar and have no effect.
import { closestName } from './misspelling.ts';
import { SETTING_NAMES } from './schema/settings.ts';
import { OPTION_VARIABLES, SITE_VARIABLES } from './sites/from-env.ts';
import type { Environment } from './sources/environment.ts';

const SITE_NAMES = Object.values(SITE_VARIABLES);
const SETTINGS = [...SETTING_NAMES, ...SITE_NAMES, 'EDGE_TYPE', ...OPTION_VARIABLES];
const FROM_FILES = ['ADMIN_TOKEN', 'REDIS_URL', 'WEBHOOK_SECRET', 'WEBHOOK_SECRET_PREVIOUS', ...OPTION_VARIABLES];

/** These share `.env` with the settings, and are read by Compose, the other commands or the plugin. */
const COMPOSE_NAMES = ['PUBLISH_ADDRESS', 'DEMO_PASSWORD'];
const OTHERS_PREFIX = /^(COMPOSE|PURGE_SIDECAR)_/;

/** Edits for each letter. The environment is full of other programs' names, so there only a near miss counts. */
const TOLERANCE = { ours: 1 / 4, anyones: 1 / 6 };

/**
 * A line for each, without its value. Unless every setting has been `loaded`, a name may be unread only because an
 * error came first, so only those that cannot be settings are given.
 */
export function ignoredVariables(environment: Environment, loaded: boolean): string[] {
  const hasFile = environment.get('CONFIG_FILE') !== undefined;
  const known = [
    ...SETTINGS,
    ...COMPOSE_NAMES,
    ...environment.referenced,
    ...[...FROM_FILES, ...environment.referenced].map((name) => `${name}_FILE`),
  ];
  const reason = hasFile ? 'CONFIG_FILE does not refer to it' : 'it is not a setting, or not one of this EDGE_TYPE';

  return environment.unread().flatMap(({ name, label, inEnvFile }) => {
    if (COMPOSE_NAMES.includes(name) || OTHERS_PREFIX.test(name)) return [];
    const looksOurs = inEnvFile || name.startsWith('EDGE_') || SITE_NAMES.includes(name.replace(/_FILE$/, ''));
    if (known.includes(name)) return loaded && looksOurs ? `${label} has no effect: ${reason}` : [];

    // A config file that has not been read may refer to any name.
    const ours = looksOurs && (loaded || !hasFile);
    const meant = closestName(name, known, ours ? TOLERANCE.ours : TOLERANCE.anyones);
    if (meant) return `${label} has no effect: it is not a setting. Did you mean ${meant}?`;
    return ours ? `${label} has no effect: ${reason}` : [];
  });
}
