// Building blocks for targets' options. Each also takes text, because the environment has nothing else.
import { z } from 'zod';
import * as parsers from '../../parsers.ts';

const MAX_NODES = 64;

/** An option may be given as a number or a boolean, or as text with spaces around it. */
function asText<Value>(schema: z.ZodType<Value, string>): z.ZodType<Value> {
  return z.preprocess((value) => {
    if (typeof value === 'boolean' || Number.isSafeInteger(value)) return `${value}`;
    return typeof value === 'string' ? value.trim() : value;
  }, schema);
}

export const flag = asText(parsers.flag);
export const wholeNumber = (min: number, max: number): z.ZodType<number> => asText(parsers.wholeNumber(min, max));
export const oneOf = <const Value extends string>(values: readonly Value[]): z.ZodType<Value> =>
  asText(parsers.oneOf(values));
export const matching = (pattern: RegExp, what: string): z.ZodType<string> =>
  asText(z.string(parsers.expected(what)).regex(pattern, `must be ${what}`));

export const identifier = matching(/^[\w.:-]{1,128}$/, 'an id of letters, digits and _ . : -');
export const token = matching(/^[!-~]+$/, 'a token of printable ASCII without spaces');
export const headerName = matching(/^[A-Za-z][\w-]*$/, 'the name of an HTTP header');
export const method = matching(/^[A-Za-z]+$/, 'an HTTP method, such as PURGE').transform((name) => name.toUpperCase());

export const purgePath = matching(/^(?:\/[\w@.~-]+)+\/?$/, 'a path, such as /purge').transform((path) =>
  path.replace(/\/$/, ''),
);

export const rate = wholeNumber(1, 10_000_000);
export const gapMs = wholeNumber(0, 60_000);
export const settleMs = wholeNumber(0, 300_000);

const address = matching(/^https?:\/\/[^\s,]+$/i, 'one http or https URL').transform((value, context) => {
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
  parsers.splitList,
  z
    .array(
      address.refine((url) => url.pathname === '/', 'must have no path'),
      parsers.expected('a URL or a list of URLs'),
    )
    .min(1, 'is required')
    .max(MAX_NODES, `must name at most ${MAX_NODES} nodes`),
);
