import type { z } from 'zod';
import { ConfigError } from '../error.ts';
import type { Locate, Path } from '../sources/locate.ts';

/** Parses, or throws every problem at once. */
export function check<Schema extends z.ZodType>(schema: Schema, input: unknown, locate: Locate): z.output<Schema> {
  const result = schema.safeParse(input);
  if (result.success) return result.data;
  const problems = result.error.issues.flatMap((issue) => {
    if (issue.code === 'unrecognized_keys') {
      return issue.keys.map((key) => `${locate([...issue.path, key])}: is not a known key`);
    }
    const missing = issue.code !== 'custom' && valueAt(input, issue.path) === undefined;
    return `${locate(issue.path)}: ${missing ? 'is required' : issue.message}`;
  });
  throw new ConfigError(...new Set(problems));
}

/** Stops at text, which a schema may have split into a list. */
function valueAt(input: unknown, path: Path): unknown {
  return path.reduce((value, key) => (value && typeof value === 'object' ? Reflect.get(value, key) : value), input);
}
