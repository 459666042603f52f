import { resolve } from 'node:path';
import { z } from 'zod';
import { check } from '../schema/check.ts';
import type { Environment } from '../sources/environment.ts';
import { within } from '../sources/locate.ts';
import { readTextFile } from '../sources/text-file.ts';
import { parseYaml } from '../sources/yaml.ts';
import type { SiteSource } from './site.ts';

const fileSchema = z.strictObject(
  {
    version: z.literal('1', 'must be 1; a later format needs a later wp-purge-sidecar').optional(),
    sites: z
      .record(
        z.string(),
        z.record(z.string(), z.unknown(), 'must hold the keys of a site'),
        'must map a name to each site',
      )
      .refine((sites) => Object.keys(sites).length > 0, 'needs at least one site'),
  },
  'must begin with `sites:`',
);

export function sitesFromFile(file: string, environment: Environment): SiteSource[] {
  const text = readTextFile(resolve(environment.cwd, file), `${environment.label('CONFIG_FILE')}, ${file}`);
  const { data, locate } = parseYaml(text, file, environment);
  const sites = Object.entries(check(fileSchema, data ?? {}, locate).sites);
  return sites.map(([name, input]) => {
    // A lone site may leave its secrets to the environment, so that the file can be there just for a target's limits.
    if (sites.length === 1 && input.secret === undefined) return loneSite(name, input);
    return { name, input, locate: within(locate, 'sites', name) };
  });

  function loneSite(name: string, input: Record<string, unknown>): SiteSource {
    const variables: Record<PropertyKey, string> = { secret: 'WEBHOOK_SECRET' };
    if (input.previous_secret === undefined) variables.previous_secret = 'WEBHOOK_SECRET_PREVIOUS';
    const secrets = Object.entries(variables).map(([key, variable]) => [key, environment.secret(variable)]);
    return {
      name,
      input: { ...input, ...Object.fromEntries(secrets) },
      locate: (path) => {
        const variable = Object.entries(variables).find(([key]) => key === path[0])?.[1];
        return variable ? environment.label(variable) : locate(['sites', name, ...path]);
      },
    };
  }
}
