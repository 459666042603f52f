// "Did my edit go out, and if not, why?": a sentence for each target.
/** @import {Entry, LogPage, Look, Status, Target} from '../lib/types.js' */
/** @import {Query} from '../lib/query.js' */
import { h } from '../lib/dom.js';
import { ago, count, duration, roughly, sentence } from '../lib/format.js';
import { HEALTH, inWords, itemsOf, laneName, note, OUTCOMES } from '../lib/wording.js';

/** @typedef {{look: Look, verdict: string, detail: string}} Finding */

/** @type {Look} */
const NOTHING = { label: '', tone: 'plain', icon: 'lens' };
const UNCONFIRMED = ['blocked', 'retrying', 'throttled', 'sending'];

/** @type {(query: Query, page: LogPage, targets: Target[], status: Status) => Element[]} */
export function answer(query, page, targets, status) {
  const notes = targets.flatMap((target) => {
    const entries = page.purges.filter(
      (entry) => entry.site === target.site && entry.target === target.name && entry.outcome !== 'notice',
    );
    const finding = judge(entries, target, status);
    if (!finding) return [];
    const name = laneName(target.site, target.name, status);
    return note(finding.look, h('strong', {}, `${name}: ${finding.verdict}`), ` ${finding.detail}`);
  });
  // An edit that never arrived is not in the log, so an earlier one's purge must not pass for it.
  const refused = status.problems.find(({ code }) => code === 'refused');
  if (refused)
    notes.unshift(note(HEALTH.blocked, h('strong', {}, 'Recent edits have not arrived.'), ` ${refused.headline}.`));
  if (page.purges.length > 0) return notes;
  const advice = query.url
    ? 'No edit to a post at this address is known. The page may have been purged by another change, so check it in the cache.'
    : "Drafts and other changes that no visitor can see purge nothing. Otherwise, look at the outbox on the plugin's settings page in WordPress.";
  return [...notes, note(NOTHING, h('strong', {}, 'No purge in the log names this.'), ` ${advice}`)];
}

/** @type {(entries: Entry[], target: Target, status: Status) => Finding | undefined} */
function judge(entries, target, status) {
  const [latest] = entries;
  const [unconfirmed] = UNCONFIRMED.flatMap((outcome) => entries.filter((entry) => entry.outcome === outcome));
  if (unconfirmed) {
    const detail = target.paused ? 'The target is paused.' : inWords(unconfirmed.message);
    return { look: OUTCOMES[unconfirmed.outcome], verdict: 'not yet.', detail };
  }
  const stillRejected = new Set(target.rejected.map(({ value }) => value));
  const rejected = entries.find(
    (entry) =>
      entry.outcome === 'rejected' && (entry === latest || itemsOf(entry).some((item) => stillRejected.has(item))),
  );
  if (rejected) {
    return {
      look: OUTCOMES.rejected,
      verdict: `no, ${itemsOf(rejected)} was refused.`,
      detail: inWords(rejected.message),
    };
  }

  // Work that is not in a batch yet is not in the log, so an earlier confirmation must not pass for this edit's.
  if (target.backlog > 0) {
    const last = latest ? ` It was last purged ${ago(latest.at, status.now)}.` : '';
    const waiting = `${count(target.backlog, 'item is', 'items are')} waiting, the oldest for ${roughly(target.oldest_waiting_ms ?? 0)}`;
    const held = !['ok', 'rejected'].includes(target.health);
    const look = held ? HEALTH[target.health] : OUTCOMES.sending;
    return { look, verdict: 'a recent edit may be waiting.', detail: `${waiting}${whyHeld(target, status)}${last}` };
  }
  return latest && settled(latest, status.now);
}

/** @type {(target: Target, status: Status) => string} */
function whyHeld({ site, after, health, failure }, { targets }) {
  if (health === 'paused') return ', because the target is paused.';
  if (failure) return `. ${sentence(inWords(failure.message))}`;
  if (health === 'throttled') return ', because a rate limit is used up.';
  const first = targets.find((other) => other.site === site && after.includes(other.name) && other.backlog > 0);
  return first ? `, because ${first.name} must confirm first.` : '.';
}

/** @type {(entry: Entry, now: string) => Finding} */
function settled({ outcome, at, latency_ms, message, warning, objects }, now) {
  const look = warning ? OUTCOMES.notice : OUTCOMES[outcome];
  if (outcome === 'dry_run') {
    return { look, verdict: 'no, this is a dry run.', detail: `It was logged ${ago(at, now)} and not sent.` };
  }
  if (outcome === 'looked_up') return { look, verdict: `looked up ${ago(at, now)}.`, detail: warning ?? message };
  const found = objects === 0 ? 'The cache had 0 objects for it. ' : '';
  const detail = `That was ${duration(latency_ms ?? 0)} after the change. ${found}${warning ?? ''}`;
  return { look, verdict: `yes, confirmed ${ago(at, now)}.`, detail };
}
