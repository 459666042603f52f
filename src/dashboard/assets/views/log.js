// The audit log: its search form, which the page's address mirrors, and its pages.
/** @import {LogPage, Status} from '../lib/types.js' */

import { Refused, request } from '../lib/api.js';
import { find, h, onButton, render } from '../lib/dom.js';
import { readQuery } from '../lib/query.js';
import { laneName, note, OUTCOMES } from '../lib/wording.js';
import { answer } from './answer.js';
import { entryRow } from './entry.js';

const PAGE_SIZE = 25;
const TYPING_MS = 250;
const form = find('#search', HTMLFormElement);
const text = find('#search [name=q]', HTMLInputElement);
const lanes = find('#search [name=lane]', HTMLSelectElement);
const outcomes = find('#search [name=outcome]', HTMLSelectElement);
const answerBox = find('#answer', HTMLElement);
const list = find('#entries', HTMLElement);

/** The `before` of each page that was opened past the first. @type {string[]} */
let cursors = [];
const asked = () => Object.fromEntries(new URLSearchParams(location.search));

/** @type {(value: string, label: string, chosen?: string) => Element} */
const option = (value, label, chosen) => h('option', { value, selected: value === chosen }, label);

/** @param {() => void} refresh */
export function handleSearch(refresh) {
  const { q = '', outcome } = asked();
  text.value = q;
  render(
    outcomes,
    option('', 'Any outcome'),
    ...Object.entries(OUTCOMES).map(([value, { label }]) => option(value, label, outcome)),
  );

  let typing = 0;
  function search() {
    clearTimeout(typing);
    const filled = [text, lanes, outcomes].filter(({ value }) => value.trim());
    const query = String(new URLSearchParams(filled.map(({ name, value }) => [name, value.trim()])));
    history.replaceState(null, '', location.pathname + (query && `?${query}`) + location.hash);
    cursors = [];
    refresh();
  }
  form.addEventListener('input', () => {
    clearTimeout(typing);
    typing = window.setTimeout(search, TYPING_MS);
  });
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    search();
  });
  document.addEventListener('keydown', (event) => {
    if (event.key !== '/' || document.querySelector('dialog[open], input:focus:not([type=radio])')) return;
    event.preventDefault();
    location.hash = '#log';
    // Once its panel is shown.
    setTimeout(() => {
      text.select();
      text.focus();
    });
  });
  onButton(list, 'page', (before) => {
    cursors = before ? [...new Set([...cursors, before])] : cursors.slice(0, -1);
    form.scrollIntoView({ block: 'nearest' });
    refresh();
  });
}

/**
 * A search that the sidecar cannot read is an answer too, and no outage.
 * @returns {Promise<LogPage | Refused>}
 */
export function loadLog() {
  const { q = '', lane = '', outcome } = asked();
  const [site, target] = lane.split('/');
  const filter = { ...readQuery(q), site, target, outcome, before: cursors.at(-1), limit: String(PAGE_SIZE) };
  const query = new URLSearchParams(Object.entries(filter).flatMap(([name, value]) => (value ? [[name, value]] : [])));
  return request('GET', `api/v1/purges?${query}`).catch((error) => {
    if (error instanceof Refused && error.status === 400) return error;
    throw error;
  });
}

/** @type {(page: LogPage | Refused, status: Status) => void} */
export function showLog(page, status) {
  const { q, lane, outcome } = asked();
  const choices = status.targets.map(({ site, name }) => option(`${site}/${name}`, laneName(site, name, status), lane));
  render(lanes, option('', 'Any cache'), ...choices);
  lanes.hidden = choices.length < 2;

  if (page instanceof Refused) {
    render(answerBox, note(OUTCOMES.notice, `This cannot be searched for. ${page.message}`));
    return render(list);
  }
  // Only the newest entries, unfiltered by outcome, can tell how the last edit fared.
  const answers = q && !outcome && cursors.length === 0;
  const targets = status.targets.filter(({ site, name }) => !lane || lane === `${site}/${name}`);
  const query = readQuery(q ?? '');
  const check = { type: 'button', class: 'small', name: 'check', value: query.url };
  render(
    answerBox,
    ...(answers ? answer(query, page, targets, status) : []),
    query.url && h('p', {}, h('button', check, 'Check this page in the cache')),
  );

  const empty =
    q || lane || outcome
      ? 'Nothing in the log matches.'
      : 'No purges yet. Edit a post in WordPress, or purge by hand, and it will show here.';
  /** @type {(label: string, value: string, enabled: boolean) => Element} */
  const pager = (label, value, enabled) =>
    h('button', { type: 'button', class: 'small', name: 'page', value, disabled: !enabled }, label);
  render(
    list,
    ...page.purges.map((entry) => entryRow(entry, status, page.meanings[entry.site] ?? {})),
    page.purges.length === 0 && !answers && h('p', { class: 'empty' }, empty),
    (page.next || cursors.length > 0) &&
      h(
        'footer',
        { class: 'actions' },
        pager('Newer', '', cursors.length > 0),
        pager('Older', page.next ?? '', !!page.next),
      ),
  );
}
