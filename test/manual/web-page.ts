import { onTestFinished } from 'vitest';
import { hasBrowser, launchBrowser, openPage } from '../publish/browser.js';

/** A page on the server's origin, until the test ends. Without Chromium the test is skipped. */
export async function openWebPage(app, { skip }) {
  if (!hasBrowser()) skip();
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  return (await openPage(browser, `${app.url}/api/check`)).page;
}
