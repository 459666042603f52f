// Reads the body of a purge. No refusal repeats the sender's text: the sidecar takes a mention of the zone for a
// wrong setting, and a URL could hold that word.
import type { Purge } from '../../../src/purge/purge.ts';
import { toTag } from '../../../src/purge/tags.ts';
import { InvalidUrl, normalisePrefix, normaliseUrl } from '../../../src/purge/urls.ts';
import { Refusal } from './refusal.ts';

const MAX_ITEMS = 30;

export function readPurgeRequest(body: Uint8Array, zoneId: string): { key: string; purge: Required<Purge> } {
  const fields = parseObject(body);
  const { zone_id, idempotency_key: key, global = false } = fields;
  if (zone_id !== zoneId) throw invalid('zone_id', "is not this Worker's zone");
  if (typeof key !== 'string' || !/^[!-~]{1,128}$/.test(key)) {
    throw invalid('idempotency_key', 'must be 1 to 128 printable ASCII characters');
  }
  if (typeof global !== 'boolean') throw invalid('global', 'must be true or false');

  const tags = readList('tags', fields.tags, readTag);
  const urls = readList('urls', fields.urls, readUrlWith(normaliseUrl));
  const prefixes = readList('prefixes', fields.prefixes, readUrlWith(normalisePrefix));
  if (!global && tags.length + urls.length + prefixes.length === 0) {
    throw new Refusal(400, 'nothing to purge: give tags, urls, prefixes or global');
  }
  return { key, purge: { tags, urls, prefixes, global } };
}

function parseObject(body: Uint8Array): Record<string, unknown> {
  try {
    const value = JSON.parse(new TextDecoder().decode(body));
    if (value && typeof value === 'object' && !Array.isArray(value)) return value;
  } catch {
    // Refused below.
  }
  throw new Refusal(400, 'the body must be a JSON object');
}

type ItemReader = (item: string, field: string) => string;

function readList(field: string, list: unknown, read: ItemReader): string[] {
  if (list === undefined) return [];
  if (!Array.isArray(list) || list.length > MAX_ITEMS) throw invalid(field, `must be a list of at most ${MAX_ITEMS}`);
  const items = list.map((item, index) => {
    if (typeof item !== 'string') throw invalid(`${field}.${index}`, 'must be text');
    return read(item, `${field}.${index}`);
  });
  return [...new Set(items)];
}

function readTag(tag: string, field: string): string {
  if (!/^[^\s,]{1,1024}$/.test(tag)) throw invalid(field, 'must be 1 to 1024 characters, without spaces or commas');
  return toTag(tag);
}

function readUrlWith(normalise: (url: string) => string): ItemReader {
  return (url, field) => {
    try {
      return normalise(url);
    } catch (error) {
      throw error instanceof InvalidUrl ? invalid(field, error.message) : error;
    }
  };
}

function invalid(field: string, reason: string): Refusal {
  return new Refusal(400, `${field} ${reason}`, { field });
}
