// Words that differ between an old and a new render only because time has passed, while new renders all agree on them.

const CLOCK = String.raw`\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?`;
const DAY = String.raw`\d{4}-\d\d-\d\d|\d\d? [a-z]{3,9} \d{4}|[a-z]{3,9} \d\d?, \d{4}`;
const MOMENT = String.raw`(?:[a-z]{3,9}, )?(?:${DAY})(?:T|,? (?:at )?)${CLOCK}(?:Z| ?GMT| ?[+-]\d\d:?\d\d)?`;
const SPAN = String.raw`\d+ (?:sec|second|min|minute|hour|day|week|month|year)s?`;
const AGE = `${SPAN}(?:(?:,| and) ${SPAN})? ago`;

/** Each is one word, so that its parts are judged together. */
export const TIME_WORD = `${MOMENT}|${AGE}|${CLOCK}`;

const IS_AGE = new RegExp(`^${AGE}$`, 'i');
const IS_CLOCK = new RegExp(`^${CLOCK}$`, 'i');
const IS_MOMENT = new RegExp(`^${MOMENT}$`, 'i');
/** WordPress's nonces change twice a day. */
const IS_NONCE = /^[0-9a-f]{10}$/;

const DAY_MS = 86_400_000;
/** Every time zone is a whole number of these from UTC. */
const ZONE_STEP_MS = 900_000;
const UNITS = ['sec', 'min', 'hou', 'day', 'wee', 'mon', 'yea'];
/** A page may give the time only to the minute. */
const SLACK_MS = 90_000;
const WIDEST_TIME_ZONE_MS = 15 * 3_600_000;

/** When the cached copy and the newest render were made. */
export interface RenderTimes {
  cachedAt?: number;
  renderedAt: number;
}

export function differsOnlyByTime(cached: string, rendered: string, times: RenderTimes): boolean {
  const both = (pattern: RegExp): boolean => pattern.test(cached) && pattern.test(rendered);
  if (both(IS_AGE)) return rankOfAge(rendered) >= rankOfAge(cached);
  if (both(IS_NONCE) && /[a-f]/.test(cached + rendered)) return true;
  if (times.cachedAt === undefined) return false;

  // Each gives the time of its own render, in whichever time zone.
  const drift = timeOf(rendered) - timeOf(cached) - (times.renderedAt - times.cachedAt);
  if (both(IS_CLOCK)) return isMultiple(drift, DAY_MS) && isMultiple(timeOf(rendered) - times.renderedAt, ZONE_STEP_MS);
  return Math.abs(drift) < SLACK_MS && Math.abs(timeOf(rendered) - times.renderedAt) < WIDEST_TIME_ZONE_MS;
}

const isMultiple = (ms: number, of: number): boolean => Math.abs(ms - Math.round(ms / of) * of) < SLACK_MS;

/** Higher for an older age. */
function rankOfAge(age: string): number {
  const [count, unit = ''] = age.toLowerCase().split(' ');
  return UNITS.indexOf(unit.slice(0, 3)) * 1e6 + Number(count);
}

/** NaN for a word that is no time. */
function timeOf(word: string): number {
  if (/^\d{10}(?:\.\d+)?$/.test(word)) return Number(word) * 1000;
  if (/^\d{13}$/.test(word)) return Number(word);
  const readable = word.replace(' at ', ' ').replace(/(?<=\d)(?=[ap]m)/i, ' ');
  if (IS_CLOCK.test(word)) return Date.parse(`2000-01-01 ${readable}`);
  return IS_MOMENT.test(word) ? Date.parse(readable) : Number.NaN;
}
