// The manual purge form. It follows a purge until the edge has confirmed it.
/** @import {Progress, Receipt, Status} from '../lib/types.js' */
import { messageOf, Refused, request } from '../lib/api.js';
import { confirmed } from '../lib/dialogs.js';
import { find, h, render } from '../lib/dom.js';
import { inWords, note, OUTCOMES } from '../lib/wording.js';

const FOLLOW_MS = 500;
const KINDS = {
  tags: {
    example: 'post:123 term:7',
    hint: 'Separate tags with spaces, commas or lines. A post’s number or a page’s address works too.',
  },
  urls: { example: 'https://example.com/about/', hint: 'One address a line. A path such as /about/ works too.' },
  prefixes: { example: 'https://example.com/blog', hint: 'One a line. /blog covers /blog/news, but not /blogger.' },
  global: { example: '', hint: 'Every cached page and file of the site. You will be asked to confirm.' },
};

const dialog = find('#purge', HTMLDialogElement);
const form = find('#purge-form', HTMLFormElement);
const opener = find('#open-purge', HTMLButtonElement);
const sites = find('#site', HTMLSelectElement);
const field = find('#items', HTMLTextAreaElement);
const errorBox = find('#purge-error', HTMLElement);
const progressBox = find('#progress', HTMLElement);
const chosenKind = () => /** @type {keyof typeof KINDS} */ (find('[name=kind]:checked', HTMLInputElement).value);

/** The ticket whose progress is shown. */
let following = '';
let sending = false;

/** @param {Status} status */
export function offerSites(status) {
  render(sites, ...status.sites.map(({ name }) => h('option', {}, name)));
  find('#purge-site', HTMLElement).hidden = status.sites.length < 2;
  opener.disabled = false;
}

function open() {
  reset();
  dialog.showModal();
  field.focus();
}

/** @type {(site?: string, url?: string) => void} */
export function offerPurge(site = '', url = '') {
  find('[name=kind][value=urls]', HTMLInputElement).checked = true;
  [sites.value, field.value] = [site, url];
  open();
}

/** @param {() => void} refresh */
export function handlePurges(refresh) {
  opener.addEventListener('click', open);
  find('#close-purge', HTMLButtonElement).addEventListener('click', () => dialog.close());
  form.addEventListener('input', reset);
  form.addEventListener('submit', async (event) => {
    event.preventDefault();
    if (sending) return;
    sending = true;
    const receipt = await send();
    sending = false;
    if (receipt) await follow(receipt);
    refresh();
  });
}

function reset() {
  const kind = chosenKind();
  field.hidden = field.disabled = kind === 'global';
  field.placeholder = KINDS[kind].example;
  find('#purge-hint', HTMLElement).textContent = KINDS[kind].hint;
  following = '';
  render(errorBox);
  render(progressBox);
}

/** @returns {Promise<Receipt | undefined>} */
async function send() {
  reset();
  const kind = chosenKind();
  const typed = field.value.split(kind === 'tags' ? /[\s,]/ : '\n');
  const items = typed.map((item) => item.trim()).filter(Boolean);
  if (kind !== 'global' && items.length === 0) {
    render(errorBox, 'Enter something to purge.');
    return undefined;
  }
  const coversAll = kind === 'tags' ? /(^|:)site$/i : /^(https?:\/\/[^/]+)?\/?\*?$/i;
  if (kind === 'global' || (kind !== 'urls' && items.some((item) => coversAll.test(item)))) {
    const question = `Purge everything${sites.length > 1 ? ` on ${sites.value}` : ''}?`;
    const consequence = 'WordPress will have to render every page again, so the site may be slow for a while.';
    if (!(await confirmed(question, consequence, 'Purge everything'))) return undefined;
  }
  try {
    return await request('POST', 'api/v1/purge', {
      body: { site: sites.value, [kind]: kind === 'global' || items, guess: true },
    });
  } catch (error) {
    // The sidecar names a field such as urls[2]; a person knows it by what they typed.
    const name = (error instanceof Refused && error.field) || '';
    const item = items[Number(/\[(\d+)\]$/.exec(name)?.[1])];
    render(errorBox, item ? `“${item}”${messageOf(error).slice(name.length + 1)}` : messageOf(error));
    return undefined;
  }
}

/** @param {Receipt} receipt */
async function follow({ ticket, notes }) {
  following = ticket;
  /** @type {Progress} */
  let progress = { state: 'waiting', targets: [], warnings: [], not_cached: [], nothing_cached: false };
  while (following === ticket && dialog.open) {
    const details = [...notes, ...progress.warnings, ...progress.not_cached, ...progress.targets.flatMap(obstacles)];
    const [look, headline] = describe(progress);
    render(progressBox, note(look, h('strong', {}, headline), ...details.map((detail) => h('p', {}, detail))));
    if (progress.state !== 'waiting') return;
    await new Promise((resolve) => setTimeout(resolve, FOLLOW_MS));
    progress = await request('GET', `api/v1/progress?ticket=${ticket}`).catch(() => progress);
  }
}

/** @type {(progress: Progress) => [import('../lib/types.js').Look, string]} */
function describe({ state, targets, warnings, nothing_cached }) {
  if (state === 'confirmed' && nothing_cached)
    return [OUTCOMES.notice, 'Nothing was removed: the cache had no page for this.'];
  if (state === 'confirmed' && warnings.length > 0) return [OUTCOMES.notice, 'Done, with a warning.'];
  if (state === 'confirmed') return [OUTCOMES.done, `Confirmed by ${targets.map(({ name }) => name).join(', ')}.`];
  if (state === 'dry_run') return [OUTCOMES.dry_run, 'Logged and not sent: this is a dry run.'];
  if (state === 'rejected') return [OUTCOMES.rejected, 'The edge refused some of it.'];
  return [OUTCOMES.sending, 'Waiting for the edge. You can close this.'];
}

/** @param {Progress['targets'][number]} target */
function obstacles({ name, backlog, health, failure, rejected }) {
  const reason = failure && health !== 'paused' ? ` ${inWords(failure.message)}` : '';
  return [
    ...(backlog > 0 && health !== 'ok' && health !== 'rejected' ? [`${name} is ${health}.${reason}`] : []),
    ...rejected.slice(0, 3).map(({ value, message }) => `${name} refused ${value}: ${message}`),
  ];
}
