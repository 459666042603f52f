import { resolve } from 'node:path';
import type { Config } from './config.ts';
import { ConfigError } from './error.ts';
import { ensureGeneratedSecrets, type GeneratedSecrets } from './generated-secrets.ts';
import { ignoredVariables } from './ignored.ts';
import { redisConfig } from './schema/redis.ts';
import { readSettings } from './schema/settings.ts';
import { siteFromEnv } from './sites/from-env.ts';
import { sitesFromFile } from './sites/from-file.ts';
import { buildSites } from './sites/sites.ts';
import { Environment, type ProcessInputs } from './sources/environment.ts';

export { ConfigError };

const DAY_MS = 86_400_000;

export interface LoadOptions extends ProcessInputs {
  /** Told of each variable that looks meant for the sidecar and has no effect. An error lists them itself. */
  warn?: (message: string) => void;
  /** Gives the secrets that are not set. By default they are generated once and kept in the data folder. */
  generatedSecrets?: (dataDir: string) => GeneratedSecrets;
}

export function loadConfig({ warn, generatedSecrets = ensureGeneratedSecrets, ...inputs }: LoadOptions): Config {
  const environment = new Environment(inputs);
  try {
    const config = readConfig(environment, generatedSecrets);
    for (const warning of ignoredVariables(environment, true)) warn?.(warning);
    return config;
  } catch (error) {
    // A misspelt name is often the cause: the setting that it was meant for is then missing.
    throw error instanceof ConfigError
      ? new ConfigError(error.message, ...ignoredVariables(environment, false))
      : error;
  }
}

function readConfig(environment: Environment, generatedSecrets: (dataDir: string) => GeneratedSecrets): Config {
  const settings = readSettings(environment);
  const { CONFIG_FILE: file, ADMIN_TOKEN: adminToken } = settings;
  const redis = redisConfig(settings, environment);
  const sites = buildSites(file ? sitesFromFile(file, environment) : [siteFromEnv(environment)]);
  if (adminToken && sites.some(({ secrets }) => secrets.includes(adminToken))) {
    throw new ConfigError(`${environment.label('ADMIN_TOKEN')}: must differ from the secrets that WordPress holds`);
  }

  // Secrets are generated last, so that a refused start leaves nothing behind.
  const dataDir = resolve(environment.cwd, settings.DATA_DIR);
  return {
    host: settings.HOST,
    port: settings.PORT,
    dataDir,
    logLevel: settings.LOG_LEVEL,
    adminToken: adminToken ?? generatedSecrets(dataDir).admin_token,
    trustedProxies: settings.TRUSTED_PROXIES,
    redis,
    windowMs: settings.BATCH_WINDOW_MS,
    edgeTimeoutMs: settings.EDGE_TIMEOUT_MS,
    audit: { maxEntries: settings.AUDIT_MAX_ENTRIES, maxAgeMs: settings.AUDIT_MAX_AGE_DAYS * DAY_MS },
    pageIndex: { maxUrls: settings.PAGE_INDEX_MAX_URLS, ttlMs: settings.PAGE_INDEX_TTL_DAYS * DAY_MS },
    sites: sites.map((site) =>
      site.secrets.length > 0 ? site : { ...site, secrets: [generatedSecrets(dataDir).webhook_secret] },
    ),
  };
}
