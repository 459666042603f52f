// Getting to the dashboard, and what it says when it has nothing to show.
import { createServer, request } from 'node:http';
import type { Browser } from 'playwright-core';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { openPage, startBrowser } from '../support/browser.ts';
import { startRedis, type TestRedis } from '../support/redis.ts';
import { bearer } from '../support/session.ts';
import { ADMIN_TOKEN, type Sidecar, startSidecar } from '../support/sidecar.ts';
import { shows, signedInPage } from './support.ts';

let browser: Browser;
let redis: TestRedis;
let sidecar: Sidecar;

beforeAll(async () => {
  redis = await startRedis();
  [browser, sidecar] = await Promise.all([startBrowser(), startSidecar({ REDIS_URL: redis.url })]);
});
afterAll(() => browser.close());

const signInAt = (path = '/dashboard') => signedInPage(browser, sidecar.url + path);

it('signs in and out, says that it is a dry run, and loads nothing from elsewhere', async () => {
  const { page, problems, requests } = await openPage(browser);
  await page.goto(`${sidecar.url}/dashboard/queues`);
  for (const wrong of ['wrong', 'wröng→']) {
    await page.getByLabel('Admin token').fill(wrong);
    await page.keyboard.press('Enter');
    await shows(page.getByRole('alert'), 'The token is not ADMIN_TOKEN');
  }
  await page.getByLabel('Admin token').fill(` ${ADMIN_TOKEN} `);
  await page.keyboard.press('Enter');
  await page.locator('#summary p').waitFor();
  await shows(page.locator('main'), /Dry run: purges are logged, not sent.*No purges yet/);
  expect(await page.content()).not.toContain(ADMIN_TOKEN);

  await sidecar.purge({ tags: ['post:1'] });
  await sidecar.drained();
  await page.getByRole('link', { name: 'Queues' }).click();
  await page.getByText('default.dry-run').first().waitFor();
  await page.goto(`${sidecar.url}/dashboard/queues/queue/default.dry-run?status=completed`);
  await page.getByText('default/dry-run').first().waitFor();

  await page.goto(`${sidecar.url}/dashboard`);
  await page.getByRole('button', { name: 'Sign out' }).click();
  await page.getByLabel('Admin token').waitFor();
  expect(problems).toEqual([]);
  expect(requests.filter((url) => !url.startsWith(sidecar.url) || url.includes(ADMIN_TOKEN))).toEqual([]);
  await page.close();
});

it('has a policy that lets no inline script run and no string become markup', async () => {
  for (const path of ['/dashboard', '/dashboard/queues']) {
    const policy = (await sidecar.admin(path)).headers.get('content-security-policy');
    expect(policy.split('; ')).toEqual(
      expect.arrayContaining(["default-src 'none'", "script-src 'self'", "frame-ancestors 'none'"]),
    );
  }
  const { page } = await signInAt();
  await expect(page.evaluate(() => document.body.insertAdjacentHTML('beforeend', '<b></b>'))).rejects.toThrow(
    /Trusted/,
  );
  await page.close();
});

it('serves only its own assets, and lets the browser keep them', async () => {
  const get = (name, headers = {}) => fetch(`${sidecar.url}/dashboard/assets/${name}`, { headers });
  const etag = (await get('main.js')).headers.get('etag');
  expect((await get('main.js', { 'if-none-match': etag })).status).toBe(304);
  expect((await get('..%2Froutes.js')).status).toBe(404);
});

it("works under a proxy's sub-path, and when the proxy sends the token", async () => {
  const proxy = createServer(({ url, method, headers }, response) => {
    if (!url.startsWith('/purger/')) return response.writeHead(404).end();
    request(sidecar.url + url.slice('/purger'.length), { method, headers: { ...headers, ...bearer() } }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    ).end();
  });
  await new Promise((resolve) => proxy.listen(0, '127.0.0.1', resolve));
  const { page } = await openPage(browser);
  await page.goto(`http://127.0.0.1:${proxy.address().port}/purger/dashboard/?q=1`);
  await shows(page.locator('#answer'), 'no, this is a dry run');
  expect(await page.getByRole('button', { name: 'Sign out' }).count()).toBe(0);
  await page.close();
  proxy.close().closeAllConnections();
});

it('says so when Redis is full or away, and recovers by itself', async () => {
  await redis.cli('config', 'set', 'maxmemory', '1');
  const before = await signInAt();
  await shows(before.page.locator('#summary'), /New changes are refused.*Redis is full/);
  await redis.stop();
  const during = await signInAt();
  for (const { page } of [before, during]) await shows(page.locator('h1'), 'Redis is away');
  await shows(before.page.locator('#live'), 'Out of date');
  expect((await sidecar.admin('/dashboard/queues/api/queues')).status).toBe(503);
  redis = await startRedis(redis);
  for (const { page } of [before, during]) {
    await shows(page.locator('main'), /^Dry run.*Live/);
    await page.close();
  }
});

it('says so when the sidecar is gone, and asks for the token once that has changed', async () => {
  const { page } = await signInAt();
  await sidecar.stop();
  await shows(page.locator('h1'), 'The sidecar cannot be reached');
  await startSidecar({ ...sidecar.env, ADMIN_TOKEN: `${ADMIN_TOKEN}-new` });
  await page.getByLabel('Admin token').waitFor();
});
