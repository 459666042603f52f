// One row of the audit log.
/** @import {Entry, Status} from '../lib/types.js' */
import { h, icon } from '../lib/dom.js';
import { ago, count, duration, moment, number } from '../lib/format.js';
import { badge, itemsOf, laneName, OUTCOMES, tagList } from '../lib/wording.js';

const SHOWN = 3;

/** @type {(entry: Entry, status: Status, meanings: Record<string, string>) => Element} */
export function entryRow(entry, status, meanings) {
  const { outcome, at, latency_ms: latency } = entry;
  const headline = outcome === 'notice' ? entry.message : (entry.changes[0]?.text ?? entry.message);
  const remark = remarkOn(entry);

  return h(
    'details',
    // A batch keeps its key when it is confirmed, so an open row stays open.
    { class: 'entry', 'data-key': entry.idempotency_key ?? entry.id },
    h(
      'summary',
      {},
      badge(entry.warning ? { ...OUTCOMES.notice, label: OUTCOMES[outcome].label } : OUTCOMES[outcome]),
      h(
        'span',
        { class: 'what' },
        h('span', { class: 'headline' }, headline),
        remark && remark !== headline && h('span', { class: 'remark' }, remark),
      ),
      h('span', { class: 'lane' }, laneName(entry.site, entry.target, status)),
      h(
        'span',
        { class: 'when' },
        h('time', { datetime: at }, ago(at, status.now)),
        latency !== null && h('span', { class: 'hint' }, `took ${duration(latency)}`),
      ),
      icon('chevron'),
    ),
    facts(entry, meanings),
  );
}

/** @param {Entry} entry */
function remarkOn(entry) {
  const { outcome, warning, message, objects, changes, causes } = entry;
  if (warning || (outcome !== 'done' && outcome !== 'dry_run')) return warning ?? message;
  const items = itemsOf(entry).map((item) => item.replace(/^https?:\/\//, ''));
  const remarks = [
    changes.length > 1 && `and ${count(changes.length - 1, 'more change')}`,
    // What a person asked for by hand is in their own words already.
    causes.includes('manual') && items.slice(0, SHOWN).join(', ') + (items.length > SHOWN ? ' and more' : ''),
    objects !== null && `${count(objects, 'object')} removed`,
  ];
  return remarks.filter(Boolean).join(' · ');
}

/** @param {Entry['changes'][number]} change */
function changeLine({ text, link, source, file }) {
  return h(
    'p',
    {},
    link ? h('a', { href: link, rel: 'noreferrer' }, text) : text,
    (source ?? file) && h('span', { class: 'hint' }, ` ${[source, file].filter(Boolean).join(', ')}`),
  );
}

/** @type {(entry: Entry, meanings: Record<string, string>) => Element} */
function facts(entry, meanings) {
  const items = itemsOf(entry);
  /** @type {[string, import('../lib/dom.js').Child][]} */
  const rows = [
    ['Caused by', entry.changes.length > 0 && h('div', {}, ...entry.changes.map(changeLine))],
    ['Purged', items.length > 0 && tagList(items, meanings)],
    ['Also covered', entry.absorbed > 0 && count(entry.absorbed, 'narrower purge')],
    [entry.status ? "Edge's answer" : 'Message', entry.message],
    ['Warning', entry.warning],
    ['Attempts', entry.attempts > 0 && number(entry.attempts)],
    ['Changed', entry.changed_at && moment(entry.changed_at)],
    [entry.outcome === 'done' ? 'Confirmed' : 'Logged', moment(entry.at)],
    ['Purge ID', entry.purge_id && h('code', {}, entry.purge_id)],
    ['Batch key', entry.idempotency_key && h('code', {}, entry.idempotency_key)],
  ];
  return h('dl', {}, ...rows.flatMap(([term, value]) => (value ? [h('dt', {}, term), h('dd', {}, value)] : [])));
}
