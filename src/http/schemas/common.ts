import { z } from 'zod';

export const refusalSchema = z.object({ error: z.string(), field: z.string().optional() });

const REFUSALS = {
  400: 'A field is invalid; `field` names it',
  401: 'The signature, its timestamp or the token is wrong',
  404: 'There is no such site, target or run',
  409: 'The nonce has been used before',
  413: 'The body is too large',
  429: 'Too many wrong tokens came from this address; try again after `Retry-After` seconds',
  503: 'Redis is away or full; try again after `Retry-After` seconds',
};

export function refusals<Status extends keyof typeof REFUSALS>(
  ...statuses: Status[]
): Record<Status, typeof refusalSchema> {
  const entries = statuses.map((status) => [status, refusalSchema.describe(REFUSALS[status])]);
  return Object.fromEntries(entries);
}

/** Names of OpenAPI security schemes. */
export const SIGNED = [{ signature: [] }];
export const ADMIN = [{ adminToken: [] }];

export const siteField = z.string().optional().describe('Needed when there are several sites');

/** Checks the length before the items, so that an oversized list is refused quickly. */
export function listOf<Item extends z.ZodType>(item: Item, max: number): z.ZodType<z.output<Item>[], unknown> {
  return z.preprocess((value, context) => {
    if (Array.isArray(value) && value.length > max) context.addIssue(`must have at most ${max} items`);
    return value;
  }, z.array(item).max(max));
}
