import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createChild, ok } from '../support/client.js';
import { writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';
import { refusalsIn, takeOffset } from './refusals.js';

const workspace = `
  TABLE Buyer INHERITS sys.CDoc (Name varchar NOT NULL, City varchar);
  TABLE Order INHERITS sys.CDoc (
    No int32, Buyer ref(Buyer), Best ref(Line), Anything ref,
    Lines TABLE Line (Qty int32 CHECK (Qty > 0), Notes TABLE Note (Text varchar)),
    Fees TABLE Fee (Amount int32)
  );
  TABLE Branch INHERITS sys.CRecord (Name varchar, Branches Branch);
  TABLE Tree INHERITS sys.CDoc (Branches Branch);
  TABLE Tab INHERITS sys.WDoc (Total int32);
  TABLE Settings INHERITS sys.CSingleton (Motto varchar, Hours TABLE Opening (Day int8));
  TABLE Receipt INHERITS sys.ODoc (Total int32, Items TABLE ReceiptItem (Qty int32));
  GRANT SELECT, INSERT, UPDATE, ACTIVATE, DEACTIVATE ON ALL TABLES TO sys.WorkspaceOwner;`;

let app, shop, refuses, buyer, order, line, foreign;

beforeAll(async () => {
  app = await startApp(writeApp({ workspace }));
  shop = await app.newWorkspace();
  refuses = refusalsIn(app, shop, { 'shop.Buyer': '', 'shop.Order': 'Lines.Notes,Fees', 'shop.Tree': 'Branches' });
  buyer = await shop.create('shop.Buyer', { Name: 'Ada' });
  ({ 1: order, 2: line } = (await ok(shop.post('docs/shop.Order', { No: 1, Lines: [{ Qty: 1 }] }))).newIDs);
  const other = await newShop();
  for (let round = 0; round < 10; round++) {
    foreign = (await ok(other.post('docs/shop.Order', { Lines: Array(99).fill({}) }))).newIDs[1];
  }
});
afterAll(() => app.close());

const newShop = () => createChild(shop.owner.profile, 'shop.StoreDescriptor');
const cud = (cuds) => shop.as(app.systemToken()).post('commands/sys.CUD', { cuds });
const insert = (table, id, fields = {}) => ({ fields: { 'sys.ID': id, 'sys.QName': table, ...fields } });

describe('creating', () => {
  test('offsets follow the creation event, and all tables share one ID counter', async () => {
    const fresh = await newShop();
    const first = await fresh.post('docs/shop.Buyer', { Name: 'Ada' });
    expect([first.status, first.body]).toEqual([201, { currentWLogOffset: 2, newIDs: { 1: 200001 } }]);
    expect((await fresh.post('docs/shop.Order', { Buyer: 999999 })).status).toBe(400);
    expect(await ok(fresh.post('docs/shop.Tab', {}))).toEqual({ currentWLogOffset: 3, newIDs: { 1: 200002 } });
    expect(await fresh.read('shop.Tab', 200002)).toEqual({
      'sys.QName': 'shop.Tab',
      'sys.ID': 200002,
      'sys.IsActive': true,
    });
  });

  test('nested records are numbered depth first, in the order of the body', async () => {
    const body = { Fees: [{ Amount: 9 }], No: 5, Lines: [{ Qty: 2, Notes: [{ Text: 'gift' }] }, { Qty: 1 }] };
    const { newIDs } = await ok(shop.post('docs/shop.Order', body));
    expect(Object.keys(newIDs)).toEqual(['1', '2', '3', '4', '5']);
    const child = (raw, parent, container) => ({
      'sys.ID': newIDs[raw],
      'sys.ParentID': newIDs[parent],
      'sys.Container': container,
    });
    expect(await shop.read('shop.Order', newIDs[1], { include: 'Lines.Notes,Fees' })).toMatchObject({
      Fees: [child(2, 1, 'Fees')],
      Lines: [{ ...child(3, 1, 'Lines'), Notes: [{ ...child(4, 3, 'Notes'), Text: 'gift' }] }, child(5, 1, 'Lines')],
    });
  });

  test('an object keeps its own raw ID, uses up no number, and can be referred to by it', async () => {
    const { newIDs } = await ok(shop.post('docs/shop.Order', { Best: 50, Anything: 2, Lines: [{ 'sys.ID': 50 }, {}] }));
    expect(Object.keys(newIDs)).toEqual(['1', '2', '50']);
    expect(await shop.read('shop.Order', newIDs[1])).toMatchObject({ Best: newIDs[50], Anything: newIDs[2] });
  });

  test('a child is added later under its own table', async () => {
    const parent = await shop.create('shop.Order', {});
    const id = await shop.create('shop.Line', { 'sys.ParentID': parent, 'sys.Container': 'Lines', Qty: 4 });
    expect((await shop.read('shop.Order', parent, { include: 'Lines' })).Lines).toMatchObject([{ 'sys.ID': id }]);
  });

  const under = (parent, container) => ({ 'sys.ParentID': parent, 'sys.Container': container });
  test.each([
    ['an unknown field', 'Order', () => ({ no: 1 }), 400, /"no".*did you mean No/],
    ['an unknown field in a child', 'Order', () => ({ Lines: [{}, { Size: 1 }] }), 400, /"Size".*Lines\[1\]/],
    ['a container that is no array', 'Order', () => ({ Lines: { Qty: 1 } }), 400, /Lines.*array/],
    ['a child that is no object', 'Order', () => ({ Lines: [null] }), 400, /Lines\[0\].*object/],
    ['a body that is no object', 'Order', () => [], 400, /object/],
    ['a broken CHECK in the last child', 'Order', () => ({ Lines: [{ Qty: 1 }, { Qty: 0 }] }), 400, /Qty > 0/],
    ['an ID that is not raw', 'Order', () => ({ 'sys.ID': 300000 }), 400, /raw ID/],
    ['the ID 0', 'Order', () => ({ 'sys.ID': 0 }), 400, /raw ID/],
    ['one raw ID twice', 'Order', () => ({ Lines: [{ 'sys.ID': 7 }, { 'sys.ID': 7 }] }), 409, /raw ID 7/],
    ['the name of another table', 'Order', () => ({ 'sys.QName': 'shop.Buyer' }), 400, /sys.QName/],
    ['an inactive record', 'Order', () => ({ 'sys.IsActive': false }), 403, /sys.IsActive/],
    ['over 100 records', 'Order', () => ({ Lines: Array(100).fill({}) }), 400, /at most 100/],
    ['a ref to nothing', 'Order', () => ({ Buyer: 999999 }), 400, /Buyer.*999999/],
    ['a ref to an undefined raw ID', 'Order', () => ({ Buyer: 9 }), 400, /Buyer.*raw ID 9/],
    ['a ref to the wrong table', 'Order', () => ({ Buyer: order }), 400, /must refer to shop.Buyer/],
    ['a raw ref to the wrong table', 'Order', () => ({ Buyer: 1 }), 400, /must refer to shop.Buyer/],
    ['a ref into another workspace', 'Order', () => ({ Anything: foreign }), 400, /no such record/],
    ['a child without a parent', 'Line', () => ({ Qty: 1 }), 400, /sys.ParentID/],
    ['a child of an absent parent', 'Line', () => under(999999, 'Lines'), 400, /999999/],
    ['a child in the wrong container', 'Line', () => under(order, 'Fees'), 400, /no container Fees/],
    ['a child of the wrong table', 'Line', () => under(buyer, 'Lines'), 400, /no container Lines/],
    ['a nested child naming another parent', 'Order', () => ({ Lines: [under(order, 'Lines')] }), 400, /ParentID/],
    ['a child of itself', 'Branch', () => under(1, 'Branches'), 400, /own ancestor/],
    ['a child of its child', 'Branch', () => ({ ...under(2, 'Branches'), Branches: [{}] }), 400, /own ancestor/],
    ['an unknown table', 'Nothing', () => ({}), 404, /shop.Nothing/],
    ['an ODoc', 'Receipt', () => ({}), 405, /command's argument/],
    ['an ORecord', 'ReceiptItem', () => ({}), 405, /command's argument/],
  ])('%s is refused', (_, table, body, status, message) =>
    refuses(() => shop.post(`docs/shop.${table}`, body()), status, message),
  );
});

describe('updating and deactivating', () => {
  test('PATCH changes only the fields sent, and null unsets one', async () => {
    const id = await shop.create('shop.Order', { No: 1, Buyer: buyer, Anything: buyer });
    const offset = await takeOffset(app, shop);
    const { status, body } = await shop.patch(`docs/shop.Order/${id}`, { No: 2, Anything: null });
    expect([status, body]).toEqual([200, { currentWLogOffset: offset + 1 }]);
    expect(await shop.read('shop.Order', id)).toEqual({
      'sys.QName': 'shop.Order',
      'sys.ID': id,
      'sys.IsActive': true,
      No: 2,
      Buyer: buyer,
    });
  });

  test('DELETE deactivates that record alone, may be repeated, and is undone by PATCH', async () => {
    const id = await shop.create('shop.Order', { Lines: [{ Qty: 1 }] });
    const path = `docs/shop.Order/${id}`;
    expect((await shop.delete(path)).status).toBe(200);
    expect((await shop.send('DELETE', path, { body: {} })).status).toBe(200);
    expect(await shop.list('shop.Order', { where: { id }, include: 'Lines' })).toMatchObject([
      { 'sys.IsActive': false, Lines: [{ 'sys.IsActive': true }] },
    ]);
    await ok(shop.patch(path, { 'sys.IsActive': true }));
    expect((await shop.read('shop.Order', id))['sys.IsActive']).toBe(true);
  });

  test('an inactive record can be updated and referred to', async () => {
    const id = await shop.create('shop.Buyer', { Name: 'Bo' });
    await ok(shop.delete(`docs/shop.Buyer/${id}`));
    await ok(shop.patch(`docs/shop.Buyer/${id}`, { City: 'Oslo' }));
    const referring = await shop.create('shop.Order', { Buyer: id });
    const { Buyer } = await shop.read('shop.Order', referring, { include: 'Buyer' });
    expect(Buyer).toMatchObject({ City: 'Oslo', 'sys.IsActive': false });
  });

  const patch = (table, id, body) => shop.patch(`docs/shop.${table}/${id}`, body);
  test.each([
    ['another sys.ID in the body', () => patch('Order', order, { 'sys.ID': buyer }), 400, /sys.ID/],
    ['a container in the body', () => patch('Order', order, { Lines: [] }), 400, /Lines is a container/],
    ['an unknown field', () => patch('Order', order, { No: 9, Size: 1 }), 400, /"Size"/],
    ['the ID of another table', () => patch('Order', buyer, { No: 9 }), 400, /not a shop.Order/],
    ['an absent ID', () => patch('Order', 999999, { No: 9 }), 404, /999999/],
    ['an ID beyond 2^53', () => patch('Order', 2n ** 62n, { No: 9 }), 404, /4611686018427387904/],
    ['an ID of another workspace', () => patch('Order', foreign, { No: 9 }), 404, /no record/],
    ['a ref to nothing', () => patch('Order', order, { Buyer: 999999 }), 400, /999999/],
    ['unsetting a NOT NULL field', () => patch('Buyer', buyer, { Name: null }), 400, /Name is NOT NULL/],
    ['another parent', () => patch('Line', line, { 'sys.ParentID': buyer }), 400, /sys.ParentID.*cannot be changed/],
    ['another container', () => patch('Line', line, { 'sys.Container': 'Fees' }), 400, /cannot be changed/],
    ['sys.IsActive with a field', () => patch('Order', order, { 'sys.IsActive': false, No: 9 }), 403, /together/],
    ['sys.IsActive as a number', () => patch('Order', order, { 'sys.IsActive': 0 }), 400, /true or false/],
    ['PATCH of an ODoc', () => patch('Receipt', order, {}), 405, /shop.Receipt/],
    ['DELETE with fields', () => shop.send('DELETE', `docs/shop.Order/${order}`, { body: { No: 1 } }), 400, /No/],
    ['DELETE under another table', () => shop.delete(`docs/shop.Order/${buyer}`), 400, /not a shop.Order/],
    ['DELETE of an absent ID', () => shop.delete('docs/shop.Order/999999'), 404, /999999/],
    ['DELETE of an ODoc', () => shop.delete(`docs/shop.Receipt/${order}`), 405, /shop.Receipt/],
  ])('%s is refused', (_, send, status, message) => refuses(send, status, message));
});

test('a singleton is created once, read as 0 and changed by its real ID', async () => {
  expect((await shop.get('docs/shop.Settings/0')).status).toBe(404);
  const created = await shop.post('docs/shop.Settings', { Motto: 'Hi', Hours: [{ Day: 1 }] });
  expect([created.status, Object.keys(created.body.newIDs)]).toEqual([201, ['2']]);
  const id = (await shop.read('shop.Settings', 0))['sys.ID'];
  expect(id).toBeGreaterThanOrEqual(65536);
  expect(id).toBeLessThanOrEqual(66047);
  expect((await shop.get(`docs/shop.Settings/${id}`)).status).toBe(400);
  await refuses(() => shop.patch('docs/shop.Settings/0', { Motto: 'No' }), 404, /real sys.ID/);
  await ok(shop.patch(`docs/shop.Settings/${id}`, { Motto: 'Bye' }));
  await ok(shop.delete(`docs/shop.Settings/${id}`));
  await refuses(() => shop.post('docs/shop.Settings', { Motto: 'Again' }), 409, /already exists/);
  expect(await shop.read('shop.Settings', 0, { include: 'Hours' })).toMatchObject({
    Motto: 'Bye',
    'sys.IsActive': false,
    Hours: [{ Day: 1, 'sys.ParentID': id }],
  });
});

describe('sys.CUD', () => {
  test('creates and updates in one event; raw IDs may point forwards, updates merge and null is not sent', async () => {
    const id = await shop.create('shop.Order', { No: 1, Anything: buyer });
    const offset = await takeOffset(app, shop);
    const { currentWLogOffset, newIDs } = await ok(
      cud([
        insert('shop.Line', 2, { 'sys.ParentID': 1, 'sys.Container': 'Lines' }),
        insert('shop.Order', 1, { Buyer: 30 }),
        { 'sys.ID': id, fields: { No: 2, Buyer: 30 } },
        { 'sys.ID': id, fields: { No: 3, Anything: null, 'sys.ID': id, 'sys.QName': 'shop.Order' } },
        insert('shop.Buyer', 30, { Name: 'Cy' }),
      ]),
    );
    expect([currentWLogOffset, Object.keys(newIDs)]).toEqual([offset + 1, ['1', '2', '30']]);
    expect(await shop.read('shop.Order', id)).toMatchObject({ No: 3, Buyer: newIDs[30], Anything: buyer });
    expect(await shop.read('shop.Line', newIDs[2])).toMatchObject({ 'sys.ParentID': newIDs[1] });
  });

  test('takes 100 changes', async () => {
    const { newIDs } = await ok(cud(Array.from({ length: 100 }, (_, index) => insert('shop.Tab', index + 1))));
    expect(new Set(Object.values(newIDs)).size).toBe(100);
  });

  test.each([[undefined], [[]], [Array(101).fill(insert('shop.Order', 1))]])('needs 1 to 100 changes (%#)', (cuds) =>
    refuses(() => cud(cuds), 400, /100/),
  );

  test.each([
    ['no fields', () => ({ 'sys.ID': order }), 400, /fields/],
    ['no ID', () => ({ fields: { 'sys.QName': 'shop.Order' } }), 400, /sys.ID/],
    ['no table', () => ({ fields: { 'sys.ID': 2 } }), 400, /sys.QName/],
    ['an unknown table', () => insert('shop.Nothing', 2), 400, /shop.Nothing/],
    ['an abstract table', () => insert('sys.CDoc', 2), 400, /sys.CDoc/],
    ['an ODoc', () => insert('shop.Receipt', 2), 400, /shop.Receipt/],
    ['a table of the server', () => insert('sys.ChildWorkspace', 2), 403, /only by the server/],
    ['a stored ID in a create', () => insert('shop.Order', 200500), 400, /raw ID/],
    ['a raw ID used twice', () => insert('shop.Order', 1), 409, /raw ID 1/],
    ['an absent ID', () => ({ 'sys.ID': 999999, fields: {} }), 404, /999999/],
    ['a change of ID', () => ({ 'sys.ID': order, fields: { 'sys.ID': buyer } }), 400, /cannot be changed/],
    ['a change of table', () => ({ 'sys.ID': order, fields: { 'sys.QName': 'shop.Buyer' } }), 400, /sys.QName/],
    ['a mixed deactivation', () => ({ 'sys.ID': order, fields: { 'sys.IsActive': false, No: 77 } }), 403, /together/],
  ])('a last change with %s undoes those before it', (_, last, status, message) => {
    const good = [insert('shop.Buyer', 1, { Name: 'Lost' }), { 'sys.ID': buyer, fields: { City: 'Lost' } }];
    return refuses(() => cud([...good, last()]), status, message);
  });
});

test('concurrent creates get distinct IDs and consecutive offsets, whatever fails among them', async () => {
  const fresh = await newShop();
  const responses = await Promise.all(
    Array.from({ length: 40 }, (_, No) => fresh.post('docs/shop.Order', { No, Buyer: No % 2 ? 999999 : 0 })),
  );
  const created = responses.filter(({ status }) => status === 201).map(({ body }) => body);
  expect(created.sort((a, b) => a.currentWLogOffset - b.currentWLogOffset)).toEqual(
    Array.from({ length: 20 }, (_, index) => ({ currentWLogOffset: index + 2, newIDs: { 1: 200001 + index } })),
  );
  expect(await fresh.list('shop.Order')).toHaveLength(20);
});
