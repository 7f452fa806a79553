import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { verifyCustomer } from '../../examples/restaurant/demo/people.js';
import { addPictures } from '../../examples/restaurant/demo/pictures.js';
import { ok } from '../support/client.js';
import { manualClock } from '../support/clock.js';
import { veranda } from '../support/command.js';
import { temporaryFolder } from '../support/folders.js';
import { startMailServer } from '../support/mail.js';
import { startApp } from '../support/server.js';
import { EXAMPLE, only, orderOf, sampleRestaurant } from './restaurant.js';

const mail = await startMailServer();
const app = await startApp(EXAMPLE, { smtp: mail.url, clock: manualClock(Date.UTC(2030, 0, 31, 20)) });
/** Shared by the tests that change nothing. */
const sample = await sampleRestaurant(app);
afterAll(async () => {
  await app.close();
  await mail.close();
});

const salesOf = (workspace, where = {}) => workspace.view('restaurant.DailySales', { where: { Year: 2030, ...where } });
const booksOf = async (workspace) => [await workspace.list('restaurant.Bill'), await salesOf(workspace)];
const sessionOf = ({ token }) => ({ appUrl: app.api().url, token });
const placeOrder = (workspace, args) => workspace.post('commands/restaurant.PlaceOrder', { args });

describe('ordering', () => {
  test("a waiter's order is kept as given, and billed at the menu's prices", async () => {
    const waiter = await app.member(await sampleRestaurant(app), 'restaurant.Waiter');
    const order = await orderOf(waiter, [['Tomato soup'], ['Vinho verde', 2, 'bottle']]);
    const { result, newIDs } = await ok(placeOrder(waiter, order));

    expect(result.Total).toBe(425_000);
    expect(await waiter.read('restaurant.Bill', result.Bill, { include: 'Lines' })).toMatchObject({
      OrderID: newIDs[1],
      Waiter: waiter.user.login,
      PlacedAt: app.clock.now(),
      Total: 425_000,
      Paid: false,
      Lines: [
        { Text: 'Tomato soup (regular)', Quantity: 1, Amount: 65_000 },
        { Text: 'Vinho verde (bottle)', Quantity: 2, Amount: 360_000 },
      ],
    });
    const { Lines } = await waiter.read('restaurant.Order', newIDs[1], { include: 'Lines' });
    expect(Lines.map((line) => line.Price)).toEqual(order.Lines.map((line) => line.Price));
  });

  test("a waiter attaches their own photo of a card slip, and not a colleague's", async () => {
    const restaurant = await sampleRestaurant(app);
    const [waiter, colleague] = [
      await app.member(restaurant, 'restaurant.Waiter'),
      await app.member(restaurant, 'restaurant.Waiter'),
    ];
    const { Bill } = (await ok(placeOrder(waiter, await orderOf(waiter, [['Tomato soup']])))).result;
    const Slip = (await ok(waiter.post('docs/restaurant.Bill/blobs/Slip', 'a photo'))).BlobID;
    expect((await colleague.post('commands/restaurant.PayByCard', { args: { Bill, Slip } })).status).toBe(403);
    await waiter.command('restaurant.PayByCard', { Bill, Slip });
    await waiter.command('restaurant.PayByCard', { Bill });
    expect(await waiter.read('restaurant.Bill', Bill)).toMatchObject({ Paid: true, Slip });
  });

  test("a customer's discount is rounded to the nearest cent, and ends when they are deactivated", async () => {
    const manager = await sampleRestaurant(app);
    const Customer = await manager.create('restaurant.Customer', {
      Name: 'Bo',
      Phone: '+12025550199',
      DiscountPercent: 7,
    });
    const order = await orderOf(manager, [['Espresso', 1]], { Customer });
    expect((await ok(placeOrder(manager, order))).result.Total).toBe(14_000);
    await ok(manager.delete(`docs/restaurant.Customer/${Customer}`));
    expect((await ok(placeOrder(manager, order))).result.Total).toBe(15_000);
  });

  test.each([
    ['a sold-out article', [['Espresso'], ['Clams']], { status: 409, qname: 'restaurant.SoldOut' }],
    ['no lines', [], { status: 400, message: 'An order needs at least one line' }],
    ['a quantity of 0', [['Espresso', 0]], { status: 400, message: expect.stringContaining('Quantity') }],
    ['a negative quantity', [['Espresso', -1]], { status: 400, message: expect.stringContaining('Quantity') }],
  ])('an order with %s is refused, and leaves no bill and no sale', async (_name, lines, error) => {
    const before = await booksOf(sample);
    expect((await placeOrder(sample, await orderOf(sample, lines))).body).toMatchObject(error);
    expect(await booksOf(sample)).toEqual(before);
  });

  test('a size that was taken off the menu cannot be ordered, and old bills keep it', async () => {
    const manager = await sampleRestaurant(app);
    const order = await orderOf(manager, [['Baked cod']]);
    const bills = await manager.list('restaurant.Bill', { include: 'Lines' });
    await ok(manager.delete(`docs/restaurant.Price/${order.Lines[0].Price}`));
    expect((await placeOrder(manager, order)).body).toMatchObject({ status: 409, qname: 'restaurant.OffTheMenu' });
    expect(await manager.list('restaurant.Bill', { include: 'Lines' })).toEqual(bills);
  });

  test("a till that orders in a loop is stopped at the 61st order, and a colleague's is not", async () => {
    const manager = await sampleRestaurant(app);
    const waiter = await app.member(manager, 'restaurant.Waiter');
    const order = await orderOf(waiter, [['Espresso']]);
    await Promise.all(Array.from({ length: 60 }, () => ok(placeOrder(waiter, order))));
    const before = await booksOf(manager);
    const { status, headers } = await placeOrder(waiter, order);
    expect([status, headers.get('retry-after')]).toEqual([429, '1']);
    expect(await booksOf(manager)).toEqual(before);
    await ok(placeOrder(manager, order));
  });

  test('a customer is found by a phone number as people write it', async () => {
    const find = (Phone) => sample.query('restaurant.CustomerByPhone', { Phone });
    expect(await find('+1 (202) 555-0101')).toMatchObject([{ Name: 'Marta Reis' }]);
    expect(await find('+12025550150')).toEqual([]);
    expect(await find('ask the barman')).toEqual([]);
  });
});

describe("a customer's e-mail address", () => {
  test('is not taken without proof', async () => {
    const customer = await only(sample, 'Customer', { Name: 'Jonas Berg' });
    const { body } = await sample.patch(`docs/restaurant.Customer/${customer['sys.ID']}`, { Email: 'j@example.com' });
    expect(body).toMatchObject({ status: 400, message: expect.stringContaining('VERIFIABLE') });
    expect(await sample.read('restaurant.Customer', customer['sys.ID'])).toEqual(customer);
  });

  test('gets one receipt for each bill that is paid', async () => {
    const manager = await sampleRestaurant(app);
    const jonas = { Phone: '+12025550102', Email: 'jonas@example.com' };
    const inbox = async (address, pattern) => pattern.exec((await mail.take(address)).text).slice(1);
    await verifyCustomer(
      sessionOf(manager),
      inbox,
      { wsid: manager.wsid, profileWSID: manager.owner.profileWSID },
      jonas,
    );
    const { 'sys.ID': id, Customer } = await only(manager, 'Bill', { 'Customer.Name': 'Jonas Berg' });

    await ok(manager.patch(`docs/restaurant.Bill/${id}`, { Tip: 10_000 }));
    await ok(manager.patch(`docs/restaurant.Bill/${id}`, { Paid: true, Tip: 25_000 }));
    expect(await mail.take(jonas.Email)).toMatchObject({
      subject: 'Your receipt from The Blue Door',
      text: 'Thank you, Jonas Berg.\n\nTotal: EUR 32.00\nTip: EUR 2.50\n',
    });

    await ok(manager.patch(`docs/restaurant.Bill/${id}`, { Tip: 30_000 }));
    const { result } = await ok(placeOrder(manager, await orderOf(manager, [['Espresso']], { Customer })));
    await ok(manager.patch(`docs/restaurant.Bill/${result.Bill}`, { Paid: true }));
    expect((await mail.take(jonas.Email)).text).toBe('Thank you, Jonas Berg.\n\nTotal: EUR 1.50\n');
  });
});

describe('sales', () => {
  test('the sales add up to the bills, and the best sellers come first', async () => {
    const [bills, sales] = await booksOf(sample);
    expect(bills.map((bill) => bill.Total)).toEqual([549_000, 1_395_000, 320_000, 130_000]);
    expect(sales.reduce((sum, row) => sum + row.Revenue, 0)).toBe(2_394_000);
    expect(
      await sample.query('restaurant.BestSellers', { Year: 2030 }, { limit: 2, keys: 'Name,Quantity,Revenue' }),
    ).toEqual([
      { Name: 'Sirloin steak', Quantity: 3, Revenue: 720_000 },
      { Name: 'Baked cod', Quantity: 3, Revenue: 546_000 },
    ]);
  });

  test("a sale counts to the day in the restaurant's time zone, with all sizes together", async () => {
    const manager = await sampleRestaurant(app);
    const settings = await manager.read('restaurant.Settings', 0);
    await ok(manager.patch(`docs/restaurant.Settings/${settings['sys.ID']}`, { TimeZone: 'Asia/Tokyo' }));
    const order = await orderOf(manager, [
      ['Douro red', 2, 'glass'],
      ['Douro red', 1, 'bottle'],
    ]);
    const { currentWLogOffset } = await ok(placeOrder(manager, order));

    const sold = { Quantity: 3, Revenue: 380_000 };
    expect(await salesOf(manager, { Month: 2 })).toMatchObject([{ Day: 1, ...sold, offs: currentWLogOffset }]);
    expect(await manager.query('restaurant.BestSellers', { Year: 2030, Month: 2 })).toMatchObject([sold]);
  });

  test('an unknown time zone is refused', async () => {
    const settings = await sample.read('restaurant.Settings', 0);
    const { body } = await sample.patch(`docs/restaurant.Settings/${settings['sys.ID']}`, { TimeZone: 'Mars/Olympus' });
    expect(body).toMatchObject({ status: 400, message: expect.stringContaining('KnownTimeZone') });
    expect(await sample.read('restaurant.Settings', 0)).toEqual(settings);
  });
});

describe('roles', () => {
  test("a partner reads the menu without costs or the kitchen's notes, and no customers", async () => {
    const partner = await app.member(sample, 'restaurant.Partner');
    const [own, shown] = await Promise.all(
      [sample, partner].map((who) => only(who, 'Article', { Name: 'Baked cod' }, 'Prices')),
    );
    const {
      KitchenNote,
      Prices: [{ Cost, ...price }],
      ...article
    } = own;
    expect([KitchenNote, Cost]).toEqual([expect.any(String), 72_000]);
    expect(shown).toEqual({ ...article, Prices: [price] });
    expect((await partner.get('cdocs/restaurant.Customer')).status).toBe(403);
  });

  test("a partner sees the articles' pictures, and cannot upload one", async () => {
    const manager = await sampleRestaurant(app);
    await addPictures(sessionOf(manager), manager.wsid);
    const partner = await app.member(manager, 'restaurant.Partner');
    const pictures = new Set();
    for (const { id } of await partner.list('restaurant.Article', { keys: 'id' })) {
      const { headers, text } = await partner.get(`docs/restaurant.Article/${id}/blobs/Picture`);
      expect(headers.get('content-type')).toBe('image/svg+xml');
      pictures.add(text);
    }
    expect(pictures.size).toBe(12);
    expect((await partner.post('docs/restaurant.Article/blobs/Picture', 'bytes')).status).toBe(403);
  });

  test('a waiter settles a bill, but cannot change its total or give a discount', async () => {
    const waiter = await app.member(await sampleRestaurant(app), 'restaurant.Waiter');
    const bill = await only(waiter, 'Bill', { Paid: false, 'DiningTable.Number': 4 });
    const customer = await only(waiter, 'Customer', { Name: 'Jonas Berg' });
    expect((await waiter.patch(`docs/restaurant.Bill/${bill['sys.ID']}`, { Total: 1 })).status).toBe(403);
    expect((await waiter.patch(`docs/restaurant.Customer/${customer['sys.ID']}`, { DiscountPercent: 50 })).status).toBe(
      403,
    );
    await ok(waiter.patch(`docs/restaurant.Bill/${bill['sys.ID']}`, { Paid: true }));
    expect(await waiter.read('restaurant.Bill', bill['sys.ID'])).toEqual({ ...bill, Paid: true });
    expect(await waiter.read('restaurant.Customer', customer['sys.ID'])).toEqual(customer);
  });

  test("anyone can read the published roles' documents, but only a developer the accountant's", async () => {
    const statusFor = async (role, token) =>
      (await app.api(token).get(`schemas/restaurant.Restaurant/roles/restaurant.${role}`)).status;
    for (const role of ['Waiter', 'Manager', 'Partner']) expect(await statusFor(role)).toBe(200);
    expect(await statusFor('Accountant', sample.token)).toBe(403);
    expect(await statusFor('Accountant', (await app.user({ roles: ['sys.Developer'] })).token)).toBe(200);
  });
});

test('the committed extensions.gen.ts is what `veranda types` writes', async () => {
  const copy = temporaryFolder();
  const file = 'restaurant/extensions.gen.ts';
  cpSync(EXAMPLE, copy, { recursive: true });
  rmSync(join(copy, file));
  expect(await veranda(['types', copy])).toMatchObject({ code: 0 });
  expect(readFileSync(join(EXAMPLE, file), 'utf8'), `Run: veranda types ${EXAMPLE}`).toBe(
    readFileSync(join(copy, file), 'utf8'),
  );
});
