/** The longest quota period of any edge. A longer wait is a fault, and obeying it would leave pages stale. */
export const MAX_WAIT_MS = 3_600_000;

/** The three forms of an HTTP date all have a weekday first and a time. `Date.parse` alone takes nearly anything. */
const HTTP_DATE = /^(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]{0,6},? [\w -]{6,12} \d\d:\d\d:\d\d (?:GMT|\d{4})$/;

export function boundedWait(ms: number): number | undefined {
  return Number.isNaN(ms) ? undefined : Math.ceil(Math.min(Math.max(ms, 0), MAX_WAIT_MS));
}

/** The wait that a `Retry-After` header asks for, in seconds or as a date; undefined if it is neither. */
export function retryAfterMs(header: string | undefined, nowMs: number = Date.now()): number | undefined {
  const text = header?.trim() ?? '';
  if (/^\d+(?:\.\d+)?$/.test(text)) return boundedWait(Number(text) * 1000);
  return boundedWait(parseHttpDate(text) - nowMs);
}

/** Unix milliseconds, or NaN. */
export function parseHttpDate(text: string): number {
  if (!HTTP_DATE.test(text)) return Number.NaN;
  return Date.parse(text.endsWith('GMT') ? text : `${text} GMT`);
}
