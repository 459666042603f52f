// Numbers and times in words.

/** @param {number} value */
export const number = (value) => value.toLocaleString('en');

/** @type {(value: number, one: string, many?: string) => string} */
export const count = (value, one, many = `${one}s`) => `${number(value)} ${value === 1 ? one : many}`;

/** @param {number} ms */
export function duration(ms) {
  if (ms < 1000) return `${Math.max(Math.round(ms), 0)}\u00a0ms`;
  return ms < 9950 ? `${(ms / 1000).toFixed(1)}\u00a0s` : roughly(ms);
}

/** @param {number} ms */
export function roughly(ms) {
  const seconds = Math.max(Math.round(ms / 1000), 1);
  if (seconds < 60) return `${seconds}\u00a0s`;
  if (seconds < 90 * 60) return `${Math.round(seconds / 60)}\u00a0min`;
  if (seconds < 48 * 3600) return `${Math.round(seconds / 3600)}\u00a0h`;
  return `${Math.round(seconds / 86_400)}\u00a0days`;
}

/**
 * `now` is the sidecar's, so a wrong clock in the browser does not matter.
 * @type {(time: string, now: string) => string}
 */
export const ago = (time, now) => `${roughly(Date.parse(now) - Date.parse(time))} ago`;

/** @param {string} time */
export const moment = (time) => new Date(time).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'long' });

/** @param {string} text */
export const sentence = (text) => (/[.!?…]$/.test(text) ? text : `${text}.`);
