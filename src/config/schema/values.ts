// The kinds of value that only the sidecar's own settings have. No message repeats its input, which may be a secret.
import { isIP } from 'node:net';
import { z } from 'zod';
import { splitList } from '../../parsers.ts';
import { normalisePrefix, splitUrl } from '../../purge/urls.ts';

const MIN_SECRET_LENGTH = 16;
const MAX_SECRET_LENGTH = 1024;

export const text = z.string('must be a single value');

/** A YAML list, or text divided by commas or spaces. */
export function listOf<Item>(item: z.ZodType<Item>): z.ZodType<Item[]> {
  return z.preprocess(splitList, z.array(item, 'must be a list'));
}

/** Text that a parser accepts. What the parser throws is the problem. */
export function parsedBy<Value>(parse: (value: string) => Value): z.ZodType<Value, string> {
  return text.transform((value, context) => {
    try {
      return parse(value);
    } catch (error) {
      context.addIssue((error as Error).message);
      return z.NEVER;
    }
  });
}

export const secret = text
  .min(MIN_SECRET_LENGTH, `must be at least ${MIN_SECRET_LENGTH} characters; \`openssl rand -hex 32\` makes a good one`)
  .max(MAX_SECRET_LENGTH, `must be at most ${MAX_SECRET_LENGTH} characters`)
  .regex(/^\P{Cc}*$/u, 'must be one line, without control characters');

export const name = text
  .toLowerCase()
  .regex(/^[a-z0-9][a-z0-9_-]{0,63}$/, 'must be up to 64 letters, digits, _ and -, beginning with a letter or digit');

export const listenHost = text
  .transform((value) => value.replace(/^\[(.*)\]$/, '$1'))
  .refine((value) => isIP(value) || /^[\w.-]+$/.test(value), 'must be an IP address or a host name, without a port');

export const addressRange = text.refine((value) => {
  const [, address = '', bits] = /^([^/]+)(?:\/([1-9]\d*))?$/.exec(value) ?? [];
  return isIP(address) && Number(bits ?? 0) <= (isIP(address) === 4 ? 32 : 128);
}, 'must hold IP addresses or ranges such as 10.0.0.0/8');

export const siteUrl = parsedBy((value) => {
  if (/[?*\s]/.test(value)) throw new Error('must be one address, without a query or *');
  return normalisePrefix(value);
});

export const originUrl = parsedBy((value) => {
  const url = normalisePrefix(value);
  if (splitUrl(url).path !== '/') throw new Error('must have no path, as in http://127.0.0.1:8000');
  return url;
});

export const siteAlias = parsedBy((value) => {
  const wildcard = /^https?:\/\/\*\./i.test(value);
  const plain = wildcard ? value.replace('*.', '') : value;
  if (/[?*]/.test(plain)) throw new Error('must have no query, and * only as in https://*.example.com');
  return wildcard ? normalisePrefix(plain).replace('://', '://*.') : normalisePrefix(plain);
});
