import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { request } from '../support/client.js';
import { startApp } from '../support/server.js';
import { writeBistro } from './bistro.js';
import { hasBrowser, launchBrowser, openPage } from './browser.js';

let app, origin;

beforeAll(async () => {
  app = await startApp(writeBistro());
  origin = new URL(app.api().url).origin;
});
afterAll(() => app.close());

const get = (path, Accept = '*/*') => request('GET', origin + path, { headers: { Accept } });

test.each(['v2', 'v1', 'server'])('the spec %s is served as JSON, as YAML and as a page', async (name) => {
  const text = readFileSync(`openapi/${name}.yaml`, 'utf8');
  const spec = parse(text, { maxAliasCount: -1 });
  expect(JSON.parse((await get(`/openapi/${name}`)).text)).toEqual(spec);
  expect(JSON.parse((await get(`/openapi/${name}.json`, 'text/html')).text)).toEqual(spec);
  const yaml = await get(`/openapi/${name}.yaml`, 'text/html');
  expect([yaml.headers.get('Content-Type'), yaml.text]).toEqual(['application/yaml', text]);
  const page = await get(`/openapi/${name}`, 'text/html');
  expect(page.text).toContain('swagger-ui-bundle.js');
  expect(page.headers.get('Vary')).toContain('Accept');
});

test.each(['v3', 'v2.xml', 'v2.json.yaml', '..%2Fpackage.json'])('%s is no spec', async (name) => {
  const { status, body } = await get(`/openapi/${name}`);
  expect([status, body.message]).toEqual([404, expect.stringContaining('choose one of v2, v1, server')]);
});

test('the root page leads to the apps and the specs, and names no private role', async () => {
  const { text } = await get('/');
  const links = [...text.matchAll(/<a href="([^"]+)"/g)].map(([, href]) => href);
  expect(links).toEqual(['/api/v2/apps/acme/store/schemas', '/openapi/v2', '/openapi/v1', '/openapi/server']);
  expect(text).toContain('Waiter');
  expect(text).not.toMatch(/Manager|registry/);
});

describe.runIf(hasBrowser())('in a browser without network', () => {
  let browser;

  beforeAll(async () => {
    browser = await launchBrowser();
  });
  afterAll(() => browser?.close());

  test('each spec opens from the root page, and a route can be tried', async () => {
    const { page, problems } = await openPage(browser, origin);
    await page.screenshot({ path: 'test-results/home.png' });
    const specs = { 'API v2': 'writeBatch', 'API v1': '', 'Server routes': 'readSpec' };
    for (const [name, id] of Object.entries(specs)) {
      await page.locator('.home').click();
      await page.getByRole('link', { name }).click();
      await page.locator(`.opblock[id*="-${id}"]`).first().waitFor();
      await page.screenshot({ path: `test-results/spec-${page.url().split('/').at(-1)}.png` });
    }
    const check = page.locator('.opblock[id$="-check"]');
    await check.locator('.opblock-summary-control').click();
    await check.getByRole('button', { name: 'Try it out' }).click();
    await check.getByRole('button', { name: 'Execute' }).click();
    expect(await check.locator('.live-responses-table .highlight-code pre').innerText()).toBe('ok');
    expect(problems).toEqual([]);
  });
});
