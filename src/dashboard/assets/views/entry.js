// One row of the audit log.
/** @import {Entry, Status} from '../lib/types.js' */
import { h, icon } from '../lib/dom.js';
import { ago, count, duration, moment, number } from '../lib/format.js';
import { badge, causeName, itemsOf, laneName, OUTCOMES } from '../lib/wording.js';

const SHOWN = 3;

/** @param {string} item */
const chip = (item) => h('code', { class: 'chip' }, item);

/** @type {(entry: Entry, status: Status) => Element} */
export function entryRow(entry, status) {
  const { outcome, at, latency_ms: latency } = entry;
  // The tag of what was edited says more than the lists that came with it.
  const isCause = (/** @type {string} */ item) => Number(entry.causes.includes(item));
  const items = itemsOf(entry).sort((a, b) => isCause(b) - isCause(a));
  const causes = entry.causes.map(causeName);
  const moreCauses = causes.length > SHOWN ? ' and more' : '';
  const routine = outcome === 'done' || outcome === 'dry_run';
  const remark = entry.warning ?? (routine ? `From ${causes.slice(0, SHOWN).join(', ')}${moreCauses}` : entry.message);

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
        items.length > 0 &&
          h(
            'span',
            { class: 'chips' },
            ...items.slice(0, SHOWN).map((item) => chip(item.replace(/^https?:\/\//, ''))),
            items.length > SHOWN && h('span', { class: 'hint' }, `+${number(items.length - SHOWN)}`),
          ),
        h('span', { class: 'remark' }, remark),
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
    facts(entry, items, causes),
  );
}

/** @type {(entry: Entry, items: string[], causes: string[]) => Element} */
function facts(entry, items, causes) {
  /** @type {[string, import('../lib/dom.js').Child][]} */
  const rows = [
    ['Items', items.length > 0 && h('span', { class: 'chips' }, ...items.map(chip))],
    ['Caused by', causes.join(', ')],
    ['Absorbed', entry.absorbed > 0 && count(entry.absorbed, 'narrower purge')],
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
