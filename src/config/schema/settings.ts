// The settings of the process as a whole. Those of a site are in sites/site.ts.
import { z } from 'zod';
import { oneOf, wholeNumber } from '../../parsers.ts';
import type { Environment } from '../sources/environment.ts';
import { check } from './check.ts';
import { addressRange, listenHost, listOf, name, secret, text } from './values.ts';

const settings = z.object({
  HOST: listenHost.default('127.0.0.1'),
  PORT: wholeNumber(0, 65_535).default(8080),
  DATA_DIR: text.default('./data'),
  CONFIG_FILE: text.optional(),
  ADMIN_TOKEN: secret.regex(/^[!-~]*$/, 'must be ASCII without spaces, since it is sent in a header').optional(),
  LOG_LEVEL: oneOf(['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent']).default('info'),
  TRUSTED_PROXIES: listOf(addressRange).default([]),
  BATCH_WINDOW_MS: wholeNumber(0, 600_000).default(2000),
  EDGE_TIMEOUT_MS: wholeNumber(100, 600_000).default(10_000),
  AUDIT_MAX_ENTRIES: wholeNumber(1, 1_000_000).default(10_000),
  AUDIT_MAX_AGE_DAYS: wholeNumber(1, 3650).default(7),
  PAGE_INDEX_MAX_URLS: wholeNumber(1, 10_000_000).default(50_000),
  PAGE_INDEX_TTL_DAYS: wholeNumber(1, 3650).default(30),
  REDIS_URL: text.optional(),
  REDIS_PREFIX: name.default('wps'),
  REDIS_MIN_REPLICAS: wholeNumber(0, 16).default(0),
  REDIS_TLS_CA_FILE: text.optional(),
  REDIS_TLS_CERT_FILE: text.optional(),
  REDIS_TLS_KEY_FILE: text.optional(),
});

export type Settings = z.output<typeof settings>;

export const SETTING_NAMES = Object.keys(settings.shape);
const SECRETS = ['ADMIN_TOKEN', 'REDIS_URL'];

export function readSettings(environment: Environment): Settings {
  const values = SETTING_NAMES.map((key) => [
    key,
    SECRETS.includes(key) ? environment.secret(key) : environment.get(key),
  ]);
  return check(settings, Object.fromEntries(values), ([key]) => environment.label(String(key)));
}
