// What each state is called and how it looks. A state never relies on colour alone.
/** @import {Entry, Look, Problem, Status, Target} from './types.js' */
import { h, icon } from './dom.js';

/** @type {Record<Target['health'], Look>} */
export const HEALTH = {
  blocked: { label: 'Blocked', tone: 'bad', icon: 'alert' },
  retrying: { label: 'Retrying', tone: 'warn', icon: 'again' },
  rejected: { label: 'Rejected', tone: 'bad', icon: 'cross' },
  paused: { label: 'Paused', tone: 'info', icon: 'pause' },
  throttled: { label: 'Throttled', tone: 'warn', icon: 'clock' },
  ok: { label: 'Healthy', tone: 'good', icon: 'tick' },
};

/** @type {(problem: Problem) => Pick<Look, 'tone' | 'icon'>} */
export const lookOfProblem = ({ level }) => ({ tone: level === 'error' ? 'bad' : 'warn', icon: 'alert' });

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

/** @type {(items: string[], meanings: Record<string, string>) => Element} */
export const tagList = (items, meanings) =>
  h(
    'ul',
    { class: 'tags' },
    ...items.map((item) =>
      h(
        'li',
        {},
        h('code', { class: 'chip' }, item),
        Object.hasOwn(meanings, item) && h('span', { class: 'muted' }, meanings[item]),
      ),
    ),
  );

/** @param {Entry} entry */
export const itemsOf = ({ global, tags, urls, prefixes }) => [
  ...(global ? ['everything'] : []),
  ...tags,
  ...urls,
  ...prefixes.map((prefix) => `${prefix.replace(/\/$/, '')}/*`),
];
