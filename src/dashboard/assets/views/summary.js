// The one line that says how things stand.
/** @import {Look, Status, Target} from '../lib/types.js' */
import { messageOf, Refused } from '../lib/api.js';
import { find, h, icon, render } from '../lib/dom.js';
import { count, sentence } from '../lib/format.js';
import { HEALTH, laneName, OUTCOMES } from '../lib/wording.js';

const summary = find('#summary', HTMLElement);
const KEPT = 'WordPress keeps its changes and sends them later.';
const LATE_AFTER_MS = 30_000;

const { ok, ...unhealthy } = HEALTH;
/** Worst first. */
const TROUBLES = {
  ...unhealthy,
  late: {
    ...HEALTH.throttled,
    headline: 'Purges to % are running late',
    meaning: 'Nothing is failing, but the backlog is long or the edge is slow.',
  },
  dryRun: {
    ...OUTCOMES.dry_run,
    headline: 'Dry run: purges are logged, not sent',
    meaning: 'No edge is set for %. docs/edges.md shows how to set one.',
  },
};

/** @type {(target: Target, status: Status) => keyof typeof TROUBLES | 'ok'} */
function stateOf({ health, oldest_waiting_ms: waited, dry_run }, { window_ms }) {
  if (health !== 'ok') return health;
  if ((waited ?? 0) > window_ms + LATE_AFTER_MS) return 'late';
  return dry_run ? 'dryRun' : 'ok';
}

/** @type {(look: Look, headline: string, detail: string) => void} */
function show(look, headline, detail) {
  document.title = look.tone === 'good' ? 'Purge Sidecar' : `${headline} · Purge Sidecar`;
  render(
    summary,
    h('span', { class: `mark ${look.tone}` }, icon(look.icon)),
    h('div', {}, h('h1', {}, headline), h('p', { class: 'muted' }, detail)),
  );
}

/** @type {(status: Status, notReady?: unknown) => void} */
export function showSummary(status, notReady) {
  const { targets } = status;
  if (notReady) return show(HEALTH.blocked, 'New changes are refused', `${sentence(messageOf(notReady))} ${KEPT}`);

  for (const [state, look] of Object.entries(TROUBLES)) {
    const names = targets
      .filter((target) => stateOf(target, status) === state)
      .map(({ site, name }) => laneName(site, name, status));
    const who = names.length > 2 ? count(names.length, 'target') : names.join(' and ');
    if (who) return show(look, look.headline.replace('%', who), look.meaning.replace('%', who));
  }
  show(ok, ok.headline, targets.length > 1 ? `All ${targets.length} targets are healthy.` : 'The target is healthy.');
}

/** @param {unknown} error */
export function showOutage(error) {
  const cause = sentence(messageOf(error));
  if (error instanceof Refused && error.status !== 503) return show(HEALTH.blocked, 'The state cannot be read', cause);
  const headline =
    error instanceof Refused ? 'Redis is away, so no purge is going out' : 'The sidecar cannot be reached';
  show(HEALTH.blocked, headline, `${cause} ${KEPT} This page keeps trying.`);
}
