// Renews the README's picture from the running example: `npm run build && node scripts/screenshot.mjs`.
// It needs Chromium, at /usr/bin/chromium or at the path in $CHROMIUM.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { chromium } from 'playwright-core';

const PICTURE = 'docs/images/restaurant.png';
const WINDOW = { width: 720, height: 590 };

/** Waits for the demo's welcome, and returns a function that gives the value beside one of its labels. */
async function welcomeOf(demo) {
  let output = '';
  for await (const chunk of demo.stdout.iterator({ destroyOnReturn: false })) {
    output += chunk;
    if (output.includes('Press Ctrl-C')) return (label) => new RegExp(`^ +${label} +(.+)$`, 'm').exec(output)[1];
  }
  throw new Error('The example did not start');
}

async function liveSales(browser, printed) {
  const page = await browser.newPage({ viewport: WINDOW });
  await page.goto(printed('Live sales'));
  await page.getByLabel('Password').fill(printed('Password'));
  await page.getByRole('button', { name: 'Sign in' }).click();
  await page.waitForFunction(() => {
    const images = [...document.querySelectorAll('li img')];
    return images.length > 0 && images.every((image) => image.src.startsWith('blob:') && image.complete);
  });
  return page.screenshot({ animations: 'disabled' });
}

async function waitersPage(browser, printed) {
  const page = await browser.newPage({ viewport: WINDOW });
  await page.goto(`${printed('All roles')}/restaurant.Waiter`);
  await page.locator('.opblock-tag', { hasText: 'Orders and bills' }).evaluate((heading) => heading.scrollIntoView());
  return page.screenshot({ animations: 'disabled' });
}

async function saveSideBySide(browser, shots) {
  const page = await browser.newPage();
  const images = shots.map((shot) => `<img src="data:image/png;base64,${shot.toString('base64')}">`);
  await page.setContent(`<!doctype html>
    <style>
      body { margin: 0; display: flex; gap: 16px; width: max-content }
      img { border: 1px solid #9aa5b1; border-radius: 8px }
    </style>
    ${images.join('')}`);
  await page.locator('body').screenshot({ path: PICTURE, omitBackground: true });
}

const data = mkdtempSync(join(tmpdir(), 'veranda-'));
const demo = spawn(process.execPath, ['node_modules/jiti/lib/jiti-cli.mjs', 'examples/restaurant/demo.ts'], {
  env: { ...process.env, VERANDA_DATA: data, VERANDA_HOST: '127.0.0.1', VERANDA_PORT: '0' },
  stdio: ['ignore', 'pipe', 'inherit'],
});
const exited = once(demo, 'exit');
let browser;
try {
  const printed = await welcomeOf(demo);
  browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium',
    args: ['--disable-lcd-text'],
  });
  await saveSideBySide(browser, [await liveSales(browser, printed), await waitersPage(browser, printed)]);
  console.log(`Wrote ${PICTURE}`);
} finally {
  await browser?.close();
  demo.kill('SIGINT');
  await exited;
  rmSync(data, { recursive: true });
}
