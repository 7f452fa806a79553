import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { ok } from '../support/client.js';
import { writeApp } from '../support/folders.js';
import { PASSWORD, startApp } from '../support/server.js';
import { MARKUP, writeBistro } from './bistro.js';
import { hasBrowser, launchBrowser, openPage } from './browser.js';
import { servedDocument } from './documents.js';

const PIXEL = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==',
  'base64',
);

describe.runIf(hasBrowser())('in a browser without network', () => {
  let app, browser, waiter, schemas;

  beforeAll(async () => {
    [app, browser] = await Promise.all([startApp(writeBistro()), launchBrowser()]);
    schemas = `${app.api().url}/schemas`;
    const store = await app.newWorkspace();
    waiter = await app.member(store, 'shop.Waiter');
    for (const [Name, Price] of Object.entries({ Tea: 25000, Soup: 70000, Steak: 240000 })) {
      await store.as(app.systemToken()).create('shop.Article', { Name, Price, Cost: 1 });
    }
  });
  afterAll(() => Promise.all([browser?.close(), app?.close()]));

  const shoot = (page, name) => page.screenshot({ path: `test-results/${name}.png`, fullPage: true });
  const operation = (page, id) => page.locator(`.opblock[id$="-${id}"]`);
  const input = (block, name) => block.locator(`tr[data-param-name="${name}"] input`);

  async function tryOut(page, id) {
    const block = operation(page, id);
    await block.locator('.opblock-summary-control').click();
    await block.getByRole('button', { name: 'Try it out' }).click();
    return block;
  }

  /** Presses Execute, and returns the request that was sent and the answer as the page shows it. */
  async function execute(page, block, route) {
    const sent = page.waitForRequest((request) => request.url().includes(route));
    await block.getByRole('button', { name: 'Execute', exact: true }).click();
    const shown = await block.locator('.live-responses-table .highlight-code code').innerText();
    return { url: new URL((await sent).url()), answer: JSON.parse(shown) };
  }

  test('a waiter finds their page, signs in and runs a filtered list', async () => {
    const { page, problems } = await openPage(browser, schemas);
    await shoot(page, 'workspaces');
    await page.getByRole('link', { name: 'shop.Store' }).click();
    await page.getByRole('heading', { name: 'Store', exact: true }).waitFor();
    await shoot(page, 'roles');
    await page.getByRole('link', { name: 'shop.Waiter' }).click();
    await page.getByRole('heading', { name: 'store: Waiter OpenAPI 3.0' }).waitFor();
    await shoot(page, 'role');

    const login = await tryOut(page, 'login');
    await login.locator('textarea').fill(JSON.stringify({ login: waiter.user.login, password: PASSWORD }));
    const signedIn = await execute(page, login, 'auth/login');
    expect(signedIn.answer).toMatchObject({ profileWSID: waiter.user.profileWSID });
    expect(await page.getByRole('status').innerText()).toBe('Signed in');

    const list = await tryOut(page, 'listArticles');
    await input(list, 'wsid').fill(String(waiter.wsid));
    await input(list, 'where').fill('{"Price":{"$lt":100000}}');
    const { url, answer } = await execute(page, list, 'cdocs/shop.Article');
    expect([...url.searchParams]).toEqual([['where', '{"Price":{"$lt":100000}}']]);
    expect(answer.results.map(({ Name }) => Name)).toEqual(['Tea', 'Soup']);
    await list.screenshot({ path: 'test-results/role-filtered-list.png' });

    // From here on the workspace's ID is filled in, and so is a body or filter that works.
    const order = await execute(page, await tryOut(page, 'placeOrder'), 'commands/shop.PlaceOrder');
    expect(order.answer.newIDs).toHaveProperty('1');
    const sales = await execute(page, await tryOut(page, 'readSales'), 'views/shop.Sales');
    expect(sales.answer.results).toMatchObject([{ Orders: 1 }]);
    expect(problems).toEqual([]);
  });

  test('a token pasted under Authorize is sent', async () => {
    const { page, problems } = await openPage(browser, `${schemas}/shop.Store/roles/shop.Guest`, {
      colorScheme: 'dark',
    });
    await page.getByRole('button', { name: 'Authorize', exact: true }).click();
    await page.locator('.modal-ux input').fill(waiter.token);
    await page.locator('.modal-ux button.authorize').click();
    await page.locator('.modal-ux button.btn-done').click();
    const list = await tryOut(page, 'listArticles');
    await shoot(page, 'role-dark');
    await input(list, 'wsid').fill(String(waiter.wsid));
    const { url, answer } = await execute(page, list, 'cdocs/shop.Article');
    expect(url.search).toBe('');
    expect(answer.results).toHaveLength(3);
    expect(problems).toEqual([]);
  });

  test('a picture that is downloaded is shown', async () => {
    const system = waiter.as(app.systemToken());
    const upload = { body: PIXEL, headers: { 'Content-Type': 'image/png' } };
    const { BlobID } = await ok(system.send('POST', 'docs/shop.Article/blobs/Picture', upload));
    const [{ id }] = await system.list('shop.Article', { keys: 'id' });
    await ok(system.patch(`docs/shop.Article/${id}`, { Picture: BlobID }));

    const extraHTTPHeaders = { Authorization: `Bearer ${waiter.token}` };
    const { page, problems } = await openPage(browser, `${schemas}/shop.Store/roles/shop.Guest`, { extraHTTPHeaders });
    const download = await tryOut(page, 'downloadArticlePicture');
    await input(download, 'wsid').fill(String(waiter.wsid));
    await input(download, 'id').fill(String(id));
    await download.getByRole('button', { name: 'Execute', exact: true }).click();
    const image = download.locator('.live-responses-table img');
    await expect.poll(() => image.evaluate(({ naturalWidth }) => naturalWidth), { timeout: 20_000 }).toBe(1);
    expect(problems).toEqual([]);
  });

  test("a developer opens a private role's page, reads its singleton and downloads its document", async () => {
    const extraHTTPHeaders = { Authorization: `Bearer ${app.systemToken()}` };
    const options = { extraHTTPHeaders, colorScheme: 'dark' };
    const { page, problems } = await openPage(browser, `${schemas}/shop.Store/roles`, options);
    await shoot(page, 'roles-developer-dark');
    await page.getByRole('link', { name: 'shop.Manager' }).click();
    const read = await tryOut(page, 'getStoreDescriptor');
    await input(read, 'wsid').fill(String(waiter.wsid));
    const { answer } = await execute(page, read, 'docs/shop.StoreDescriptor/0');
    expect(answer['sys.QName']).toBe('shop.StoreDescriptor');

    await page.setExtraHTTPHeaders({});
    const download = page.waitForEvent('download');
    await page.getByRole('link', { name: 'OpenAPI JSON' }).click();
    const saved = JSON.parse(readFileSync(await (await download).path(), 'utf8'));
    expect(saved).toEqual(await servedDocument(app, 'shop.Store', 'shop.Manager'));
    expect(problems).toEqual([]);
  });

  test('an operation opens in an app whose many tables all refer to each other', async () => {
    const tables = Array.from({ length: 40 }, (_, index) => `TABLE T${index} INHERITS sys.CDoc (Other ref);`);
    const workspace = `PUBLISHED ROLE Reader; ${tables.join('')} GRANT SELECT ON ALL TABLES TO Reader;`;
    const large = await startApp(writeApp({ workspace }));
    try {
      const { page, problems } = await openPage(browser, `${large.api().url}/schemas/shop.Store/roles/shop.Reader`);
      const read = await tryOut(page, 'getT0');
      expect(await read.locator('.example').first().innerText()).toContain('"Other": 0');
      expect(problems).toEqual([]);
    } finally {
      await large.close();
    }
  });

  test('markup in comments is shown as text', async () => {
    const { page, problems } = await openPage(browser, `${schemas}/shop.Store/roles/shop.Marked`);
    const read = operation(page, 'getPoster');
    await read.locator('.opblock-summary-control').click();
    await read.getByRole('tab', { name: 'Schema' }).first().click();
    for (const place of [
      page.locator('.info'),
      read.locator('.opblock-description'),
      read.locator('.model-box').first(),
    ]) {
      await expect.poll(() => place.innerText(), { timeout: 20_000 }).toContain(MARKUP);
    }
    expect(await page.locator('#injected, a[href="/away"], b:text-is("bold"), strong:text-is("strong")').count()).toBe(
      0,
    );
    expect(problems).toEqual([]);
  });
});
