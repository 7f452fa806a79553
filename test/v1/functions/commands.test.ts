import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { ok } from '../../support/client.js';
import { expectAnswer, expectError, FAR, insert, startShop, under, v1 } from './shop.js';

let app, store, shop, ada;
beforeAll(async () => {
  app = await startShop();
  store = await app.newWorkspace();
  shop = v1(app, store);
  ada = await store.create('shop.Buyer', { Name: 'Ada' });
});
afterAll(() => app.close());

const VALUES = {
  Qty: -7,
  Big: 9223372036854775807n,
  Weight: 0.1,
  Light: 0.1,
  Name: `'"<é😀>\n`,
  Flag: true,
  Data: 'AP8=',
  Kind: 'shop.Item',
  At: 1893456000000,
  Sum: -FAR,
};
const id = expect.any(Number);

describe('arguments', () => {
  test('come back exact in Result, without unset fields', async () => {
    const { body } = await expectAnswer(shop.post('c.shop.Mirror', { args: VALUES, other: 'is ignored' }), 200);
    expect(body).toEqual({ currentWLogOffset: id, Result: { 'sys.QName': 'shop.Values', ...VALUES } });
  });

  test('that are unlogged reach the command and not the log', async () => {
    const { Result } = await ok(
      shop.post('c.shop.Unlock', { args: { Text: 'door' }, unloggedArgs: { Pin: 'sesame' } }),
    );
    expect(Result.Text).toBe('door6');
    const { text } = await store.get('queries/shop.History');
    expect(text).toContain('door');
    expect(text).not.toContain('sesame');
  });

  test('that are an ODoc get IDs, as do the records that the command makes', async () => {
    const args = { 'sys.ID': 1, Buyer: ada, Rows: [{ 'sys.ID': 2, Qty: 3 }] };
    const { newIDs } = await ok(shop.post('c.shop.Sell', { args }));
    expect(Object.keys(newIDs)).toHaveLength(3);
    expect(await store.read('shop.Sale', newIDs[1], { include: 'Rows' })).toMatchObject({
      Buyer: ada,
      Rows: [{ 'sys.ID': newIDs[2], 'sys.ParentID': newIDs[1], Qty: 3 }],
    });
  });
});

describe('documents', () => {
  test('written with raw IDs read the same through v2', async () => {
    const cuds = [
      insert(3, 'Line', { ...under(1, 'Lines'), Qty: 3, Item: 65535 }),
      insert(1, 'Order', { No: 7, Buyer: ada }),
      insert(65535, 'Item', VALUES),
    ];
    const { body } = await expectAnswer(shop.post('c.sys.CUD', { cuds }), 200);
    expect(body).toEqual({ currentWLogOffset: id, newIDs: { 1: id, 3: id, 65535: id } });
    expect(await store.read('shop.Order', body.newIDs[1], { include: 'Lines.Item' })).toMatchObject({
      No: 7,
      Buyer: ada,
      Lines: [{ 'sys.ID': body.newIDs[3], Qty: 3, Item: { 'sys.ID': body.newIDs[65535], ...VALUES } }],
    });
  });

  test('written through v2 read the same, and take updates from both', async () => {
    const ID = await store.create('shop.Item', VALUES);
    const read = (fields) => shop.values('sys.Collection', { Schema: 'shop.Item', ID }, fields);
    expect(await read(Object.keys(VALUES))).toEqual([Object.values(VALUES)]);

    const patched = await ok(store.patch(`docs/shop.Item/${ID}`, { Qty: null }));
    const updates = [{ Name: '', Flag: null }, { Big: FAR }].map((fields) => ({ 'sys.ID': ID, fields }));
    expect(await shop.cud(...updates)).toEqual({ currentWLogOffset: patched.currentWLogOffset + 1 });
    await shop.cud({ 'sys.ID': ID, fields: { 'sys.IsActive': false } });
    expect(await read(['Qty', 'Name', 'Flag', 'Big', 'sys.IsActive'])).toEqual([[0, '', true, FAR, false]]);
    const stored = await store.read('shop.Item', ID);
    expect(stored).toMatchObject({ Flag: true, Big: FAR, 'sys.IsActive': false });
    expect(stored).not.toHaveProperty('Name');
  });

  test('that are singletons are made once', async () => {
    await shop.cud(insert(1, 'Settings', { Motto: 'a' }));
    const { 'sys.ID': fixedId } = await store.read('shop.Settings', 0);
    await expectError(shop.post('c.sys.CUD', { cuds: [insert(1, 'Settings', { Motto: 'b' })] }), 409);
    expect(await shop.values('sys.Collection', { Schema: 'shop.Settings' }, ['sys.ID', 'Motto'])).toEqual([
      [fixedId, 'a'],
    ]);
  });
});

describe('a refused command leaves no event and no record', () => {
  async function expectRefusal(name, body, status, message) {
    const { currentWLogOffset } = await ok(shop.post('c.shop.Ping'));
    await expectError(shop.post(`c.${name}`, body), status, message);
    expect(await ok(shop.post('c.shop.Ping'))).toEqual({ currentWLogOffset: currentWLogOffset + 1 });
    expect(await store.list('shop.Buyer')).toHaveLength(1);
  }

  test.each([
    ['shop.Mirror', { args: { Qty: '1' } }, /Qty/],
    ['shop.Mirror', { args: { Big: 2n ** 63n } }, /Big/],
    ['shop.Mirror', { args: { Buyer: 999999 } }, /Buyer/],
    ['shop.Mirror', { unloggedArgs: { Pin: 'a' } }, /unloggedArgs/],
    ['shop.Unlock', {}, /Pin/],
    ['shop.Sell', { args: {} }, /sys.ID/],
    ['shop.Sell', { args: { 'sys.ID': 1, Rows: [{ Qty: 1 }] } }, /sys.ID/],
    ['shop.Ping', { cuds: [insert(1, 'Buyer')] }, /cuds/],
    ['sys.CUD', {}, /cuds/],
    ['sys.CUD', { cuds: {} }, /cuds/],
    ['sys.CUD', { cuds: Array.from({ length: 101 }, (_, at) => insert(at + 1, 'Item')) }, /100/],
  ])('%s with bad input (%#)', (name, body, message) => expectRefusal(name, body, 400, message));

  test.each([
    ['is null', () => null, 400],
    ['has no fields', () => ({ 'sys.ID': ada }), 400],
    ['has no ID', () => ({ fields: { 'sys.QName': 'shop.Item' } }), 400],
    ['has no table', () => ({ fields: { 'sys.ID': 2 } }), 400],
    ['has an unknown table', () => insert(2, 'None'), 400],
    ['has an unknown field', () => insert(2, 'Item', { None: 1 }), 400],
    ['has an ID that is not raw', () => insert(65536, 'Item'), 400],
    ['has no parent', () => insert(2, 'Line'), 400],
    ['has the wrong parent', () => insert(2, 'Line', under(1, 'Lines')), 400],
    ['refers to an undefined raw ID', () => insert(2, 'Item', { Buyer: 9 }), 400],
    ['changes the table', () => ({ 'sys.ID': ada, fields: { 'sys.QName': 'shop.Item' } }), 400],
    ['is inactive from the start', () => insert(2, 'Item', { 'sys.IsActive': false }), 403],
    ['deactivates and edits', () => ({ 'sys.ID': ada, fields: { 'sys.IsActive': false, Age: 1 } }), 403],
    ['updates an absent record', () => ({ 'sys.ID': 999999, fields: { Age: 1 } }), 404],
    ['repeats a raw ID', () => insert(1, 'Item'), 409],
    ['repeats a unique value', () => insert(2, 'Buyer', { Name: 'Ada' }), 409],
  ])('sys.CUD whose last entry %s', (_, last, status) =>
    expectRefusal('sys.CUD', { cuds: [insert(1, 'Buyer', { Name: 'Bo' }), last()] }, status),
  );
});
