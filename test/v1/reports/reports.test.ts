import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { ok } from '../../support/client.js';
import { startApp } from '../../support/server.js';
import { ask, call, expectRefusal, getCDoc, journalOf, rowsOf, stateOf, WHOLE_LOG, writeShop } from './shop.js';

const FAR = 9007199254740993n;
const DAY = 86_400_000;
const active = (id) => ({ 'sys.ID': id, 'sys.IsActive': true });

let app, shop, ada, bo, bill, deal, lines, note, bare;
beforeAll(async () => {
  app = await startApp(writeShop());
  shop = await app.newWorkspace();
  bo = await shop.create('shop.Buyer', { Name: 'Bo' });
  ada = await shop.create('shop.Buyer', { Name: 'Ada', Friend: bo, Phones: [{ Number: '1' }] });
  bill = await shop.create('shop.Bill', { Memo: 'm' });
  const Lines = [
    { 'sys.ID': 2, Qty: 2, Deal: 1, Notes: [{ 'sys.ID': 4, Remark: 'r' }] },
    { 'sys.ID': 3, Qty: 1 },
  ];
  const { newIDs } = await ok(
    shop.post('docs/shop.Deal', { 'sys.ID': 1, No: 5, Big: FAR, Buyer: ada, Other: bill, Lines }),
  );
  [deal, lines, note] = [newIDs[1], [newIDs[2], newIDs[3]], newIDs[4]];
  bare = await shop.create('shop.Deal', { No: 6 });
});
afterAll(() => app.close());

describe('sys.Collection', () => {
  const collection = (args, elements) => call(shop, 'q.sys.Collection', { args, elements });

  test('lists documents in the order of their IDs, with refs and containers', async () => {
    const elements = [
      { fields: ['No', 'Big'], refs: [['Buyer', 'Name']] },
      { path: 'Lines', fields: ['Qty'] },
      { path: 'Lines/Notes', fields: ['Remark'] },
    ];
    expect(await rowsOf(collection({ Schema: 'shop.Deal' }, elements))).toEqual([
      [[[5, FAR, 'Ada']], [[2], [1]], [['r']]],
      [[[6, 0, null]], [], []],
    ]);
  });

  test('ID picks one document of the table, or none', async () => {
    const pick = (ID) => rowsOf(collection({ Schema: 'shop.Deal', ID }, [{ fields: ['No'] }]));
    expect(await pick(bare)).toEqual([[[[6]]]]);
    expect(await pick(0)).toHaveLength(2);
    for (const ID of [ada, 999_999]) expect(await pick(ID), String(ID)).toEqual([]);
    for (const ID of [-1, FAR]) await expectRefusal(collection({ Schema: 'shop.Deal', ID }), 400, /args.ID must be/);
  });

  test('a singleton is listed once it exists, and v2 runs the query too', async () => {
    expect((await collection({ Schema: 'shop.Settings' })).body).toEqual({});
    await shop.create('shop.Settings', { Motto: 'Hi' });
    expect(await shop.query('sys.Collection', { Schema: 'shop.Settings' })).toMatchObject([{ Motto: 'Hi' }]);
  });

  test.each(['shop.Nope', 'Deal', 'shop.Bill', 'shop.Sale', 'shop.Line', 'shop.Labels', 'sys.CDoc'])(
    '%s is refused, as it is no CDoc',
    (Schema) => expectRefusal(collection({ Schema }), 400, Schema),
  );
});

describe('sys.GetCDoc', () => {
  test('gives the document with its children, and what it refers to one level deep', async () => {
    expect(await getCDoc(shop, deal)).toEqual({
      ...active(deal),
      No: 5,
      Big: FAR,
      Buyer: ada,
      Other: bill,
      Lines: [
        { ...active(lines[0]), Qty: 2, Deal: deal, Notes: [{ ...active(note), Remark: 'r' }] },
        { ...active(lines[1]), Qty: 1 },
      ],
      xrefs: {
        'shop.Buyer': { [ada]: { ...active(ada), Name: 'Ada', Friend: bo } },
        'shop.Bill': { [bill]: { ...active(bill), Memo: 'm' } },
      },
    });
    expect(await getCDoc(shop, bare)).toEqual({ ...active(bare), No: 6 });
  });

  test('an ID that is no CDoc of this workspace is not found', async () => {
    for (const ID of [bill, note, 0, -1, 999_999, FAR]) {
      await expectRefusal(ask(shop, 'GetCDoc', { ID }, ['Result']), 404, `no CDoc with the ID ${ID}`);
    }
    await expectRefusal(ask(await app.newWorkspace(), 'GetCDoc', { ID: bare }, ['Result']), 404, /no CDoc/);
  });
});

describe('sys.State', () => {
  test('gives configuration records flat, with zero values', async () => {
    const { state } = await stateOf(shop);
    expect(state['shop.Buyer'][bo]).toEqual({ ...active(bo), Name: 'Bo', Pin: '', Friend: 0 });
    expect(state['shop.Note']).toEqual({ [note]: { ...active(note), 'sys.ParentID': lines[0], Remark: 'r' } });
    expect(state['shop.Deal'][deal]).toMatchObject({ Big: FAR, Paid: false, Weight: 0 });
    expect(state['shop.Deal'][deal]).not.toHaveProperty('Lines');
    expect(state).not.toHaveProperty(['shop.Bill']);
  });

  test('from the offset that it gave, it gives only what has changed since', async () => {
    const own = await app.newWorkspace();
    const [first] = [await own.create('shop.Buyer', {}), await own.create('shop.Buyer', {})];
    const { offset } = await stateOf(own);
    for (const After of [offset, FAR]) expect(await stateOf(own, After)).toEqual({ state: {}, offset: 0 });
    await ok(own.delete(`docs/shop.Buyer/${first}`));
    await own.create('shop.Bill', {});
    expect(await stateOf(own, offset)).toEqual({
      state: { 'shop.Buyer': { [first]: { 'sys.ID': first, 'sys.IsActive': false, Name: '', Pin: '', Friend: 0 } } },
      offset: offset + 1,
    });
  });
});

describe('sys.Journal', () => {
  async function logged(name, body) {
    const { currentWLogOffset: offset, newIDs } = await ok(call(shop, name, body));
    const [entry, ...more] = await journalOf(shop, { From: offset, Till: offset });
    expect([entry.offset, entry.time, more]).toEqual([offset, app.clock.now(), []]);
    return { event: entry.event, newIDs };
  }

  test('an event has the values that were written, and the system fields', async () => {
    const fields = { 'sys.ID': 1, 'sys.QName': 'shop.Deal', No: 7, Big: FAR };
    const { event, newIDs } = await logged('c.sys.CUD', { cuds: [{ fields }] });
    const names = { 'sys.ID': newIDs[1], 'sys.QName': 'shop.Deal' };
    const system = { ...names, 'sys.IsActive': true };
    expect(event).toEqual({
      'sys.QName': 'sys.CUD',
      RegisteredAt: app.clock.now(),
      Synced: false,
      SyncedAt: 0,
      DeviceID: 0,
      args: {},
      cuds: [{ ...names, IsNew: true, fields: { ...system, No: 7, Big: FAR } }],
    });
    const update = await logged('c.sys.CUD', { cuds: [{ 'sys.ID': newIDs[1], fields: { Label: 'x' } }] });
    expect(update.event.cuds).toEqual([{ ...names, IsNew: false, fields: { ...system, Label: 'x' } }]);
  });

  test('an ODoc is shown as the argument, with its stored IDs', async () => {
    const args = { 'sys.ID': 1, Till: 't', Items: [{ 'sys.ID': 2, Article: 'a' }] };
    const { event, newIDs } = await logged('c.shop.Sell', { args });
    expect(event.args).toMatchObject({
      'sys.ID': newIDs[1],
      Till: 't',
      Items: [{ 'sys.ID': newIDs[2], Article: 'a' }],
    });
    expect(event.cuds).toEqual([]);
  });

  test('arguments of every kind are shown, and unlogged ones never', async () => {
    const { event } = await logged('c.shop.Unlock', { args: { Room: 'a' }, unloggedArgs: { Code: 'sesame' } });
    expect(event.args).toMatchObject({ Room: 'a' });
    expect(JSON.stringify(event)).not.toContain('sesame');
    const args = { 'sys.QName': 'shop.Sale', Any: [FAR, null] };
    expect((await logged('c.shop.Loose', { args })).event.args).toEqual(args);
    expect((await logged('c.shop.Hook', 'a,b')).event.args).toMatchObject({ Body: 'a,b' });
  });

  test.each([
    [{ From: 0 }, /From/],
    [{ From: 3, Till: 2 }, /Till/],
    [{ From: -1, RangeUnit: 'UnixTimestamp' }, /From/],
    [{ RangeUnit: 'Days' }, /RangeUnit/],
    [{ EventTypes: 'some' }, /EventTypes/],
    [{ IndexForTimestamps: 'shop.Labels' }, /IndexForTimestamps/],
  ])('%o is refused', (args, message) => expectRefusal(ask(shop, 'Journal', { ...WHOLE_LOG, ...args }), 400, message));

  test('times are widened to whole UTC days', async () => {
    const own = await app.newWorkspace();
    const midnight = Math.ceil(app.clock.now() / DAY) * DAY;
    const times = [midnight - 1, midnight, midnight + DAY - 1, midnight + DAY];
    const system = app.workspace(own.wsid, app.systemToken());
    const started = app.clock.now();
    for (const time of times) {
      app.clock.advance(time - app.clock.now());
      await system.create('shop.Bill', {});
    }
    const between = async (From, Till, more = {}) =>
      (await journalOf(system, { From, Till, RangeUnit: undefined, ...more })).map(({ time }) => time);
    expect(await between(midnight + 5, midnight + 6)).toEqual(times.slice(1, 3));
    expect(await between(midnight, WHOLE_LOG.Till, { IndexForTimestamps: 'sys.WLogDates' })).toEqual(times.slice(1));
    expect(await between(midnight, midnight, { RangeUnit: '', IndexForTimestamps: '' })).toEqual(times.slice(1, 3));
    expect(await between(0, 1)).toEqual([]);
    app.clock.advance(started - app.clock.now());
  });
});

test('results may be longer than 65535 bytes', async () => {
  const own = await app.newWorkspace();
  const Text = 'é"'.repeat(21_000);
  const id = await own.create('shop.Deal', { Text });
  expect((await getCDoc(own, id)).Text).toBe(Text);
  expect((await stateOf(own)).state['shop.Deal'][id].Text).toBe(Text);
  expect((await journalOf(own)).at(-1).event.cuds[0].fields.Text).toBe(Text);
});

test.each([
  ['Collection', { Schema: 'shop.Deal' }],
  ['GetCDoc', { ID: 1 }],
  ['State', { After: 0 }],
  ['Journal', WHOLE_LOG],
  ['SqlQuery', { Query: 'SELECT * FROM shop.Deal' }],
])('sys.%s is for the owner, and needs its arguments', async (name, args) => {
  await expectRefusal(ask(shop.as(), name, args), 401, /EXECUTE/);
  await expectRefusal(ask(shop.as((await app.user()).token), name, args), 403, /EXECUTE/);
  await expectRefusal(ask(shop, name, {}), 400, Object.keys(args)[0]);
});
