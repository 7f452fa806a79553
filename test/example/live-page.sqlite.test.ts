import { get } from 'node:http';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { servePage } from '../../examples/restaurant/demo/page-server.js';
import { addPictures } from '../../examples/restaurant/demo/pictures.js';
import { hasBrowser, launchBrowser, openPage } from '../publish/browser.js';
import { ok } from '../support/client.js';
import { PASSWORD, startApp } from '../support/server.js';
import { EXAMPLE, only, orderOf, sampleRestaurant } from './restaurant.js';

const WAIT = { timeout: 20_000 };

describe.runIf(hasBrowser())('the live page', () => {
  let app, browser, owner, site;

  beforeAll(async () => {
    [app, browser] = await Promise.all([startApp(EXAMPLE), launchBrowser()]);
    owner = await sampleRestaurant(app);
    await addPictures({ appUrl: app.api().url, token: owner.token }, owner.wsid);
    site = await servePage({ baseUrl: `${app.url}/api/v2`, wsid: owner.wsid, login: owner.owner.login });
  });
  afterAll(async () => {
    await browser?.close();
    await Promise.all([site?.close(), app?.close()]);
  });

  /** Opens the page on the server's day, and signs in. Without `login`, the one that the form offers stays. */
  async function signIn({ login = undefined, password = PASSWORD } = {}) {
    const { page, problems } = await openPage(browser, site.url);
    onTestFinished(() => page.close());
    await page.clock.setFixedTime(app.clock.now());
    if (login) await page.getByLabel('Login').fill(login);
    await page.getByLabel('Password').fill(password);
    await page.getByRole('button', { name: 'Sign in' }).click();
    const shown = (selector) => expect.poll(() => page.locator(selector).first().innerText(), WAIT);
    return { page, problems, shown };
  }

  const order = async (lines) => owner.command('restaurant.PlaceOrder', await orderOf(owner, lines));
  const revenue = async () => {
    const bills = await owner.list('restaurant.Bill');
    return `€${(bills.reduce((sum, { Total }) => sum + Total, 0) / 10_000).toFixed(2)}`;
  };

  test('shows an order that is placed over HTTP, without a reload', async () => {
    const { page, problems, shown } = await signIn();
    await shown('#state').toBe('LIVE');
    await shown('#revenue').toBe('€239.40');
    await shown('li .name').toBe('Sirloin steak');
    page.on('framenavigated', () => problems.push('The page was loaded again'));

    await order([
      ['Baked cod', 2],
      ['Almond cake', 3],
    ]);
    await shown('#revenue').toBe('€296.40');
    await shown('li').toMatch(/^Baked cod\s+5 sold\s+€93\.60$/);
    await shown('#best').toBe('Baked cod');
    const drawn = (images) => images.filter((image) => image.src.startsWith('blob:') && image.naturalWidth > 0).length;
    await expect.poll(() => page.locator('li img').evaluateAll(drawn), WAIT).toBe(11);
    await page.screenshot({ path: 'test-results/live-sales.png', fullPage: true, animations: 'disabled' });
    expect(problems).toEqual([]);
  });

  test("a waiter's button moves the owner's sales, which the waiter does not see", async () => {
    const before = await revenue();
    const [watching, waiter] = [await signIn(), await signIn((await app.member(owner, 'restaurant.Waiter')).user)];
    await watching.shown('#state').toBe('LIVE');
    await waiter.page.getByText('Your role may not see the sales').waitFor();
    await waiter.page.getByRole('button', { name: 'Place a sample order' }).click();
    await waiter.shown('#outcome').toMatch(/^An order of €[\d.]+ was placed\.$/);
    expect(await revenue()).not.toBe(before);
    await watching.shown('#revenue').toBe(await revenue());
    expect(await waiter.page.locator('li').count()).toBe(0);
  });

  test("catches up after the server's restart, and shows markup in a name as text", async () => {
    const { page, shown } = await signIn();
    await shown('#state').toBe('LIVE');
    await app.restart({ port: Number(new URL(app.url).port) });
    const Name = '<img src=x id=injected>';
    const { 'sys.ID': id } = await only(owner, 'Article', { Name: 'Lemonade' });
    await ok(owner.patch(`docs/restaurant.Article/${id}`, { Name }));
    await order([[Name, 99]]);
    await shown('#revenue').toBe(await revenue());
    await shown('#state').toBe('LIVE');
    await shown('li .name').toBe(Name);
    expect(await page.locator('#injected').count()).toBe(0);
  });

  test('says that a password is wrong, and takes the right one after it', async () => {
    const { page, shown } = await signIn({ password: 'a wrong one' });
    await shown('#problem').toMatch(/password/);
    expect(await page.locator('#board').isVisible()).toBe(false);
    await page.screenshot({ path: 'test-results/live-sign-in.png' });
    await page.getByLabel('Password').fill(PASSWORD);
    await page.keyboard.press('Enter');
    await shown('#name').toBe('The Blue Door');
  });

  test.each(['/demo.js', '/live/../app.json', '/live/main.ts'])('%s is not served with it', async (path) => {
    const response = await new Promise((resolve) => get(site.url, { path }, resolve));
    expect(response.resume().statusCode).toBe(404);
  });
});
