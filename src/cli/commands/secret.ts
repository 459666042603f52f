import { EXIT, type ExitCode, parse, UsageError } from '../command.ts';
import { print, printJson } from '../output.ts';
import { existingConfig } from '../settings.ts';

export const help = `Usage: purge-sidecar secret webhook|admin [options]

Prints the secret that WordPress signs with, or the token for the dashboard and the API.

  --site NAME   Whose webhook secret, if there are several sites
  --json        Print JSON`;

export async function run(args: string[]): Promise<ExitCode> {
  const { values, positionals } = parse(args, { site: { type: 'string' }, json: { type: 'boolean' } }, 1);
  const [which] = positionals;
  if (which !== 'webhook' && which !== 'admin') throw new UsageError('Say which secret: webhook or admin.');

  const { adminToken, sites } = existingConfig();
  const site = sites.find(({ name }) => (values.site ? name === values.site : sites.length === 1));
  const secret = which === 'admin' ? adminToken : site?.secrets[0];
  if (!secret) throw new UsageError(`--site must be one of ${sites.map(({ name }) => name).join(', ')}`);
  if (values.json) printJson({ secret });
  else print(secret);
  return EXIT.ok;
}
