// The one line that says how things stand, and any further problems under it.
/** @import {Look, Status} from '../lib/types.js' */
import { messageOf, Refused } from '../lib/api.js';
import { find, h, icon, render } from '../lib/dom.js';
import { ago, sentence } from '../lib/format.js';
import { HEALTH, lookOfProblem, note } from '../lib/wording.js';

const summary = find('#summary', HTMLElement);
const others = find('#problems', HTMLElement);
const KEPT = 'WordPress keeps its changes and sends them later.';
const OTHERS_SHOWN = 4;

/** @type {(look: Pick<Look, 'tone' | 'icon'>, headline: string, detail: string) => void} */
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
  const [worst] = status.problems;
  if (notReady) show(HEALTH.blocked, 'New changes are refused', `${sentence(messageOf(notReady))} ${KEPT}`);
  else if (worst) show(lookOfProblem(worst), worst.headline, `${worst.detail} ${worst.advice}`);
  else show(HEALTH.ok, 'Purges are going out', allIsWell(status));

  const rest = status.problems.slice(notReady ? 0 : 1);
  render(
    others,
    ...rest
      .slice(0, OTHERS_SHOWN)
      .map((problem) =>
        note(lookOfProblem(problem), h('strong', {}, `${problem.headline}.`), ` ${problem.detail} ${problem.advice}`),
      ),
    rest.length > OTHERS_SHOWN &&
      h('p', { class: 'hint' }, `“purge-sidecar status” lists the other ${rest.length - OTHERS_SHOWN}.`),
  );
}

/** @param {Status} status */
function allIsWell({ sites, targets, now }) {
  const heard = sites.length === 1 && sites[0]?.last_heard_at;
  const reports = heard
    ? `WordPress was last heard from ${ago(heard, now)}`
    : `All ${sites.length} sites are reporting`;
  return `${reports}, and ${targets.length > 1 ? `all ${targets.length} caches are` : 'the cache is'} healthy.`;
}

/** @param {unknown} error */
export function showOutage(error) {
  render(others);
  const cause = sentence(messageOf(error));
  if (error instanceof Refused && error.status !== 503) return show(HEALTH.blocked, 'The state cannot be read', cause);
  const headline =
    error instanceof Refused ? 'Redis is away, so no purge is going out' : 'The sidecar cannot be reached';
  show(HEALTH.blocked, headline, `${cause} ${KEPT} This page keeps trying.`);
}
