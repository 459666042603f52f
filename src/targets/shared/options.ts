// Building blocks for targets' options. Each also takes text, because the environment has nothing else.
import { z } from 'zod';

const MAX_NODES = 64;

const expected = (what: string) => ({
  error: ({ input }: { input?: unknown }): string => (input === undefined ? 'is required' : `must be ${what}`),
});

/** YAML reads an id made of digits as a number. */
const cleaned = (value: unknown): unknown =>
  Number.isSafeInteger(value) ? `${value}` : typeof value === 'string' ? value.trim() : value;

export const text = (pattern: RegExp, what: string) =>
  z.preprocess(cleaned, z.string(expected(what)).regex(pattern, `must be ${what}`));

export const identifier = text(/^[\w.:-]{1,128}$/, 'an id of letters, digits and _ . : -');
export const token = text(/^[!-~]+$/, 'a token of printable ASCII without spaces');
export const headerName = text(/^[A-Za-z][\w-]*$/, 'the name of an HTTP header');
export const method = text(/^[A-Za-z]+$/, 'an HTTP method, such as PURGE').transform((name) => name.toUpperCase());

export const purgePath = text(/^(?:\/[\w@.~-]+)+\/?$/, 'a path, such as /purge').transform((path) =>
  path.replace(/\/$/, ''),
);

const lowered = (value: unknown): unknown => (typeof value === 'string' ? value.trim().toLowerCase() : value);

export const oneOf = <const Values extends readonly [string, ...string[]]>(values: Values) =>
  z.preprocess(lowered, z.enum(values, expected(`one of ${values.join(', ')}`)));

export const flag = z.preprocess(
  (value) => lowered(typeof value === 'boolean' || typeof value === 'number' ? `${value}` : value),
  z.stringbool(expected('true or false')),
);

export function wholeNumber(min: number, max: number) {
  const problem = `must be a whole number from ${min} to ${max}`;
  return z.preprocess(
    (value) => (typeof value === 'string' && /^\s*\d+\s*$/.test(value) ? Number(value) : value),
    z.int(problem).min(min, problem).max(max, problem),
  );
}

export const rate = wholeNumber(1, 10_000_000);
export const gapMs = wholeNumber(0, 60_000);

const address = text(/^https?:\/\/[^\s,]+$/i, 'one http or https URL').transform((value, context) => {
  const url = URL.canParse(value) ? new URL(value) : undefined;
  if (url && !url.username && !url.password && !url.search && !url.hash) return url;
  context.addIssue(url ? 'must have no user name, password, query or fragment' : 'must be a valid URL');
  return z.NEVER;
});

/** An API's base URL. People paste it with the API's own path as well, which is dropped. */
export const apiUrl = (apiPath: RegExp) =>
  address.transform((url) => new URL(url.origin + url.pathname.replace(/\/+$/, '').replace(apiPath, '')));

/** Every node of a self-hosted cache: a list, or text with commas. */
export const nodeUrls = z.preprocess(
  (value) => (typeof value === 'string' ? value.split(/[\s,]+/).filter(Boolean) : value),
  z
    .array(
      address.refine((url) => url.pathname === '/', 'must have no path'),
      expected('a URL or a list of URLs'),
    )
    .min(1, 'is required')
    .max(MAX_NODES, `must name at most ${MAX_NODES} nodes`),
);
