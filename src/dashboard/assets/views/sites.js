// When each site was last heard from.
/** @import {Status} from '../lib/types.js' */
import { find, h, render } from '../lib/dom.js';
import { ago, count } from '../lib/format.js';

const list = find('#sites', HTMLElement);

/** @param {Status} status */
export function showSites({ sites, now }) {
  const strangers = sites[0]?.refused_strangers ?? 0;
  render(
    list,
    ...sites.map(({ name, url, last_heard_at: heard, refused_since: refused }) =>
      h(
        'li',
        { 'data-key': name },
        h('strong', {}, sites.length > 1 ? name : (url?.replace(/^https?:\/\//, '') ?? 'Your site')),
        h('span', { class: 'muted' }, heard ? `last heard from ${ago(heard, now)}` : 'never heard from'),
        refused > 0 && h('span', { class: 'error' }, `${count(refused, 'report')} refused since`),
      ),
    ),
    strangers > 0 &&
      h('li', { class: 'hint' }, `${count(strangers, 'recent request')} from unknown senders had a wrong signature.`),
  );
}
