import { inspect } from 'node:util';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { createChild, ok } from '../support/client.js';
import { writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';
import { refusalsIn, takeOffset } from '../writes/refusals.js';

const workspace = `
  TABLE Item INHERITS sys.CDoc (Name varchar NOT NULL, Stock int32, UNIQUE (Name), Parts TABLE Part (Qty int32));
  TABLE Settings INHERITS sys.CSingleton (Motto varchar);
  TABLE Sale INHERITS sys.ODoc (
    Total currency CHECK (Total > 0), Best ref(SaleLine), Lines TABLE SaleLine (Item ref(Item), Qty int32)
  );
  TYPE Address (City varchar NOT NULL);
  TYPE Values (
    Big int64, Data bytes, Count int32 NOT NULL DEFAULT 3 CHECK (Count < 10), Item ref(Item), Home Address
  );
  TYPE Parcel (To Address NOT NULL);
  TYPE Secret (Pin varchar(8) NOT NULL);
  TYPE Case (Name varchar NOT NULL, Item ref);
  EXTENSION ENGINE WASM (
    COMMAND Nothing; COMMAND Mirror(Values) RETURNS Values; COMMAND Kinds(Values) RETURNS any; COMMAND Ship(Parcel);
    COMMAND Loose(any) RETURNS any; COMMAND Hook(sys.Raw) RETURNS sys.Raw; COMMAND Who RETURNS any;
    COMMAND Unlock(Case, UNLOGGED Secret) RETURNS any; COMMAND Sell(Sale) RETURNS any; COMMAND Quote(UNLOGGED Sale);
    COMMAND Fail(Case) RETURNS Address; COMMAND Stage RETURNS any; COMMAND Take(Case) RETURNS Item;
    COMMAND Hang; COMMAND Hurry; COMMAND Release;
  );
  GRANT ALL ON ALL TABLES TO sys.WorkspaceOwner;
  GRANT EXECUTE ON ALL COMMANDS TO sys.WorkspaceOwner;`;

const extensions = `
import { VerandaError } from 'veranda';

const waiting = [];
const released = () => new Promise((resolve) => waiting.push(resolve));

const failures = {
  refusal() { throw new VerandaError(422, 'Out of stock', { qname: 'shop.NoStock', data: '7' }); },
  crash() { throw new Error('inner detail'); },
  'thrown text'() { throw 'inner detail'; },
  'lookalike error'() { throw Object.assign(new Error('inner detail'), { status: 404, statusCode: 404 }); },
  'incomplete result': () => ({}),
  'unknown result field': () => ({ City: 'Oslo', Zip: 1 }),
  'bad value': (records) => void records.create('shop.Item', { Name: 5 }),
  'bad ref': (records) => void records.create('shop.Part', { 'sys.ParentID': 999999, 'sys.Container': 'Parts' }),
  'taken unique': (records) => void records.create('shop.Item', { Name: 'Tea' }),
  'unknown table': (records) => void records.create('shop.Nope', {}),
  'unknown field': (records) => void records.create('shop.Item', { Name: 'a', Nope: 1 }),
  'written ODoc': (records) => void records.create('shop.Sale', {}),
  'absent record': (records) => records.get('shop.Item', 999999),
  'record of another table': (records, id) => records.get('shop.Part', id),
  'absent singleton': (records) => records.get('shop.Settings'),
  'update of nothing': (records) => records.update('shop.Item', 999999, { Stock: 1 }),
  'flood of writes'(records) { for (let n = 0; n < 1000; n++) records.create('shop.Item', { Name: 'n' + n }); },
};

export default {
  commands: {
    Nothing: () => ({ ignored: true }),
    Mirror: ({ args }) => args,
    Kinds: ({ args }) => ({ Big: typeof args.Big, Data: args.Data instanceof Uint8Array, Home: args.Home }),
    Ship() {},
    Quote() {},
    Loose: ({ args }) => args,
    Hook: ({ args }) => ({ Body: args.Body }),
    Who: ({ caller, workspace, now }) => ({ caller, workspace, now }),
    Unlock({ args, unloggedArgs }) {
      if (args.Name === 'crash') throw new Error('jammed');
      return { length: unloggedArgs.Pin.length };
    },
    async Sell({ args, records }) {
      records.create('shop.Item', { Name: 'Sale ' + args['sys.ID'] });
      return { best: args.Best, staged: (await records.get('shop.Sale', args['sys.ID'])).Best };
    },
    Fail({ args, records }) {
      records.create('shop.Item', { Name: 'Lost' });
      records.update('shop.Item', args.Item, { Stock: -1 });
      return failures[args.Name](records, args.Item);
    },
    async Stage({ records, uniques }) {
      const named = (Name) => uniques.find('shop.Item', { Name });
      const old = await named('Old');
      records.update('shop.Item', old, { Name: 'Renamed', Stock: null });
      const id = records.create('shop.Item', { Name: 'New', Parts: [{ Qty: 1 }] });
      records.update('shop.Item', id, { Stock: 2 });
      (await records.get('shop.Item', id)).Stock = 99;
      records.create('shop.Settings', { Motto: 'Hi' });
      return {
        records: [await records.get('shop.Item', old), await records.get('shop.Item', id)],
        found: [await named('Old'), await named('Renamed'), await named('New'), await records.find('shop.Item', 999999)],
        motto: (await records.get('shop.Settings')).Motto,
      };
    },
    async Take({ args, records }) {
      const { Stock } = await records.get('shop.Item', args.Item);
      await new Promise(setImmediate);
      if (Stock === 0) throw new VerandaError(409, 'Sold out');
      records.update('shop.Item', args.Item, { Stock: Stock - 1 });
      return records.get('shop.Item', args.Item);
    },
    async Hang({ records, logger }) {
      records.create('shop.Item', { Name: 'Early' });
      logger.info('hanging');
      await released();
      records.create('shop.Item', { Name: 'Late' });
    },
    Hurry({ records }) {
      (async () => {
        for (let turn = 0; turn < 200; turn++) {
          records.create('shop.Item', { Name: 'Hurried ' + turn });
          await null;
        }
      })();
    },
    Release: () => waiting.splice(0).forEach((resolve) => resolve()),
  },
};`;

let app, shop, refuses, tea;

beforeAll(async () => {
  app = await startApp(writeApp({ workspace, extensions }), { extensionTimeout: 5000 });
  shop = await app.newWorkspace();
  refuses = refusalsIn(app, shop, { 'shop.Item': 'Parts' });
  tea = await shop.create('shop.Item', { Name: 'Tea', Stock: 5 });
});
afterAll(() => app.close());

const newShop = () => createChild(shop.owner.profile, 'shop.StoreDescriptor');
const call = (name, body) => shop.post(`commands/shop.${name}`, body);
const logText = () => inspect(app.logs, { depth: null, maxArrayLength: null, maxStringLength: null });

describe('arguments and results', () => {
  test.each([[undefined], [{}], [{ args: {}, unloggedArgs: null, cuds: [], other: 1 }]])(
    'a command without arguments takes the body %j and answers with its offset alone',
    async (body) => {
      const offset = await takeOffset(app, shop);
      expect(await ok(call('Nothing', body))).toEqual({ currentWLogOffset: offset + 1 });
    },
  );

  test('values pass through exactly, with defaults applied and unset fields left out', async () => {
    const args = { Big: -9223372036854775808n, Data: 'AAE=', Item: tea };
    const { result } = await shop.command('shop.Mirror', args);
    expect(result).toEqual({ 'sys.QName': 'shop.Values', ...args, Count: 3 });
  });

  test.each([[{ City: 'Oslo' }], [[{ City: 'Oslo' }]]])(
    'the code gets bigint, bytes, and an array for the nested object %j',
    async (Home) => {
      const { result } = await shop.command('shop.Kinds', { Big: 1, Data: 'AAE=', Home });
      expect(result).toEqual({ Big: 'bigint', Data: true, Home: [{ 'sys.QName': 'shop.Address', City: 'Oslo' }] });
    },
  );

  test('`any` takes and returns JSON of any form', async () => {
    const args = { list: [1, null, { deep: 9007199254740993n }], text: '', none: null, 'sys.QName': 'no.Such' };
    expect((await shop.command('shop.Loose', args)).result).toEqual(args);
  });

  test('sys.Raw takes the body unparsed', async () => {
    const Body = '{"args": not JSON, é}\n';
    expect((await ok(call('Hook', Body))).result).toEqual({ 'sys.QName': 'sys.Raw', Body });
    await refuses(() => call('Hook', 'x'.repeat(65536)), 400, /65535/);
  });

  test('the code is told who calls, where and when', async () => {
    const { login, profileWSID, token } = shop.owner;
    expect((await shop.command('shop.Who')).result).toEqual({
      caller: { kind: 'user', login, profileWSID, token, roles: expect.arrayContaining(['sys.WorkspaceOwner']) },
      workspace: { id: shop.wsid, kind: 'shop.StoreDescriptor' },
      now: app.clock.now(),
    });
  });

  test.each([
    ['Nothing', { args: { A: 1 } }, /takes no args/],
    ['Nothing', { unloggedArgs: { A: 1 } }, /takes no unloggedArgs/],
    ['Nothing', { cuds: [{ fields: {} }] }, /cuds/],
    ['Nothing', '{"args":', /not valid JSON/],
    ['Loose', { args: [1] }, /args/],
    ['Mirror', { args: { Nope: 1 } }, /"Nope"/],
    ['Mirror', { args: { Big: '1' } }, /args.Big/],
    ['Mirror', { args: { Count: 10 } }, /Count < 10/],
    ['Mirror', { args: { Item: 999999 } }, /Item.*999999/],
    ['Mirror', { args: { Item: 5 } }, /raw ID 5/],
    ['Mirror', { args: { Home: {} } }, /Home.*City is NOT NULL/],
    ['Mirror', { args: { Home: [{ City: 'a' }, { City: 'b' }] } }, /Home.*not 2/],
    ['Ship', {}, /args.To/],
    ['Unlock', { args: { Name: 'a' } }, /unloggedArgs.Pin is NOT NULL/],
    ['Sell', { args: { Total: 1 } }, /raw sys.ID/],
    ['Sell', { args: { 'sys.ID': 1, Lines: [{}] } }, /shop.SaleLine.*raw sys.ID/],
    ['Sell', { args: { 'sys.ID': 200001 } }, /raw ID/],
    ['Sell', { args: { 'sys.ID': 1, Total: 0 } }, /Total > 0/],
    ['Sell', { args: { 'sys.ID': 1, Best: 1 } }, /must refer to shop.SaleLine/],
    ['Sell', { args: { 'sys.ID': 1, Lines: [{ 'sys.ID': 2, Item: 999999 }] } }, /999999/],
    ['Sell', { args: { 'sys.ID': 1, Lines: [{ 'sys.ID': 2, 'sys.ParentID': 3 }] } }, /sys.ParentID/],
    ['Quote', { unloggedArgs: { Total: 0 } }, /Total > 0/],
  ])('%s refuses %j', (name, body, message) => refuses(() => call(name, body), 400, message));

  test('unlogged arguments reach the code, and neither the log nor an error', async () => {
    const send = (Name, Pin) => call('Unlock', { args: { Name }, unloggedArgs: { Pin } });
    const responses = [
      await send('open', 'hush-one'),
      await send('crash', 'hush-two'),
      await send('open', 'hush-and-too-long'),
      await call('Unlock', '{"unloggedArgs":{"Pin":hush-unquoted}}'),
    ];
    expect(responses.map(({ status }) => status)).toEqual([200, 500, 400, 400]);
    expect(responses[0].body.result).toEqual({ length: 8 });
    expect(logText()).toContain('jammed');
    expect(logText() + responses.map(({ text }) => text)).not.toContain('hush');
  });
});

describe('an ODoc argument', () => {
  test('is stored with its records, and the code sees their stored IDs', async () => {
    const Lines = [
      { 'sys.ID': 7, Item: tea, Qty: 2 },
      { 'sys.ID': 2, 'sys.ParentID': 1 },
    ];
    const { newIDs, result } = await shop.command('shop.Sell', { 'sys.ID': 1, Total: 50, Best: 7, Lines });
    expect(Object.keys(newIDs)).toEqual(['1', '2', '7', '8']);
    expect(result).toEqual({ best: newIDs[7], staged: newIDs[7] });
    const sale = { 'sys.QName': 'shop.Sale', 'sys.ID': newIDs[1], Total: 50, Best: newIDs[7] };
    expect(await shop.read('shop.Sale', newIDs[1])).toEqual(sale);
    const line = { 'sys.ParentID': newIDs[1], 'sys.Container': 'Lines', Item: tea };
    expect(await shop.read('shop.SaleLine', newIDs[7])).toMatchObject(line);
    expect((await shop.read('shop.Item', newIDs[8])).Name).toBe(`Sale ${newIDs[1]}`);
  });

  test('holds 100 records in a container, each with its own raw ID', async () => {
    const sell = (ids) => call('Sell', { args: { 'sys.ID': 1, Lines: ids.map((id) => ({ 'sys.ID': id })) } });
    const ids = Array.from({ length: 100 }, (_, index) => index + 2);
    expect((await sell(ids)).status).toBe(200);
    await refuses(() => sell([...ids, 500]), 400, /0 to 100/);
    await refuses(() => sell([2, 2]), 409, /raw ID 2/);
  });
});

describe('a command that fails stores nothing', () => {
  const fail = (Name) => call('Fail', { args: { Name, Item: tea } });

  test('its own refusal reaches the caller whole', async () => {
    const { body } = await refuses(() => fail('refusal'), 422, /stock/);
    expect(body).toEqual({
      status: 422,
      code: 'unprocessable',
      message: 'Out of stock',
      qname: 'shop.NoStock',
      data: '7',
    });
  });

  test.each(['crash', 'thrown text', 'lookalike error'])('a %s is a 500 whose cause is only logged', async (name) => {
    app.logs.length = 0;
    const { body } = await refuses(() => fail(name), 500, /failed/);
    expect(body).toEqual({ status: 500, code: 'internal_error', message: "shop.Fail failed; see the server's log" });
    expect(logText()).toContain('inner detail');
  });

  test.each([
    ['incomplete result', 500, /invalid result.*City/],
    ['unknown result field', 500, /invalid result.*Zip/],
    ['bad value', 400, /shop.Item.Name/],
    ['bad ref', 400, /999999/],
    ['taken unique', 409, /unique/],
    ['unknown table', 500, /shop.Nope/],
    ['unknown field', 500, /Nope/],
    ['written ODoc', 500, /shop.Sale/],
    ['absent record', 404, /999999/],
    ['record of another table', 404, /shop.Part/],
    ['absent singleton', 404, /shop.Settings/],
    ['update of nothing', 404, /999999/],
    ['flood of writes', 500, /1000/],
  ])('%s: %i', (name, status, message) => refuses(() => fail(name), status, message));
});

test("reads see the command's own staged writes", async () => {
  const fresh = await newShop();
  const old = await fresh.create('shop.Item', { Name: 'Old', Stock: 1 });
  const { newIDs, result } = await fresh.command('shop.Stage');
  const item = (id, fields) => ({ 'sys.QName': 'shop.Item', 'sys.ID': id, 'sys.IsActive': true, ...fields });
  const records = [item(old, { Name: 'Renamed' }), item(newIDs[1], { Name: 'New', Stock: 2 })];
  expect(result).toEqual({ records, found: [null, old, newIDs[1], null], motto: 'Hi' });
  expect(await fresh.list('shop.Item')).toEqual(records);
});

test('concurrent read-modify-write commands lose no update', async () => {
  const Item = await shop.create('shop.Item', { Name: 'Scarce', Stock: 25 });
  const responses = await Promise.all(Array.from({ length: 30 }, () => call('Take', { args: { Name: 'a', Item } })));
  const left = responses.filter(({ status }) => status === 200).map(({ body }) => body.result.Stock);
  expect(left.sort((a, b) => a - b)).toEqual([...Array(25).keys()]);
  expect(responses.filter(({ status }) => status === 409)).toHaveLength(5);
  expect((await shop.read('shop.Item', Item)).Stock).toBe(0);
});

test('a command that overruns its time limit is ended, and holds up only writes to its own workspace', async () => {
  const [slow, other] = [await newShop(), await newShop()];
  const hanging = slow.post('commands/shop.Hang', {});
  await vi.waitFor(() => expect(app.logs.some(({ message }) => message === 'hanging')).toBe(true), 10_000);
  const queued = slow.post('docs/shop.Item', { Name: 'Queued' });
  expect(await slow.list('shop.Item')).toEqual([]);
  expect((await other.command('shop.Nothing')).currentWLogOffset).toBe(2);

  app.clock.advance(5000);
  expect((await hanging).body).toMatchObject({ status: 503, message: expect.stringMatching(/shop.Hang.*5000 ms/) });
  expect(await ok(queued)).toEqual({ currentWLogOffset: 2, newIDs: { 1: 200001 } });
  await other.command('shop.Release');
  expect(await slow.list('shop.Item', { keys: 'Name' })).toEqual([{ Name: 'Queued' }]);
});

test('writes that the code did not wait for are dropped and logged, and get no ID', async () => {
  const fresh = await newShop();
  const { newIDs } = await fresh.command('shop.Hurry');
  const stored = await fresh.list('shop.Item', { keys: 'id' });
  expect(stored.length).toBeLessThan(200);
  expect(stored.map(({ id }) => id)).toEqual(Object.values(newIDs));
  expect(app.logs.filter(({ message }) => /shop.Hurry.*after it had ended/.test(message))).toHaveLength(1);
});
