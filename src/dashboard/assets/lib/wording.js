// What each state is called and how it looks. A state never relies on colour alone.
/** @import {Entry, Look, Status, Target} from './types.js' */
import { h, icon } from './dom.js';

/** Worst first. @type {Record<Target['health'], Look & {headline: string, meaning: string}>} */
export const HEALTH = {
  blocked: {
    label: 'Blocked',
    tone: 'bad',
    icon: 'alert',
    headline: 'Purges to % are blocked',
    meaning: 'The credentials or the set-up need mending. Nothing is lost meanwhile.',
  },
  retrying: {
    label: 'Retrying',
    tone: 'warn',
    icon: 'again',
    headline: 'Purges to % are failing',
    meaning: 'The edge is down or failing. Purges are kept and tried until they go through.',
  },
  rejected: {
    label: 'Rejected',
    tone: 'bad',
    icon: 'cross',
    headline: 'Some purges to % were rejected',
    meaning: 'The edge refused some items, so their pages may be stale. All others go out.',
  },
  paused: {
    label: 'Paused',
    tone: 'info',
    icon: 'pause',
    headline: 'Purges to % are paused',
    meaning: 'Changes are collected, and go out when you resume.',
  },
  throttled: {
    label: 'Throttled',
    tone: 'warn',
    icon: 'clock',
    headline: 'Purges to % are waiting for quota',
    meaning: 'A rate limit is used up. Purges go out as soon as it allows.',
  },
  ok: { label: 'Healthy', tone: 'good', icon: 'tick', headline: 'Purges are going out', meaning: '' },
};

/** @type {Record<Entry['outcome'], Look>} */
export const OUTCOMES = {
  done: { label: 'Confirmed', tone: 'good', icon: 'tick' },
  sending: { label: 'Sending', tone: 'info', icon: 'arrow' },
  retrying: HEALTH.retrying,
  throttled: HEALTH.throttled,
  blocked: HEALTH.blocked,
  rejected: HEALTH.rejected,
  looked_up: { label: 'Looked up', tone: 'plain', icon: 'lens' },
  dry_run: { label: 'Dry run', tone: 'info', icon: 'info' },
  notice: { label: 'Notice', tone: 'warn', icon: 'info' },
};

/** Causes that are not a change in WordPress. */
const CAUSES = new Map([
  ['manual', 'a manual purge'],
  ['purge', 'a purge from WordPress'],
  ['folded', 'a folded backlog'],
  ['widened', 'widened for this edge'],
  ['data-loss', 'Redis losing data'],
  ['changed-again', 'a change just before the last purge'],
  ['second-purge', 'the second purge'],
  ['slow-render', 'a slow render'],
]);

/** @param {string} cause */
export const causeName = (cause) => CAUSES.get(cause) ?? cause;

/** @type {(site: string, target: string | null, status: Status) => string} */
export const laneName = (site, target, { sites }) =>
  target && sites.length > 1 ? `${site}/${target}` : (target ?? site);

/**
 * A message that is only the edge's status line needs saying whose it is.
 * @param {string} message
 */
export const inWords = (message) => (/^\d{3}\b/.test(message) ? `The edge answered ${message}` : message);

/** @param {Look} look */
export const badge = (look) => h('span', { class: `badge ${look.tone}` }, icon(look.icon), look.label);

/** @type {(look: Pick<Look, 'tone' | 'icon'>, ...content: import('./dom.js').Child[]) => Element} */
export const note = (look, ...content) =>
  h('div', { class: `note ${look.tone}` }, icon(look.icon), h('div', {}, ...content));

/** @param {Entry} entry */
export const itemsOf = ({ global, tags, urls, prefixes }) => [
  ...(global ? ['everything'] : []),
  ...tags,
  ...urls,
  ...prefixes.map((prefix) => `${prefix.replace(/\/$/, '')}/*`),
];
