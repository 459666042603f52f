// The settings as commands other than `serve` read them: nothing is generated and no folder is made.
import type { Config } from '../config/config.ts';
import { type GeneratedSecrets, readGeneratedSecrets, secretsFile } from '../config/generated-secrets.ts';
import { ConfigError, type LoadOptions, loadConfig } from '../config/load.ts';

export function existingSecrets(dataDir: string): GeneratedSecrets {
  const secrets = readGeneratedSecrets(dataDir);
  if (secrets) return secrets;
  throw new ConfigError(
    `ADMIN_TOKEN or WEBHOOK_SECRET is not set, and ${secretsFile(dataDir)} does not exist. ` +
      'Start the sidecar first, and run this in its folder or with its settings.',
  );
}

export function existingConfig(options: Partial<LoadOptions> = {}): Config {
  return loadConfig({ env: process.env, cwd: process.cwd(), generatedSecrets: existingSecrets, ...options });
}

/** The address at which this machine reaches a server that listens on `host`. */
export function localUrl(host: string, port: number | string): string {
  const bare = host.replace(/^\[|\]$/g, '');
  const reachable = { '0.0.0.0': '127.0.0.1', '::': '::1' }[bare] ?? bare;
  return `http://${reachable.includes(':') ? `[${reachable}]` : reachable}:${port}`;
}
