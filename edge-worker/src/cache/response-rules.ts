// Which responses a shared cache may store, for how long, and for whom (RFC 9111 and RFC 9213).
const STORED_STATUSES = new Set([200, 203, 300, 301, 302, 307, 308, 404, 410]);
const MAX_LIFETIME_SECONDS = 30 * 86_400;
/** In order of precedence. */
const CONTROL_HEADERS = ['cloudflare-cdn-cache-control', 'cdn-cache-control', 'surrogate-control', 'cache-control'];
/** These count in any of the headers, whatever one of higher precedence allows. */
const PROHIBITIONS = ['private', 'no-store', 'no-store-remote'];

type Directives = Map<string, string>;

/** Why the response may not be stored, if that is so. */
export function reasonNotToStore({ status, headers }: Response): string | undefined {
  if (!STORED_STATUSES.has(status)) return 'status';
  if (headers.has('set-cookie')) return 'set-cookie';
  if (varyNames(headers).includes('*')) return 'vary';
  // The runtime decodes these two as the body is read, and no others.
  if (!/^(gzip|br|)$/.test(headers.get('content-encoding') ?? '')) return 'content-encoding';
  const controls = CONTROL_HEADERS.map((name) => directivesOf(headers, name));
  const prohibition = PROHIBITIONS.find((name) => controls.some((directives) => directives.has(name)));
  if (prohibition) return prohibition;
  if (decidingDirectives(headers)?.has('no-cache')) return 'no-cache';
  return lifetimeSeconds(headers) > ageSeconds(headers) ? undefined : 'no lifetime';
}

/** Only what the origin grants: there is no default, and a lifetime that cannot be read is none. */
export function lifetimeSeconds(headers: Headers): number {
  const directives = decidingDirectives(headers);
  const maxAge = directives?.get('s-maxage') ?? directives?.get('max-age');
  const untilExpires = Date.parse(headers.get('expires') ?? '') - (Date.parse(headers.get('date') ?? '') || Date.now());
  const seconds = maxAge === undefined ? Math.floor(untilExpires / 1000) || 0 : wholeNumber(maxAge);
  return Math.min(seconds, deadlineSeconds(headers), MAX_LIFETIME_SECONDS);
}

export function ageSeconds(headers: Headers): number {
  return wholeNumber(headers.get('age') ?? '');
}

/** Bodies are stored decoded and compressed on the way out, so one copy suits every Accept-Encoding. */
export function varyNames(headers: Headers): string[] {
  const names = (headers.get('vary') ?? '').toLowerCase().match(/[\w!#$%&'*+.^`|~-]+/g) ?? [];
  return names.filter((name) => name !== 'accept-encoding').sort();
}

/** Those of the first header that says how long a response is fresh. */
function decidingDirectives(headers: Headers): Directives | undefined {
  return CONTROL_HEADERS.map((name) => directivesOf(headers, name)).find(
    (directives) => directives.has('s-maxage') || directives.has('max-age') || directives.has('no-cache'),
  );
}

/** The plugin marks in this way a page that goes wrong with time, so no header meant for CDNs may prolong it. */
function deadlineSeconds(headers: Headers): number {
  const directives = directivesOf(headers, 'cache-control');
  const seconds = directives.get('s-maxage');
  return seconds !== undefined && directives.has('must-revalidate') ? wholeNumber(seconds) : Number.POSITIVE_INFINITY;
}

/** Of a repeated directive, the first counts. */
function directivesOf(headers: Headers, header: string): Directives {
  const found = (headers.get(header) ?? '').toLowerCase().matchAll(/([\w-]+)(?:=(?:"([^"]*)"|([^\s,]*)))?/g);
  return new Map([...found].reverse().map(([, name = '', quoted, plain]) => [name, quoted ?? plain ?? '']));
}

function wholeNumber(text: string): number {
  return /^\d+$/.test(text) ? Number(text) : 0;
}
