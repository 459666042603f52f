import { scopesOfEntry } from '../record/scopes.ts';
import { isPurged } from '../record/snapshot.ts';
import { report } from '../report.ts';
import { decode, type Entry, type Head, keyOf } from './entry.ts';
import type { Tier } from './tiers.ts';

export interface Lookup {
  entry?: Entry;
  /** Stores an answer to the request where the next lookup will find it. Never rejects. */
  store(head: Head, body: Blob): Promise<void>;
}

export function isCurrent(head: Head, request: Request): boolean {
  return Date.now() < head.expiresAt && !isPurged(scopesOfEntry(new URL(request.url), head.tags), head.beganAt);
}

/** A URL's first variant is under the URL's own key, and names the headers that give the others' keys. */
export async function lookUp(tier: Tier, request: Request): Promise<Lookup> {
  const urlKey = keyOf(request);
  const first = await read(tier, urlKey, request);
  const variantKey = first && keyOf(request, first.head.vary);
  const isOtherVariant = variantKey !== undefined && variantKey !== first?.head.variantKey;
  if (isOtherVariant) await first?.body.cancel();
  return {
    entry: isOtherVariant ? await read(tier, variantKey, request) : first,
    // If the origin has changed its Vary, the new response replaces the first variant.
    store: (head, body) =>
      tier
        .put(isOtherVariant && head.variantKey === variantKey ? variantKey : urlKey, head, body)
        .catch(report(`Cannot write to ${tier.name}`)),
  };
}

async function read(tier: Tier, key: string, request: Request): Promise<Entry | undefined> {
  const entry = await tier
    .get(key)
    .then((stream) => (stream ? decode(stream) : undefined))
    .catch(report(`Cannot read from ${tier.name}`));
  if (!entry || isCurrent(entry.head, request)) return entry;
  await entry.body.cancel();
  return undefined;
}
