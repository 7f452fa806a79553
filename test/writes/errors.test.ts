import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { ok } from '../support/client.js';
import { writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';

const workspace = `
  TABLE Maker INHERITS sys.CDoc (Name varchar);
  TABLE Setup INHERITS sys.CSingleton (No int32);
  TABLE Item INHERITS sys.CDoc (
    Name varchar(4), Code varchar CHECK '^[A-Z]', Price currency, Cost currency DEFAULT 10, At timestamp, Big int64,
    Data bytes, Maker ref(Maker), Shelf int32, Batch int32,
    Parts TABLE Part (No int32 NOT NULL CHECK (No > 0), Maker ref(Maker)),
    CONSTRAINT AboveCost CHECK (Price >= Cost), CHECK (Shelf < 100)
  );
  TABLE Slot INHERITS sys.CDoc (Shelf int32, Batch int32, CONSTRAINT ByBatch UNIQUE (Shelf, Batch));
  TABLE Ledger INHERITS sys.CDoc (Note varchar, Margin int8 NOT NULL, Supplier ref(Maker));
  TABLE Sale INHERITS sys.ODoc (Lines TABLE Line (Qty int32 CHECK (Qty > 0), Maker ref(Maker)));
  TYPE Range (Low int32, High int32, Maker ref(Maker), CHECK (Low <= High));
  EXTENSION ENGINE BUILTIN (COMMAND Sell(Sale); COMMAND Span(Range); COMMAND Write(any));
  ROLE Clerk; ROLE Junior; ROLE Guest;
  GRANT SELECT, INSERT, UPDATE, DEACTIVATE ON ALL TABLES TO sys.WorkspaceOwner;
  GRANT EXECUTE ON ALL COMMANDS TO sys.WorkspaceOwner;
  GRANT SELECT(Name, Price, Shelf), INSERT(Name, Price, Shelf), UPDATE(Name, Price, Shelf), DEACTIVATE ON TABLE Item TO Clerk;
  GRANT INSERT ON TABLE Part TO Clerk;
  GRANT SELECT(Shelf), INSERT(Shelf) ON TABLE Slot TO Clerk;
  GRANT SELECT(Note), INSERT(Note) ON TABLE Ledger TO Clerk;
  GRANT EXECUTE ON COMMAND Write TO Clerk;
  GRANT EXECUTE ON COMMAND sys.CUD TO Clerk;
  GRANT INSERT(Name), UPDATE(Name) ON TABLE Item TO Junior;
  GRANT EXECUTE ON COMMAND sys.CUD TO Junior;`;

const extensions = `export default { commands: {
  Sell() {}, Span() {},
  Write({ args, records }) { records.create(args.table, args.fields); },
} };`;

let app, shop, clerk, item, maker;

beforeAll(async () => {
  app = await startApp(writeApp({ workspace, extensions }));
  shop = await app.newWorkspace();
  clerk = await app.member(shop, 'shop.Clerk');
  item = await shop.create('shop.Item', { Price: 20 });
  maker = await shop.create('shop.Maker', {});
  await shop.create('shop.Slot', { Shelf: 1 });
  await shop.create('shop.Setup', {});
});
afterAll(() => app.close());

const essenceOf = ({ body }) => [body.status, body.code, body.field];

describe('a refused record has a code and a field, and names its change', () => {
  test.each([
    ['Item', { Size: 1 }, 400, 'unknown_field', 'Size'],
    ['Item', { Name: 1 }, 400, 'invalid_value', 'Name'],
    ['Item', { Name: 'Green' }, 400, 'too_long', 'Name'],
    ['Item', { Code: 'a' }, 400, 'pattern_mismatch', 'Code'],
    ['Item', { Cost: 30, Price: 1 }, 400, 'check_failed', 'Price'],
    ['Item', { Maker: 999999 }, 400, 'invalid_reference', 'Maker'],
    ['Item', { Maker: 77 }, 400, 'invalid_reference', 'Maker'],
    ['Item', { 'sys.ID': 70000 }, 400, 'invalid_raw_id', 'sys.ID'],
    ['Item', { 'sys.IsActive': false }, 403, 'invalid_activation', 'sys.IsActive'],
    ['Item', { Parts: 1 }, 400, 'invalid_value', 'Parts'],
    ['Item', { Parts: [{ No: 1 }, {}] }, 400, 'required', 'Parts[1].No'],
    ['Item', { Parts: [{ No: 1 }, { No: 0 }] }, 400, 'check_failed', 'Parts[1].No'],
    ['Item', { Parts: [{ No: 1, Size: 1 }] }, 400, 'unknown_field', 'Parts[0].Size'],
    ['Item', { Parts: [{ No: 1, Maker: 999999 }] }, 400, 'invalid_reference', 'Parts[0].Maker'],
    ['Item', { 'sys.ID': 5, Parts: [{ No: 1, 'sys.ID': 5 }] }, 409, 'duplicate_raw_id', 'Parts[0].sys.ID'],
    ['Part', { No: 1 }, 400, 'required', 'sys.ParentID'],
    ['Slot', { Shelf: 1 }, 409, 'unique_violation', 'Shelf'],
    ['Setup', {}, 409, 'singleton_exists', undefined],
  ])('a new %s with %j', async (name, fields, status, code, field) => {
    const table = `shop.${name}`;
    const within = (label) => [status, code, field ? `${label}.fields.${field}` : label];
    expect(essenceOf(await shop.post(`docs/${table}`, fields))).toEqual([status, code, field]);

    const good = { op: 'create', table: 'shop.Maker', fields: {} };
    const batch = await shop.post('batch', { changes: [good, { op: 'create', table, fields }, good] });
    expect(essenceOf(batch)).toEqual(within('changes[1]'));
    expect(batch.body.message).toMatch(/^changes\[1\]: (?!changes)/);

    const cuds = [{ fields: { 'sys.ID': 50, 'sys.QName': table, ...fields } }];
    expect(essenceOf(await shop.post('commands/sys.CUD', { cuds }))).toEqual(within('cuds[0]'));
  });

  test.each([
    [() => ({ fields: { Price: 1 } }), 400, 'check_failed', '.fields.Price'],
    [() => ({ fields: { Maker: item } }), 400, 'invalid_reference', '.fields.Maker'],
    [() => ({ fields: { Maker: 77 } }), 400, 'invalid_reference', '.fields.Maker'],
    [() => ({ id: 999999 }), 404, 'record_not_found', ''],
    [() => ({ id: maker }), 400, 'invalid_reference', ''],
    [() => ({ table: 'shop.None' }), 400, 'bad_request', '.table'],
    [() => ({ ifMatch: '"1"' }), 412, 'precondition_failed', ''],
    [() => ({ ifMatch: '1' }), 400, 'invalid_parameter', '.ifMatch'],
  ])('an update in a batch: case %#', async (more, status, code, path) => {
    const changes = [
      { op: 'create', table: 'shop.Maker', fields: {} },
      { op: 'update', table: 'shop.Item', id: item, fields: {}, ...more() },
    ];
    const response = await shop.post('batch', { changes });
    expect(essenceOf(response)).toEqual([status, code, `changes[1]${path}`]);
    expect(response.body.message).toMatch(/^changes\[1\]: /);
  });

  test("a guard's refusal in a batch", async () => {
    const fields = { Login: 'bo@example.com', SubjectKind: 1, Roles: 'shop.None' };
    const { body } = await shop
      .as(app.systemToken())
      .post('batch', { changes: [{ op: 'create', table: 'sys.Subject', fields }] });
    expect(body).toMatchObject({
      message: expect.stringMatching(/^changes\[0\]: Roles/),
      field: expect.stringMatching(/^changes\[0\]/),
    });
  });

  test.each([
    ['Span', { Low: 'a' }, 'invalid_value', 'args.Low'],
    ['Span', { Low: 2, High: 1 }, 'check_failed', 'args.Low'],
    ['Span', { Maker: 999999 }, 'invalid_reference', 'args.Maker'],
    ['Sell', { 'sys.ID': 1, Lines: [{}] }, 'required', 'args.Lines[0].sys.ID'],
    ['Sell', { 'sys.ID': 1, Lines: [{ 'sys.ID': 2 }, { 'sys.ID': 3, Qty: 0 }] }, 'check_failed', 'args.Lines[1].Qty'],
    ['Sell', { 'sys.ID': 1, Lines: [{ 'sys.ID': 2, Maker: 9 }] }, 'invalid_reference', 'args.Lines[0].Maker'],
    ['Write', { table: 'shop.Item', fields: { Name: 'Green' } }, 'too_long', 'Name'],
  ])('the argument of %s: %j', async (command, args, code, field) => {
    expect(essenceOf(await shop.post(`commands/shop.${command}`, { args }))).toEqual([400, code, field]);
  });

  test.each([
    [{ 'Maker.Name': 1 }, 'invalid_value', 'Maker.Name'],
    [{ 'Maker.Size': 1 }, 'unknown_field', 'Maker.Size'],
    [{ Parts: 1 }, 'invalid_filter', 'Parts'],
    [{ Price: { $gt: null } }, 'invalid_filter', 'Price'],
    [{ Price: { $like: 1 } }, 'invalid_filter', 'Price'],
    [{ Price: { $in: Array(1001).fill(1) } }, 'limit_exceeded', undefined],
    ['{', 'invalid_json', undefined],
  ])('a filter: case %#', async (where, code, field) => {
    expect(essenceOf(await shop.get('cdocs/shop.Item', { where }))).toEqual([400, code, field]);
  });
});

test.each([
  ['"Price":19.99', /ten-thousandths.* for 19\.99 send 199900$/],
  ['"Price":-0.07', /for -0\.07 send -700$/],
  ['"Price":0.123456', /nearest amount, send 1235$/],
  ['"Price":"19.99"', /ten-thousandths.*without quotes/],
  ['"At":"2026-03-01"', /Unix milliseconds.*1767225600000/],
  ['"At":1767225600.5', /seconds, multiply/],
  ['"Big":1e18', /all its digits/],
  ['"Shelf":"3"', /without quotes/],
  ['"Shelf":1e999', /beyond float64/],
  ['"Data":"AQ"', /with =/],
  ['"Data":"_w=="', /in place of - and _/],
  ['"Name":"a\\u0000"', /it has a NUL/],
  ['"Name":"\\ud800"', /it has a lone surrogate/],
])('the refusal of %s names the unit and the cause', async (member, words) => {
  expect((await shop.post('docs/shop.Item', `{${member}}`)).body.message).toMatch(words);
  expect((await shop.get('cdocs/shop.Item', { where: `{${member}}` })).body.message).toMatch(words);
});

test('a very long wrong value is refused like a short one, whatever character it repeats', async () => {
  // A pattern that backtracks over such a value would take the server for minutes.
  for (const name of ['Data', 'Price', 'At', 'Shelf']) {
    for (const character of '-A1 =.') {
      expect((await shop.post('docs/shop.Item', { [name]: `${character.repeat(300_000)}!` })).body.field).toBe(name);
    }
  }
});

describe('a field that the caller may not read', () => {
  const write = (table, fields) => (client) => client.post('commands/shop.Write', { args: { table, fields } });
  const batch = (client) =>
    client.post('batch', { changes: [{ op: 'update', table: 'shop.Item', id: item, fields: { Price: 1 } }] });

  test.each([
    [
      'a CHECK on update',
      (client) => client.patch(`docs/shop.Item/${item}`, { Price: 1 }),
      /Cost/,
      'check_failed',
      'Price',
    ],
    ['a CHECK on create', (client) => client.post('docs/shop.Item', { Price: 1 }), /Cost/, 'check_failed', 'Price'],
    ['a CHECK in a batch', batch, /Cost/, 'check_failed', 'changes[0].fields.Price'],
    ['a CHECK on what code wrote', write('shop.Item', { Price: 1 }), /Cost/, 'check_failed', undefined],
    ['a UNIQUE', (client) => client.post('docs/shop.Slot', { Shelf: 1 }), /Batch/, 'unique_violation', 'Shelf'],
    ['NOT NULL', (client) => client.post('docs/shop.Ledger', {}), /Margin/, 'not_granted', undefined],
    ['NOT NULL in what code wrote', write('shop.Ledger', {}), /Margin/, 'required', undefined],
    ['a value that code wrote', write('shop.Ledger', { Margin: 4321 }), /Margin|4321/, 'invalid_value', undefined],
    [
      'a ref that code wrote',
      write('shop.Ledger', { Margin: 1, Supplier: 999999 }),
      /Supplier|999999/,
      'invalid_reference',
      undefined,
    ],
    [
      'the hint for a misspelt field',
      (client) => client.post('docs/shop.Item', { cost: 1 }),
      /Cost/,
      'unknown_field',
      'cost',
    ],
    [
      'the hint in a filter',
      (client) => client.get('cdocs/shop.Item', { where: { cost: 1 } }),
      /Cost/,
      'unknown_field',
      'cost',
    ],
    ['the hint in keys', (client) => client.get('cdocs/shop.Item', { keys: 'cost' }), /Cost/, 'unknown_field', 'cost'],
  ])('is not named by %s', async (_, send, hidden, code, field) => {
    const { text, body } = await send(clerk);
    expect(text).not.toMatch(hidden);
    expect([body.code, body.field]).toEqual([code, field]);
    expect((await send(shop)).text).toMatch(hidden);
  });

  test("is named in the server's log", async () => {
    app.logs.length = 0;
    await clerk.post('docs/shop.Item', { Price: 1 });
    expect(app.logs).toContainEqual(expect.objectContaining({ reason: expect.stringContaining('Price >= Cost') }));
  });

  test('does not keep a rule on other fields from being quoted', async () => {
    expect((await clerk.patch(`docs/shop.Item/${item}`, { Shelf: 100 })).body.message).toContain('Shelf < 100');
  });
});

describe('a retry needs the grants of the first request', () => {
  const batchOf = (change) => ['POST', 'batch', { changes: [{ table: 'shop.Item', ...change }] }];
  test.each([
    ['a create in a batch', 'shop.Guest', () => batchOf({ op: 'create', fields: {} })],
    ['an update in a batch', 'shop.Guest', (id) => batchOf({ op: 'update', id, fields: { Name: 'a' } })],
    ['a deactivation in a batch', 'shop.Junior', (id) => batchOf({ op: 'deactivate', id })],
    ['a field in a batch', 'shop.Junior', (id) => batchOf({ op: 'update', id, fields: { Price: 30 } })],
    ['a field in a PATCH', 'shop.Junior', (id) => ['PATCH', `docs/shop.Item/${id}`, { Price: 30 }]],
    ['a nested record', 'shop.Junior', () => ['POST', 'docs/shop.Item', { Parts: [{ No: 1 }] }]],
    ['cuds', 'shop.Junior', (id) => ['POST', 'commands/sys.CUD', { cuds: [{ 'sys.ID': id, fields: { Price: 30 } }] }]],
    ['a batch of a removed member', undefined, () => batchOf({ op: 'create', fields: {} })],
  ])('%s', async (_, Roles, requestFor) => {
    const member = await app.member(shop, 'shop.Clerk');
    const [method, path, body] = requestFor(await shop.create('shop.Item', {}));
    const send = () => member.send(method, path, { body, headers: { 'Idempotency-Key': 'once' } });
    const first = await ok(send());
    expect(await ok(send())).toEqual(first);
    const change = Roles ? { Roles } : { 'sys.IsActive': false };
    await ok(shop.as(app.systemToken()).patch(`docs/sys.Subject/${member.subjectId}`, change));
    expect((await send()).body).toMatchObject({ status: 403, code: 'not_granted' });
  });
});
