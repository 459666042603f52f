import type { Browser, BrowserContextOptions, Locator } from 'playwright-core';
import { expect } from 'vitest';
import { openPage } from '../support/browser.ts';
import { ADMIN_TOKEN } from '../support/sidecar.ts';

export async function signedInPage(browser: Browser, address: string, options?: BrowserContextOptions) {
  const opened = await openPage(browser, options);
  await opened.page.goto(address);
  await opened.page.getByLabel('Admin token').fill(ADMIN_TOKEN);
  await opened.page.keyboard.press('Enter');
  await opened.page.locator('#summary p').waitFor();
  return opened;
}

/** Waits until what is shown there matches. */
export function shows(locator: Locator, expected: string | RegExp) {
  const text = async () => (await locator.allInnerTexts()).join(' ').replace(/\s+/g, ' ');
  return expect.poll(text, { timeout: 60_000, interval: 100 }).toMatch(expected);
}
