// "What empties my cache?": the last day's causes, the worst first.
/** @import {Causes} from '../lib/types.js' */
import { request } from '../lib/api.js';
import { find, h, render } from '../lib/dom.js';
import { count } from '../lib/format.js';
import { badge } from '../lib/wording.js';

const SHOWN = 15;
/** As on the plugin's page, which offers to ignore nothing rarer. */
const OFTEN = 3;
const box = find('#cause-list', HTMLElement);

/** @returns {Promise<Causes | undefined>} */
export const loadCauses = async () => (location.hash === '#causes' ? request('GET', 'api/v1/causes') : undefined);

/** @param {Causes | undefined} answer */
export function showCauses(answer) {
  if (!answer) return;
  const ranked = answer.sites
    .flatMap((site) => site.causes.map((cause) => ({ site, cause })))
    .sort((a, b) => b.cause.emptied - a.cause.emptied)
    .slice(0, SHOWN);
  const worst = ranked[0]?.cause.emptied || 1;
  render(
    box,
    ...ranked.map(({ site, cause }) => row(cause, site, worst, answer.sites.length > 1)),
    ranked.length === 0 && h('li', { class: 'empty' }, 'Nothing has purged the cache in the last 24 hours.'),
  );
}

/** @type {(cause: Causes['sites'][0]['causes'][0], site: Causes['sites'][0], worst: number, namesSite: boolean) => Element} */
function row({ text, source, file, name, keys, times, reach, emptied, storm, ignored }, site, worst, namesSite) {
  const writer = source ?? file;
  const canIgnore = name && times >= OFTEN && !ignored && site.settings_url;
  return h(
    'li',
    { class: `cause ${storm ? 'warn' : 'info'}` },
    h(
      'div',
      {},
      h('strong', {}, namesSite ? `${site.name}: ${text}` : text),
      storm && badge({ label: 'Storm', tone: 'warn', icon: 'alert' }),
      ignored && badge({ label: 'Now ignored', tone: 'plain', icon: 'tick' }),
      writer && h('p', { class: 'hint' }, `Written by ${writer}`, source && file && `, in ${file}`),
      keys.length > 0 && h('p', { class: 'hint' }, `What changed in it: ${keys.join(', ')}`),
      canIgnore &&
        h('p', {}, h('a', { href: `${site.settings_url}#causes`, rel: 'noreferrer' }, 'Ignore it in WordPress')),
    ),
    h(
      'div',
      {},
      h('span', {}, `${count(times, 'time')}, ${reach}`),
      h('progress', { value: emptied, max: worst, 'aria-label': 'Beside the worst cause' }),
    ),
  );
}
