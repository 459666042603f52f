// When each site was last heard from, and how its checks and its warming stand.
/** @import {Status} from '../lib/types.js' */
import { find, h, render } from '../lib/dom.js';
import { ago, count, number } from '../lib/format.js';

const list = find('#sites', HTMLElement);

/** @param {Status} status */
export function showSites({ sites, now }) {
  const strangers = sites[0]?.refused_strangers ?? 0;
  render(
    list,
    ...sites.map(({ name, url, last_heard_at: heard, refused_since: refused, checks, warming }) =>
      h(
        'li',
        { 'data-key': name },
        h('strong', {}, sites.length > 1 ? name : (url?.replace(/^https?:\/\//, '') ?? 'Your site')),
        h('span', { class: 'muted' }, heard ? `last heard from ${ago(heard, now)}` : 'never heard from'),
        refused > 0 && h('span', { class: 'error' }, `${count(refused, 'report')} refused since`),
        checks && h('p', {}, describeChecks(checks)),
        warming !== null &&
          h('p', {}, warming > 0 ? `Warming: ${number(warming)} waiting` : 'Warming is on, and nothing is waiting'),
      ),
    ),
    strangers > 0 &&
      h('li', { class: 'hint' }, `${count(strangers, 'recent request')} from unknown senders had a wrong signature.`),
  );
}

/** @param {NonNullable<Status['sites'][number]['checks']>} checks */
function describeChecks({ checked, stale, unjudged }) {
  const found = `${number(checked)} checked today, ${stale > 0 ? `${number(stale)} stale and purged` : 'none stale'}`;
  return (
    (checked > 0 ? found : 'None checked yet today') + (unjudged > 0 ? `; ${number(unjudged)} could not be judged` : '')
  );
}
