import { expect, test } from 'vitest';
import { OUTBOX, useSite } from './support/site.ts';

const site = useSite({
  constants: { PURGE_SIDECAR_REPORT_RENDERS: undefined },
  muPlugins: { slow: `isset($_GET['slow']) && add_action('wp_footer', fn() => usleep(300000));` },
});
const missed = () => site.sidecar.accepted.filter(({ renders_missed }) => renders_missed);

async function askForRenders() {
  site.sidecar.reportRenders = true;
  await site.setConnection({ report_renders: true });
}

test('nothing is reported until the sidecar asks; a periodic handshake hears it, and owns up to the gap', async () => {
  site.sidecar.reportRenders = true;
  await site.wp.request('/sample-page/');
  expect(site.sidecar.attempts).toEqual([]);

  await site.endBackoff();
  await site.wp.request('/hello-world/');
  await site.wp.request('/');
  expect(site.sidecar.renders().map(({ url }) => url)).toEqual([`${site.wp.url}/hello-world/`, `${site.wp.url}/`]);
  expect(missed()).toHaveLength(1);
});

test('a first handshake has no gap to own up to', async () => {
  site.sidecar.reportRenders = true;
  await site.wp.php(`delete_option('purge_sidecar_connection');`);
  expect(await site.connection()).toMatchObject({ report_renders: true });
  expect(missed()).toEqual([]);
});

test('a report has the URL as requested, the tags as sent and the time taken, and leaves no row', async () => {
  await askForRenders();
  const target = `/hello-world/?slow&q=caf%c3%A9+'x'&path=a\\b`;
  const response = await site.wp.request(target);
  const [render] = site.sidecar.renders();
  expect(site.sidecar.attempts).toMatchObject([{ path: '/api/v1/renders', prefix: '' }]);
  expect(render).toEqual({
    url: site.wp.url + target,
    tags: response.headers.get('surrogate-key').split(' '),
    duration_ms: expect.any(Number),
    age_ms: expect.any(Number),
  });
  expect(render.duration_ms).toBeGreaterThanOrEqual(300);
  expect(await site.rows()).toEqual([]);
});

test('a page for a logged-in user is not reported', async () => {
  await askForRenders();
  await site.wp.request('/', { headers: { cookie: (await site.wp.login()).cookie } });
  expect(site.sidecar.renders()).toEqual([]);
});

test('reports stop when an answer says so', async () => {
  await site.setConnection({ report_renders: true });
  await site.wp.request('/');
  await site.wp.request('/');
  expect(site.sidecar.renders()).toHaveLength(1);
});

test.each([
  [true, false, 1],
  [false, true, 0],
])('the constant set to %s overrules the sidecar', async (forced, wish, reports) => {
  site.wp.define({ PURGE_SIDECAR_REPORT_RENDERS: forced });
  await site.setConnection({ report_renders: wish });
  await site.wp.request('/');
  expect(site.sidecar.renders()).toHaveLength(reports);
});

test('while the sidecar hangs, views spool their reports without trying it, and these arrive with their age', async () => {
  await askForRenders();
  site.sidecar.fault = () => 'hang';
  await site.wp.request('/');
  await site.prolongBackoff();
  await site.wp.request('/hello-world/');
  expect(site.sidecar.attempts).toHaveLength(1);

  site.sidecar.fault = () => undefined;
  await site.endBackoff();
  await site.wp.php('');
  expect(site.sidecar.renders().map(({ url }) => url)).toEqual([`${site.wp.url}/`, `${site.wp.url}/hello-world/`]);
  expect(site.sidecar.renders()[0].age_ms).toBeGreaterThan(900);
  expect(missed()).toEqual([]);
});

test('past the bound the spool is dropped, and the sidecar is told before any edit', async () => {
  await askForRenders();
  site.sidecar.fault = () => 'reset';
  await site.wp.request('/');
  await site.quietly(`
    for ($doubling = 0; $doubling < 11; $doubling++) {
      $wpdb->query('INSERT INTO ${OUTBOX} SELECT NULL, kind, items, payload, created_at FROM ${OUTBOX}');
    }`);
  await site.endBackoff();
  await site.wp.php(`purge_sidecar_purge_tags('a');`);
  expect((await site.rows()).map(({ kind }) => kind)).toEqual(['edits', 'missed']);

  site.sidecar.fault = () => undefined;
  await site.wp.php(`define('DOING_CRON', true);`);
  expect(site.sidecar.accepted).toMatchObject([{ events: [], renders_missed: true }, { events: [{ tags: ['a'] }] }]);
});

test('a refused report is owned up to, and does not jam the next', async () => {
  await askForRenders();
  site.sidecar.fault = ({ renders }) => (renders?.[0].url.endsWith('odd') ? { status: 400 } : undefined);
  await site.wp.request('/?odd');
  await site.wp.request('/');
  expect(missed()).toHaveLength(1);
  expect(site.sidecar.renders()).toHaveLength(1);
});
