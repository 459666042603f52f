// What `serve` tells a newcomer.
import { basename, relative } from 'node:path';
import type { Config, SiteConfig } from '../config/config.ts';
import { type GeneratedSecrets, secretsFile } from '../config/generated-secrets.ts';
import { localUrl } from './settings.ts';

export interface WelcomeContext {
  address: string;
  generated?: GeneratedSecrets;
  /** How to run this program from another shell. */
  command: string;
  /** Anything but a terminal may be a log, and gets no secret. */
  toTerminal: boolean;
}

/** Empty for a sidecar that is fully set up and writes to a log. */
export function welcome(config: Config, { address, generated, command, toTerminal }: WelcomeContext): string {
  const dryRun = config.sites.some(({ targets }) => targets.some(({ target }) => target.dryRun));
  if (!toTerminal && !generated && !dryRun) return '';

  const { hostname, port } = new URL(address);
  const url = localUrl(hostname, port || 80);
  const shown = (secret?: string): string | undefined =>
    toTerminal && [generated?.webhook_secret, generated?.admin_token].includes(secret) ? secret : undefined;
  const siteFlag = (site?: SiteConfig): string => (config.sites.length > 1 ? ` --site ${site?.name}` : '');

  const wpConfig = (site: SiteConfig): string[] => [
    `Install it${site.url ? ` on ${site.url}` : ' in WordPress'} (docs/setup.md), and paste into wp-config.php:`,
    '',
    `    define('PURGE_SIDECAR_URL', '${url}');`,
    shown(site.secrets[0])
      ? `    define('PURGE_SIDECAR_SECRET', '${site.secrets[0]}');`
      : `    define('PURGE_SIDECAR_SECRET', '...'); // From: ${command} secret webhook${siteFlag(site)}`,
    ...(site.tagPrefix ? [`    define('PURGE_SIDECAR_TAG_PREFIX', '${site.tagPrefix}');`] : []),
    '',
  ];

  return [
    '',
    `wp-purge-sidecar is listening on ${address}`,
    '',
    ...(dryRun
      ? ['DRY RUN: no edge is set, so purges are logged and not sent. docs/edges.md shows how to set one.', '']
      : []),
    `Make the plugin's zip file with: ${command} plugin-zip`,
    ...config.sites.flatMap(wpConfig),
    `Send a first purge, from another terminal in ${process.cwd()}:`,
    '',
    `    ${command} purge${siteFlag(config.sites[0])} --tag post:1${dryRun ? '' : ' --wait'}`,
    '',
    `Watch it at ${url}/dashboard. Sign in with ${shown(config.adminToken) ? 'this token' : 'the output of'}:`,
    '',
    `    ${shown(config.adminToken) ?? `${command} secret admin`}`,
    '',
    ...(generated ? [`The generated secrets are kept in ${secretsFile(config.dataDir)}.`, ''] : []),
    '',
  ].join('\n');
}

/** The command that started this process, after the variables that another shell needs to find it. */
export function commandLine(script: string, env: NodeJS.ProcessEnv, cwd: string): string {
  const variables = ['HOST', 'PORT', 'DATA_DIR', 'ADMIN_TOKEN_FILE'].flatMap((name) =>
    env[name] ? `${name}=${shellWord(env[name])}` : [],
  );
  const inside = relative(cwd, script);
  const path = shellWord(inside.startsWith('..') ? script : inside);
  if (script.endsWith('.js')) return [...variables, 'node', path].join(' ');
  return [...variables, script.includes('node_modules') ? path : basename(script)].join(' ');
}

function shellWord(text: string): string {
  return /^[\w./:@-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}
