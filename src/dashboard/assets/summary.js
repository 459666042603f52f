// The one line that says how things stand.
/** @import {Look, Status} from './types.js' */
import { messageOf, Refused } from './api.js';
import { find, h, icon, render } from './dom.js';
import { count, sentence } from './format.js';
import { HEALTH, laneName, OUTCOMES } from './wording.js';

const summary = find('#summary', HTMLElement);
const KEPT = 'WordPress keeps its changes and sends them later.';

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

  for (const [health, look] of Object.entries(HEALTH)) {
    const ailing = targets.filter((target) => target.health === health && health !== 'ok');
    const names = ailing.map(({ site, name }) => laneName(site, name, status));
    const who = names.length > 2 ? count(names.length, 'target') : names.join(' and ');
    if (who) return show(look, look.headline.replace('%', who), look.meaning);
  }
  if (targets.some((target) => target.dry_run)) {
    return show(
      OUTCOMES.dry_run,
      'Dry run: nothing is purged',
      'No edge is set, so purges are only logged. Set EDGE_TYPE and its credentials to send them.',
    );
  }
  show(
    HEALTH.ok,
    HEALTH.ok.headline,
    targets.length > 1 ? `All ${targets.length} targets are healthy.` : 'The target is healthy.',
  );
}

/** @param {unknown} error */
export function showOutage(error) {
  const cause = sentence(messageOf(error));
  if (error instanceof Refused && error.status !== 503) return show(HEALTH.blocked, 'The state cannot be read', cause);
  const headline =
    error instanceof Refused ? 'Redis is away, so no purge is going out' : 'The sidecar cannot be reached';
  show(HEALTH.blocked, headline, `${cause} ${KEPT} This page keeps trying.`);
}
