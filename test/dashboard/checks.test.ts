import { expect, it, onTestFinished } from 'vitest';
import { startBrowser } from '../support/browser.ts';
import { startReceiver } from '../support/receiver.ts';
import { startSidecar } from '../support/sidecar.ts';
import { startWebServer } from '../support/web-server.ts';
import { shows, signedInPage } from './support.ts';

it('says how many pages were checked, and shows a stale one as text', async () => {
  const [web, origin, edge, browser] = await Promise.all([
    startWebServer(),
    startWebServer(),
    startReceiver(),
    startBrowser(),
  ]);
  onTestFinished(() => browser.close());
  const addresses = { SITE_URL: web.url, ORIGIN_URL: origin.url };
  const sidecar = await startSidecar({ ...edge.env, ...addresses, VERIFY_PER_HOUR: '3600', FETCH_PER_SECOND: '100' });
  await sidecar.events([]);
  const { page, problems } = await signedInPage(browser, sidecar.url);
  await shows(page.locator('#sites'), /\d+ checked today, none stale/);

  web.otherwise = { headers: { 'x-cache': 'HIT' }, body: '&lt;b&gt;Old&lt;/b&gt;' };
  edge.onPurge = () => {
    web.otherwise = {};
  };
  await shows(page.locator('#sites'), /\d+ checked today, \d+ stale and purged/);
  await shows(page.locator('#summary'), 'have found stale pages');
  await page.getByLabel('Outcome').selectOption('Notice');
  await shows(page.locator('#entries'), 'was stale, and has been purged. The cache had “<b>Old</b>”');
  expect(problems).toEqual([]);
});
