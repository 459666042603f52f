// An operator's tasks, in Chromium, on a site with two targets in sequence.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Browser, Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect, it } from 'vitest';
import { stringify } from 'yaml';
import { startBrowser } from '../support/browser.ts';
import { scratchDir } from '../support/processes.ts';
import { EDGE_SECRET, type Receiver, startReceiver } from '../support/receiver.ts';
import { type Sidecar, startSidecar, WEBHOOK_SECRET } from '../support/sidecar.ts';
import { shows, signedInPage } from './support.ts';

const MARKUP = '<img src=x onerror=alert(1)>';
let browser: Browser;
let near: Receiver;
let far: Receiver;
let sidecar: Sidecar;
let page: Page;
let problems: string[];

beforeAll(async () => {
  [browser, near, far] = await Promise.all([startBrowser(), startReceiver(), startReceiver()]);
  const target = ({ url }) => ({ type: 'worker', url, secret: EDGE_SECRET, zone_id: 'z', gap_ms: 0 });
  const targets = { near: target(near), far: { ...target(far), after: ['near'] } };
  const file = join(scratchDir('config'), 'sites.yaml');
  writeFileSync(file, stringify({ sites: { blog: { url: 'https://example.com', secret: WEBHOOK_SECRET, targets } } }));
  sidecar = await startSidecar({ CONFIG_FILE: file });
  await sidecar.events([]);
  ({ page, problems } = await signedInPage(browser, `${sidecar.url}/dashboard`));
});
afterEach(async () => {
  await page.keyboard.press('Escape');
  await sidecar.drained();
  expect(problems).toEqual([]);
});
afterAll(() => browser.close());

const card = (name) => page.getByRole('article', { name });
const press = (name, within = page) => within.getByRole('button', { name, exact: true }).click();
const edit = (id) => sidecar.events([{ type: 'post', id }]);
const answer = () => page.locator('#answer');

async function search(text) {
  await page.getByRole('searchbox').fill(text);
  await page.keyboard.press('Enter');
}

it('shows an edit live, with the health, quota and charts', async () => {
  await shows(page.locator('h1'), 'Purges are going out');
  await edit(12);
  await shows(page.locator('#entries'), /Confirmed.*Post 12 changed far.*Confirmed.*Post 12 changed near/);
  await shows(card('near'), /Healthy.*Waiting 0.*Last confirmed \d+ s ago.*Requests an hour 1 \/ 10,000/);
  await page.getByLabel('Day').check();
  await shows(
    page.locator('#charts'),
    new RegExp(`Items purged ${near.tags().length * 2} .*confirmation [\\d.]+ m?s median`),
  );
  expect(await page.locator('.chart rect.strong').count()).toBeGreaterThanOrEqual(2);
});

it('finds a purge by post, tag or URL, and keeps the search in its address', async () => {
  await sidecar.purge({ tags: ['term:12'], urls: ['https://example.com/café'] });
  await sidecar.drained();
  for (const [text, found] of [
    ['https://example.com/wp-admin/post.php?post=12&action=edit', 'Post 12 changed'],
    ['term:12', 'Purged by hand term:12'],
    ['https://example.com/café', 'example.com/caf%C3%A9'],
  ]) {
    await search(text);
    await shows(page.locator('.entry').first(), found);
    await expect.poll(() => page.locator('.entry').count()).toBe(2);
    await shows(answer(), /^near: yes, confirmed.* far: yes, confirmed/);
  }
  await search('term:1');
  await shows(answer(), /^No purge in the log names this/);
  await page.reload();
  await shows(answer(), /^No purge in the log names this/);
  await search('https://[');
  await shows(answer(), 'This cannot be searched for');
});

it("does not pass an earlier edit's purge off as that of one that is held up", async () => {
  await press('Pause', card('near'));
  await shows(page.locator('h1'), 'Purges to near are paused');
  await edit(12);
  await search('12');
  await shows(
    answer(),
    /near: a recent edit may be waiting.*paused.*far: a recent edit may be waiting.*near must confirm/,
  );
  await shows(card('near'), /Waiting [1-9]\d* Oldest waiting \d+ s/);
  await press('Resume', card('near'));
  await shows(answer(), /^near: yes.* far: yes/);
});

it("explains a failure, with the edge's reply as text, and retries on request", async () => {
  far.fault = () => ({ status: 401, body: { error: MARKUP } });
  await edit(13);
  await search('13');
  await shows(page.locator('h1'), 'Purges to far are blocked');
  await shows(answer(), /near: yes.* far: not yet\. The signature was refused/);
  for (const place of [card('far'), answer(), page.locator('#entries')]) await shows(place, MARKUP);
  expect(await page.locator('main img').count()).toBe(0);

  await press('Retry now', card('far'));
  await shows(page.locator('#toast'), 'Trying again now');
  expect(sidecar.output()).toContain('"target":"far","action":"retry"');
  far.fault = () => undefined;
  await sidecar.admin('/api/v1/targets/blog/far/retry', {});
  await shows(answer(), /far: yes/);
});

it('sends a rejected item again, or dismisses it after asking', async () => {
  const refused = new Set(['first', 'second']);
  far.fault = ({ tags }) => (tags.some((tag) => refused.has(tag)) ? { status: 400 } : undefined);
  await sidecar.purge({ tags: [...refused] });
  await search('first');
  await shows(answer(), 'far: no, first was refused');
  await shows(card('far'), 'The edge refused 2 items');
  refused.delete('first');
  await press('Send again');
  await shows(answer(), 'far: yes');
  await shows(card('far'), /refused 1 item second/);
  await press('Dismiss');
  await press('Dismiss', page.getByRole('alertdialog'));
  await shows(card('far'), 'Healthy');
});

it('purges by keyboard alone, and names a bad line', async () => {
  await page.reload();
  await card('near').waitFor();
  for (const key of ['Tab', 'Tab', 'Tab', 'Enter']) await page.keyboard.press(key);
  await page.keyboard.type('menu:1, menu:2\nfeed ');
  for (const key of ['Tab', 'Tab', 'Enter']) await page.keyboard.press(key);
  await shows(page.locator('#progress'), 'Confirmed by near, far');
  expect(far.purges.at(-1).tags.sort()).toEqual(['feed', 'menu:1', 'menu:2']);

  await page.getByLabel('URLs').check();
  await page.getByLabel('Items to purge').fill('https://example.com/a\n\nhttps://elsewhere.example/b');
  await press('Purge');
  await shows(page.getByRole('alert'), "“https://elsewhere.example/b” is not this site's");
});

it('asks before purging everything, however that is spelt', async () => {
  const sent = near.attempts.length;
  await press('Purge…');
  for (const [kind, text] of [['Tags', 'a site'], ['Prefixes', 'https://example.com/'], ['Everything']]) {
    await page.getByRole('radio', { name: kind }).check();
    if (text) await page.getByLabel('Items to purge').fill(text);
    await press('Purge');
    await shows(page.getByRole('alertdialog'), 'Purge everything?');
    await page.keyboard.press('Enter');
    await page.getByRole('alertdialog').waitFor({ state: 'hidden' });
  }
  await page.getByRole('button', { name: 'Purge', exact: true }).dblclick();
  await page.getByRole('alertdialog').waitFor();
  await sidecar.drained();
  expect(near.attempts).toHaveLength(sent);
  await press('Purge everything');
  await shows(page.locator('#progress'), 'Confirmed');
  expect(near.attempts.slice(sent)).toMatchObject([{ global: true }]);
});

it('keeps an open row and the focus through a refresh, and pages back', async () => {
  await search('');
  await shows(page.locator('.entry').first(), 'Purged by hand everything');
  await page.locator('.entry summary').first().press('Enter');
  await edit(14);
  await shows(page.locator('.entry').first(), 'Post 14 changed');
  await shows(page.locator('.entry[open]:focus-within'), /everything.*202.*Purge ID id-purge-/);

  await sidecar.purge({ tags: Array.from({ length: 300 }, (_, index) => `many-${index}`) });
  await sidecar.drained();
  await shows(page.locator('#entries'), /^(?!.*Post 12 changed)/);
  await press('Older');
  await shows(page.locator('#entries'), 'Post 12 changed');
  await press('Newer');
  await shows(page.locator('.entry').first(), 'many-');
});

it('fits a small phone, whatever is in the log, and follows the colour scheme', async () => {
  await sidecar.purge({ urls: [`https://example.com/${'long'.repeat(100)}`] });
  await page.reload();
  await card('near').waitFor();
  await page.setViewportSize({ width: 320, height: 640 });
  await page.keyboard.press('/');
  await page.locator('#search input:focus').waitFor();
  await page.keyboard.type('longlong');
  await shows(answer(), 'far: yes');
  await page.locator('.entry summary').first().click();
  const widest = () =>
    Math.max(...[...document.querySelectorAll('body *')].map((element) => element.getBoundingClientRect().right));
  expect(await page.evaluate(widest)).toBeLessThanOrEqual(320);

  const red = () => page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)));
  expect(await red()).toBeGreaterThan(200);
  await page.emulateMedia({ colorScheme: 'dark' });
  expect(await red()).toBeLessThan(50);
});
