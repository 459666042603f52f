// Which responses a shared cache may store, for how long, and for whom (RFC 9111).
const STORED_STATUSES = new Set([200, 203, 300, 301, 302, 307, 308, 404, 410]);
const MAX_LIFETIME_SECONDS = 30 * 86_400;

/** Why the response may not be stored, if that is so. */
export function reasonNotToStore({ status, headers }: Response): string | undefined {
  const directives = cacheDirectives(headers);
  if (!STORED_STATUSES.has(status)) return 'status';
  if (headers.has('set-cookie')) return 'set-cookie';
  if (varyNames(headers).includes('*')) return 'vary';
  // The runtime decodes these two as the body is read, and no others.
  if (!/^(gzip|br|)$/.test(headers.get('content-encoding') ?? '')) return 'content-encoding';
  const forbidding = ['private', 'no-store', 'no-cache'].find((directive) => directives.has(directive));
  return forbidding ?? (lifetimeSeconds(headers) > ageSeconds(headers) ? undefined : 'no lifetime');
}

/** Only what the origin grants: there is no default, and a lifetime that cannot be read is none. */
export function lifetimeSeconds(headers: Headers): number {
  const directives = cacheDirectives(headers);
  const maxAge = directives.get('s-maxage') ?? directives.get('max-age');
  const untilExpires = Date.parse(headers.get('expires') ?? '') - (Date.parse(headers.get('date') ?? '') || Date.now());
  const seconds = maxAge === undefined ? Math.floor(untilExpires / 1000) || 0 : wholeNumber(maxAge);
  return Math.min(seconds, MAX_LIFETIME_SECONDS);
}

export function ageSeconds(headers: Headers): number {
  return wholeNumber(headers.get('age') ?? '');
}

/** Bodies are stored decoded and compressed on the way out, so one copy suits every Accept-Encoding. */
export function varyNames(headers: Headers): string[] {
  const names = (headers.get('vary') ?? '').toLowerCase().match(/[\w!#$%&'*+.^`|~-]+/g) ?? [];
  return names.filter((name) => name !== 'accept-encoding').sort();
}

/** Of a repeated directive, the first counts. */
function cacheDirectives(headers: Headers): Map<string, string> {
  const found = (headers.get('cache-control') ?? '').toLowerCase().matchAll(/([\w-]+)(?:=(?:"([^"]*)"|([^\s,]*)))?/g);
  return new Map([...found].reverse().map(([, name = '', quoted, plain]) => [name, quoted ?? plain ?? '']));
}

function wholeNumber(text: string): number {
  return /^\d+$/.test(text) ? Number(text) : 0;
}
