import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];

function findChromium() {
  const onPath = NAMES.flatMap((name) => (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, name)));
  return (process.env.CHROMIUM ? [process.env.CHROMIUM] : onPath).find((path) => existsSync(path));
}

/** Whether browser tests can run. Without Chromium it prints a notice, or throws if $VERANDA_TEST_STRICT is set. */
export function hasBrowser() {
  if (findChromium()) return true;
  const problem = 'Chromium was not found: put it on PATH, or its path in $CHROMIUM.';
  if (process.env.VERANDA_TEST_STRICT) throw new Error(problem);
  process.stderr.write(`Skipping the browser tests. ${problem}\n`);
  return false;
}

/** Headless Chromium, in which no name resolves. */
export function launchBrowser() {
  return chromium.launch({
    executablePath: findChromium(),
    args: ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1', '--no-proxy-server'],
  });
}

/** A page that reaches only loopback. `problems` collects blocked requests, script errors and policy violations. */
export async function openPage(browser, url, options = {}) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 }, ...options });
  const problems = [];
  page.setDefaultTimeout(20_000);
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
  await page.route(
    ({ hostname }) => hostname !== '127.0.0.1',
    (route) => {
      problems.push(`Asked for ${route.request().url()}`);
      return route.abort();
    },
  );
  await page.goto(url);
  return { page, problems };
}
