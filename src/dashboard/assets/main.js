/** @import {Status} from './lib/types.js' */
import { hasSession, messageOf, request } from './lib/api.js';
import { toast } from './lib/dialogs.js';
import { find } from './lib/dom.js';
import { poll } from './lib/poll.js';
import { loadCauses, showCauses } from './views/causes.js';
import { loadActivity, showCharts } from './views/charts.js';
import { handleSearch, loadLog, showLog } from './views/log.js';
import { handlePageChecks } from './views/page.js';
import { handlePurges, offerSites } from './views/purge.js';
import { handleQuestions } from './views/questions.js';
import { showSites } from './views/sites.js';
import { showOutage, showSummary } from './views/summary.js';
import { handleTargetActions, showTargets } from './views/targets.js';

/** @param {boolean} live */
function setLive(live) {
  const board = find('#board', HTMLElement);
  board.classList.toggle('stale', !live);
  if (live) board.classList.add('loaded');
  find('#live', HTMLElement).textContent = live ? 'Live' : 'Out of date';
}

/** The outage shows in the summary. */
const refreshCharts = poll({ everyMs: 10_000, load: loadActivity, show: showCharts, fail: () => undefined });
const refreshCauses = poll({ everyMs: 5000, load: loadCauses, show: showCauses, fail: () => undefined });

const refreshState = poll({
  everyMs: 2000,
  async load() {
    // In this order, a batch that is confirmed between the two reads still counts as waiting, and is never missed.
    /** @type {Status} */
    const status = await request('GET', 'api/v1/status');
    const readiness = request('GET', 'readyz').then(
      () => undefined,
      (error) => error,
    );
    return { status, log: await loadLog(), notReady: await readiness };
  },
  show({ status, log, notReady }) {
    showSummary(status, notReady);
    showSites(status);
    showTargets(status);
    showLog(log, status);
    offerSites(status);
    setLive(true);
  },
  fail(error) {
    showOutage(error);
    setLive(false);
  },
});

function refresh() {
  refreshState();
  refreshCharts();
  refreshCauses();
}

handleQuestions(refreshCauses);
handleSearch(refreshState);
handlePageChecks();
handleTargetActions(refresh);
handlePurges(refresh);
find('#range', HTMLElement).addEventListener('change', refreshCharts);
const signOut = find('#sign-out', HTMLElement);
signOut.hidden = !hasSession;
signOut.addEventListener('click', () =>
  request('DELETE', 'dashboard/session').then(
    () => location.reload(),
    (error) => toast(`You are still signed in. ${messageOf(error)}`),
  ),
);
refresh();
