// Several sites, one of them on an edge that knows no tags.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { stringify } from 'yaml';
import { startBrowser } from '../support/browser.ts';
import { scratchDir } from '../support/processes.ts';
import { startReceiver } from '../support/receiver.ts';
import { type Sidecar, startSidecar, WEBHOOK_SECRET } from '../support/sidecar.ts';
import { shows, signedInPage } from './support.ts';

let browser: Browser;
let sidecar: Sidecar;
let page: Page;

beforeAll(async () => {
  // The page index is empty, so nothing is ever sent here.
  const { url } = await startReceiver();
  const sites = {
    blog: { url: 'https://blog.example', secret: WEBHOOK_SECRET, targets: { edge: { type: 'dry-run' } } },
    shop: { url: 'https://shop.example', secret: `${WEBHOOK_SECRET}2`, targets: { edge: { type: 'nginx', url } } },
  };
  const file = join(scratchDir('config'), 'sites.yaml');
  writeFileSync(file, stringify({ sites }));
  [browser, sidecar] = await Promise.all([startBrowser(), startSidecar({ CONFIG_FILE: file })]);
  ({ page } = await signedInPage(browser, `${sidecar.url}/dashboard`));
});
afterAll(() => browser.close());

it('purges the chosen site, and warns that its page index may lack pages', async () => {
  await page.getByRole('button', { name: 'Purge…' }).click();
  await page.getByLabel('Site', { exact: true }).selectOption('shop');
  await page.getByLabel('Items to purge').fill('post:5');
  await page.getByRole('button', { name: 'Purge', exact: true }).click();
  await shows(page.locator('#progress .warn'), 'Pages that it lacks stay cached');
  expect(await sidecar.log()).toMatchObject([{ site: 'shop', outcome: 'looked_up' }]);

  await page.goto(`${sidecar.url}/dashboard?q=5`);
  await shows(page.locator('#answer .warn'), /^shop\/edge: looked up.*stay cached/);
  await shows(page.getByRole('article', { name: 'shop/edge' }), 'may lack some cached pages');
  await shows(page.locator('#summary'), /^Dry run.*No cache is set for the site “blog”/);
});

it('filters by target and by outcome, and shows notices', async () => {
  await sidecar.events([{ type: 'from-a-newer-plugin' }]);
  await page.goto(`${sidecar.url}/dashboard?lane=blog/edge`);
  await shows(page.locator('#entries'), /^Dry run (?!.*shop)/);
  await page.getByLabel('Cache', { exact: true }).selectOption('Any cache');
  await page.getByLabel('Outcome').selectOption('Notice');
  await shows(page.locator('#entries'), /^Notice This version does not know(?!.*(Dry run|Looked up))/);
});
