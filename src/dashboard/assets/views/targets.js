// A card for each target.
/** @import {Status, Target} from '../lib/types.js' */
import { messageOf, request } from '../lib/api.js';
import { confirmed, toast } from '../lib/dialogs.js';
import { find, h, onButton, render } from '../lib/dom.js';
import { ago, count, number, roughly } from '../lib/format.js';
import { badge, HEALTH, inWords, laneName, note, OUTCOMES } from '../lib/wording.js';

const REJECTED_SHOWN = 3;
const list = find('#targets', HTMLElement);

/** @type {Record<string, string>} */
const DONE = { pause: 'Paused', resume: 'Resumed', retry: 'Trying again now', dismiss: 'Dismissed', emptied: 'Noted' };

/** @type {Record<string, [question: string, consequence: string, label: string]>} */
const ASK_FIRST = {
  dismiss: [
    'Dismiss the rejected items?',
    'They will not be sent again, so their pages stay cached until they expire or you purge them.',
    'Dismiss',
  ],
  emptied: [
    'Have you emptied this cache?',
    'The page index will count as whole. A page that is still cached without being in it would stay stale.',
    'It is empty',
  ],
};

/** @param {() => void} refresh */
export function handleTargetActions(refresh) {
  onButton(list, 'act', async (path) => {
    const action = path.split('/').at(-1) ?? '';
    const question = ASK_FIRST[action];
    if (question && !(await confirmed(...question))) return;
    await request('POST', `api/v1/targets/${path}`).then(
      () => toast(DONE[action] ?? ''),
      (error) => toast(`That did not work. ${messageOf(error)}`),
    );
    refresh();
  });
}

/** @param {Status} status */
export function showTargets(status) {
  render(list, ...status.targets.map((target) => card(target, status)));
}

/** @type {(target: Target, action: string, label: string) => Element} */
const button = ({ site, name }, action, label) =>
  h('button', { type: 'button', class: 'small', name: 'act', value: `${site}/${name}/${action}` }, label);

/** @type {(target: Target, status: Status) => Element} */
function card(target, status) {
  const { site, type, after, oldest_waiting_ms: waited, last_confirmed_at: confirmedAt } = target;
  const name = laneName(site, target.name, status);
  const indexWarning = status.sites.find((candidate) => candidate.name === site)?.page_index?.warning;
  /** @type {(term: string, value: string) => Element} */
  const figure = (term, value) => h('div', {}, h('dt', {}, term), h('dd', {}, value));

  return h(
    'article',
    { class: 'card target', 'data-key': name, 'aria-label': name },
    h(
      'header',
      {},
      h(
        'div',
        {},
        h('h3', {}, name),
        h('p', { class: 'hint' }, after.length > 0 ? `${type}, after ${after.join(', ')}` : type),
      ),
      badge(target.dry_run && target.health === 'ok' ? OUTCOMES.dry_run : HEALTH[target.health]),
      target.paused ? button(target, 'resume', 'Resume') : button(target, 'pause', 'Pause'),
    ),
    h(
      'dl',
      { class: 'figures' },
      figure('Waiting', number(target.backlog)),
      figure('Oldest waiting', waited === null ? '–' : roughly(waited)),
      figure(target.dry_run ? 'Last logged' : 'Last confirmed', confirmedAt ? ago(confirmedAt, status.now) : 'never'),
    ),
    failure(target, status.now),
    rejections(target),
    !target.abilities.includes('tags') &&
      indexWarning &&
      note(OUTCOMES.notice, h('p', {}, indexWarning), h('footer', {}, button(target, 'emptied', 'Mark as emptied'))),
    target.quotas.length > 0 && h('ul', { class: 'quotas' }, ...target.quotas.map(quota)),
  );
}

/** @type {(target: Target, now: string) => Element | null} */
function failure(target, now) {
  if (!target.failure) return null;
  const { message, attempts, retry_at } = target.failure;
  const next = target.paused ? 'on resume' : `in ${roughly(Date.parse(retry_at) - Date.parse(now))}`;
  // A quota's wait stands whoever asks.
  const canRetry = !target.paused && target.health !== 'throttled';
  return note(
    HEALTH[target.health],
    h('p', {}, inWords(message)),
    h(
      'footer',
      {},
      h('p', { class: 'hint' }, `${count(attempts, 'attempt')}, next ${next}`),
      canRetry && button(target, 'retry', 'Retry now'),
    ),
  );
}

/** @param {Target} target */
function rejections(target) {
  const { rejected } = target;
  if (rejected.length === 0) return null;
  const more = rejected.length - REJECTED_SHOWN;
  return note(
    HEALTH.rejected,
    h('p', {}, h('strong', {}, `The edge refused ${count(rejected.length, 'item')}`)),
    ...rejected
      .slice(0, REJECTED_SHOWN)
      .map(({ value, message }) => h('p', {}, h('code', {}, value), h('br'), inWords(message))),
    more > 0 && h('p', { class: 'hint' }, `The log has the other ${number(more)}.`),
    h('footer', {}, button(target, 'dismiss', 'Dismiss'), button(target, 'retry', 'Send again')),
  );
}

/** @param {Target['quotas'][number]} quota */
function quota({ name, used, limit }) {
  return h(
    'li',
    { class: used >= limit ? 'warn' : 'info' },
    h('span', {}, name),
    h('progress', { value: used, max: limit, 'aria-label': name }),
    h('span', {}, `${number(used)} / ${number(limit)}`),
  );
}
