// "Why is this page stale?": one page, fetched once and explained.
/** @import {Explanation, Look} from '../lib/types.js' */
import { messageOf, request } from '../lib/api.js';
import { find, h, onButton, render } from '../lib/dom.js';
import { sentence } from '../lib/format.js';
import { note, OUTCOMES, tagList } from '../lib/wording.js';
import { offerPurge } from './purge.js';

/** @type {Record<string, Pick<Look, 'tone' | 'icon'>>} */
const LOOKS = {
  good: { tone: 'good', icon: 'tick' },
  plain: { tone: 'plain', icon: 'info' },
  warn: { tone: 'warn', icon: 'alert' },
  bad: { tone: 'bad', icon: 'alert' },
};

const form = find('#page-form', HTMLFormElement);
const field = find('#page-url', HTMLInputElement);
const report = find('#page-report', HTMLElement);
let latest = 0;

export function handlePageChecks() {
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    check();
  });
  onButton(find('#answer', HTMLElement), 'check', (url) => {
    field.value = url;
    location.hash = '#page';
    check();
  });
  onButton(report, 'purge', (value) => offerPurge(...JSON.parse(value)));
}

async function check() {
  latest += 1;
  const turn = latest;
  const typed = field.value.trim();
  const url = /^(https?:\/)?\//i.test(typed) ? typed : `https://${typed}`;
  render(report, note(OUTCOMES.sending, 'Asking for the page…'));
  const content = await request('POST', 'api/v1/explain', { body: { url, fetch: true } }).then(
    (explanation) => describe(/** @type {Explanation} */ (explanation)),
    (error) => [note(OUTCOMES.notice, sentence(messageOf(error).replace(/^url:/, 'This address')))],
  );
  if (turn === latest) render(report, ...content);
}

/** @param {Explanation} explanation */
function describe({ site, urls, tags, page }) {
  const { answers = [], meanings = {} } = page ?? {};
  const purge = { type: 'button', class: 'small', name: 'purge', value: JSON.stringify([site, urls[0]]) };
  return [
    ...answers.map(({ question, answer, tone }) =>
      note(LOOKS[tone] ?? OUTCOMES.notice, h('strong', {}, question), h('p', {}, answer)),
    ),
    tags.length > 0 && h('details', {}, h('summary', {}, 'Show its tags'), tagList(tags, meanings)),
    h('p', {}, h('button', purge, 'Purge this page…')),
  ];
}
