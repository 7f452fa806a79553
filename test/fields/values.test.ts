import { afterAll, beforeAll, expect, test } from 'vitest';
import { clientAt, createChild, ok } from '../support/client.js';
import { writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';

const FIELDS = `S ENUM('open', 'it\\'s'), J json, D date, At timestamp, F float64, Long varchar(1000000),
  Tags varchar(4)[], Big int64[], Data bytes(2)[], Times timestamp[], Kinds ENUM('a', 'b')[]`;

const workspace = `
  DESCRIPTOR (J json, Founded timestamp DEFAULT NOW);
  TABLE Item INHERITS sys.CDoc (${FIELDS}, Who user, Twice float64 AS F * 2);
  TYPE Values (${FIELDS});
  TYPE Line (N int32 NOT NULL);
  TYPE Order (Lines Line[], Who user NOT NULL DEFAULT CURRENT_USER, At timestamp DEFAULT NOW, Day date DEFAULT NOW);
  TYPE Choice (Name varchar);
  VIEW Copies (P int32, Offset int64, ${FIELDS}, PRIMARY KEY ((P), Offset)) AS RESULT OF Copy;
  VIEW Days (S ENUM('open', 'it\\'s'), D date, N int32, PRIMARY KEY ((S), D, N)) AS RESULT OF Copy;
  EXTENSION ENGINE BUILTIN (
    COMMAND Save(Values) RETURNS Values; QUERY Echo(Values) RETURNS Values; COMMAND Place(Order) RETURNS Order;
    COMMAND Kinds(Values) RETURNS any; COMMAND Untyped(any) RETURNS any; COMMAND Make(Choice) RETURNS Values;
    SYNC PROJECTOR Copy AFTER INSERT ON Item INTENTS(sys.View(Copies, Days));
  );
  GRANT ALL ON ALL TABLES TO sys.WorkspaceOwner; GRANT SELECT ON ALL VIEWS TO sys.WorkspaceOwner;
  GRANT EXECUTE ON ALL COMMANDS TO sys.WorkspaceOwner; GRANT EXECUTE ON ALL QUERIES TO sys.WorkspaceOwner;`;

const extensions = `
  const own = (row) => Object.fromEntries(Object.entries(row).filter(([name]) => !/^sys\\.|^Who$|^Twice$/.test(name)));
  const cycle = {};
  cycle.self = [cycle];
  let wide = 'x'.repeat(1000), deep = 1;
  for (let level = 0; level < 30; level++) wide = [wide, wide];
  for (let level = 0; level < 33; level++) deep = [deep];
  const made = {
    fine: { J: { big: 10n ** 30n, at: new Date(0), gone: undefined }, At: new Date(5), Big: [1n, 2] },
    cycle: { J: cycle }, nan: { J: [NaN] }, hole: { J: [undefined] }, map: { J: new Map() }, code: { J: { f() {} } },
    wide: { J: wide }, deep: { J: deep }, large: { J: 'é'.repeat(500_000) }, moment: { D: new Date(0) }, never: { At: new Date(NaN) },
  };
  export default {
    commands: {
      Save({ args, records }) { records.create('shop.Item', own(args)); return args; },
      Place: ({ args }) => args,
      Kinds: ({ args }) => ({ kinds: [typeof args.Big[0], args.Data[0] instanceof Uint8Array, typeof args.J[0], args.J[1] * 2], J: args.J }),
      Untyped: ({ args }) => ({ kinds: Object.values(args).map((value) => typeof value) }),
      Make({ args, records }) { records.create('shop.Item', made[args.Name]); return made[args.Name]; },
    },
    queries: { Echo: ({ args }) => [args] },
    projectors: { Copy({ event: { offset, changes: [{ record }] }, views }) {
      views.put('shop.Copies', { P: 1, Offset: offset, ...own(record) });
      if (record.S && record.D) views.put('shop.Days', { S: record.S, D: record.D, N: offset });
    } },
  };`;

let app, shop, v1;

beforeAll(async () => {
  app = await startApp(writeApp({ workspace, extensions }));
  shop = await app.newWorkspace();
  v1 = clientAt(() => `${app.url}/api/${app.name}/${shop.wsid}`, app.systemToken());
});
afterAll(() => app.close());

const textOf = async (pending) => {
  const { status, text } = await pending;
  expect(status, text.slice(0, 300)).toBeLessThan(300);
  return text;
};
const stored = (id) => textOf(shop.get(`docs/shop.Item/${id}`));

test.each([
  `"S":"it's","D":"0001-01-01"`,
  '"D":"9999-12-31"',
  '"D":"2000-02-29"',
  '"J":""',
  '"J":false',
  '"J":0',
  '"J":"null"',
  '"J":[null,{},[]]',
  '"J":123456789012345678901234567890',
  '"J":-9007199254740993',
  '"J":0.1234567890123456789012345',
  '"J":1e400',
  '"J":{"a":[12345678.123456789012,-1E-400,1000000000000000000000000,0.30000000000000004]}',
  `"J":[${'7'.repeat(1200)}]`,
  '"J":{"__proto__":{"a":1e400},"sys.ID":1,"sys.QName":"shop.Item","toJSON":1,"constructor":null}',
  '"J":[{"isLosslessNumber":true,"value":"1"},9007199254740993]',
  '"J":{"\\u0000":"\\ud800 \\u0000 😀"}',
  '"Tags":[]',
  '"Tags":["","\\"],","a","a"],"Big":[-9223372036854775808,1],"Data":["AQI="],"Times":[0],"Kinds":["b","a"]',
])('%s comes back as it was sent, on every way', async (fields) => {
  const created = await ok(shop.post('docs/shop.Item', `{${fields}}`));
  const [id, offset] = [created.newIDs[1], created.currentWLogOffset];
  const once = { body: `{"args":{${fields}}}`, headers: { 'Idempotency-Key': crypto.randomUUID() } };
  const saved = await shop.send('POST', 'commands/shop.Save', once);
  const [patched, batched, cud] = await Promise.all([1, 2, 3].map(() => shop.create('shop.Item', {})));
  await ok(shop.patch(`docs/shop.Item/${patched}`, `{${fields}}`));
  const update = `{"op":"update","table":"shop.Item","id":${batched},"fields":{${fields}}}`;
  await ok(shop.post('batch', `{"changes":[${update}]}`));
  await ok(v1.post('c.sys.CUD', `{"cuds":[{"sys.ID":${cud},"fields":{${fields}}}]}`));

  const journal = { From: offset, Till: offset + 1, EventTypes: 'all', RangeUnit: 'Offset' };
  const events = (await app.workspace(shop.wsid, v1.token).query('sys.Journal', journal)).map(({ Event }) => Event);
  const texts = {
    created: await stored(id),
    result: saved.text,
    retried: await textOf(shop.send('POST', 'commands/shop.Save', once)),
    saved: await stored(Object.values(saved.body.newIDs)[0]),
    patched: await stored(patched),
    batched: await stored(batched),
    cud: await stored(cud),
    listed: await textOf(shop.get('cdocs/shop.Item', { where: { id } })),
    query: await textOf(shop.get('queries/shop.Echo', { args: `{${fields}}` })),
    view: await textOf(shop.get('views/shop.Copies', { where: { P: 1, Offset: offset } })),
    journal: events[0],
    argument: events[1].slice(0, events[1].indexOf('"cuds"')),
  };
  for (const [way, text] of Object.entries(texts)) {
    for (const member of fields.split(/,(?="[A-Z]\w*":)/)) expect(text, way).toContain(member);
  }
  await ok(shop.patch(`docs/shop.Item/${id}`, texts.created));
  expect(await stored(id)).toBe(texts.created);
});

test.each([
  ['"S":"Open"', 'S', `must be one of "open", "it's"`],
  ['"S":""', 'S', 'must be one of'],
  ['"S":0', 'S', 'must be one of'],
  ['"D":"2026-02-29"', 'D', 'no such day'],
  ['"D":"1900-02-29"', 'D', 'no such day'],
  ['"D":"0000-01-01"', 'D', '0001 to 9999'],
  ['"D":"2026-13-01"', 'D', 'no such day'],
  ['"D":"2026-1-1"', 'D', 'such as "2026-12-19"'],
  ['"D":"2026-01-01T00:00:00Z"', 'D', 'leave out the time'],
  ['"At":"2026-01-01T00:00:00"', 'At', 'it has no offset'],
  ['"At":"2026-01-01"', 'At', 'no time and no offset'],
  ['"At":"2026-01-01T00:00:00 02:00"', 'At', '%2B'],
  ['"At":"2026-02-30T00:00:00Z"', 'At', 'no such day, time or offset'],
  ['"At":"2026-01-01T24:00:00Z"', 'At', 'no such day, time or offset'],
  ['"At":"2026-01-01T00:00:00+25:00"', 'At', 'no such day, time or offset'],
  ['"F":1e400', 'F', 'beyond float64'],
  ['"Who":-1', 'Who', 'profileWSID'],
  ['"Tags":"a"', 'Tags', 'must be an array'],
  ['"Tags":["a",null]', 'Tags[1]', 'must be a string'],
  ['"Tags":[["a"]]', 'Tags[0]', 'not an array'],
  ['"Tags":["a","ééé"]', 'Tags[1]', 'at most 4 bytes'],
  ['"Data":["AQID"]', 'Data[0]', 'at most 2 bytes'],
  ['"Kinds":["a","c"]', 'Kinds[1]', 'one of "a", "b"'],
  [`"Big":[${Array(1001).fill(1)}]`, 'Big', 'at most 1000'],
  ['"Twice":1', 'Twice', 'is computed'],
])('bad value %# is refused, naming the field and what is allowed', async (fields, field, message) => {
  const { status, body } = await shop.post('docs/shop.Item', `{${fields}}`);
  expect({ status, ...body }).toMatchObject({ status: 400, field, message: expect.stringContaining(message) });
});

test.each([
  ['2026-01-01T02:00:00+02:00', Date.UTC(2026, 0, 1)],
  ['2025-12-31T18:30-0530', Date.UTC(2026, 0, 1)],
  ['2026-01-01 01:00:00.5+01', Date.UTC(2026, 0, 1) + 500],
  ['1969-12-31t23:59:59.999999z', -1],
  ['0001-01-01T00:00:00Z', -62_135_596_800_000],
])('the timestamp %s is stored and found as a number', async (text, At) => {
  const id = await shop.create('shop.Item', { At: text, Times: [text] });
  expect(await shop.list('shop.Item', { where: { id, At: text } })).toMatchObject([{ At, Times: [At] }]);
});

test('null unsets a json field or a list, which a query then shows as null or []', async () => {
  const id = await shop.create('shop.Item', { J: 1, Tags: ['a'] });
  await ok(shop.patch(`docs/shop.Item/${id}`, { J: null, Tags: null }));
  expect(await stored(id)).not.toMatch(/"J"|"Tags"/);
  expect(await shop.query('shop.Echo', {})).toMatchObject([{ S: null, J: null, D: null, Tags: [] }]);
});

test('an ENUM and a date are keys of a view', async () => {
  for (const D of ['2026-10-01', '2026-09-30', '2025-01-01']) await shop.create('shop.Item', { S: 'open', D });
  const rows = await shop.view('shop.Days', { where: { S: 'open', D: { $gte: '2026-01-01' } } });
  expect(rows.map(({ D }) => D)).toEqual(['2026-09-30', '2026-10-01']);
});

test('a text or a json value of a million bytes is stored, and none longer', async () => {
  for (const fields of [{ Long: 'é'.repeat(500_000) }, { J: 'x'.repeat(999_998) }]) {
    const [[name, value]] = Object.entries(fields);
    expect((await shop.read('shop.Item', await shop.create('shop.Item', fields)))[name] === value).toBe(true);
    expect((await shop.post('docs/shop.Item', { [name]: `${value}x` })).body).toMatchObject({
      code: 'too_long',
      field: name,
    });
  }
});

test('code sees items and numbers in their own types, and other fields see no exact numbers', async () => {
  const J = '[123456789012345678901234567890,0.25000000000000000001]';
  const text = await textOf(shop.post('commands/shop.Kinds', `{"args":{"Big":[1],"Data":["AQ=="],"J":${J}}}`));
  expect(text).toContain(`{"kinds":["bigint",true,"bigint",0.5],"J":${J}}`);
  const untyped = '{"args":{"a":0.25000000000000000001,"b":123456789012345678901234567890,"c":9007199254740993}}';
  expect(await textOf(shop.post('commands/shop.Untyped', untyped))).toContain('["number","number","bigint"]');
  const id = await shop.create('shop.Item', '{"F":0.25000000000000000001}');
  await ok(shop.patch(`docs/shop.Item/${id}`, '{"F":0.50000000000000000001}'));
  expect(await stored(id)).toContain('"F":0.5');
});

test('code may write a bigint and a Date', async () => {
  const text = await textOf(shop.post('commands/shop.Make', { args: { Name: 'fine' } }));
  expect(text).toContain(`"J":{"big":1${'0'.repeat(30)},"at":"1970-01-01T00:00:00.000Z"},"At":5,"Big":[1,2]`);
});

test.each([
  ['cycle', 'it contains itself'],
  ['nan', 'JSON has no NaN'],
  ['hole', 'JSON has no undefined'],
  ['map', 'JSON has no Map'],
  ['code', 'JSON has no Function'],
  ['wide', 'longer than 1000000 bytes'],
  ['deep', 'nests deeper than 32'],
  ['large', 'at most 1000000 bytes'],
  ['moment', 'depends on the time zone'],
  ['never', 'the Date is invalid'],
])('what code writes is refused with the cause: %s', async (Name, cause) => {
  const { body } = await shop.post('commands/shop.Make', { args: { Name } });
  expect(body.message).toContain(cause);
});

test('a list of objects is always an array', async () => {
  const place = (args) => shop.post('commands/shop.Place', { args });
  expect((await ok(place({}))).result.Lines).toEqual([]);
  expect((await ok(place({ Lines: [{ N: 1 }, { N: 2 }] }))).result.Lines).toMatchObject([{ N: 1 }, { N: 2 }]);
  expect((await place({ Lines: { N: 1 } })).body).toMatchObject({ code: 'invalid_value', field: 'args.Lines' });
  expect((await place({ Lines: [{ N: 1 }, {}] })).body).toMatchObject({ code: 'required', field: 'args.Lines[1].N' });
  expect((await place({ Lines: Array(1001).fill({ N: 1 }) })).body.code).toBe('limit_exceeded');
});

test('the server fills its fields of an argument, and only the operator may send them', async () => {
  const [Who, At] = [shop.owner.profileWSID, app.clock.now()];
  const { result } = await shop.command('shop.Place', {});
  expect(result).toMatchObject({ Who, At, Day: new Date(At).toISOString().slice(0, 10) });
  const { status, body } = await shop.post('commands/shop.Place', { args: { Who } });
  expect({ status, ...body }).toMatchObject({ status: 403, code: 'not_granted', field: 'args.Who' });

  const operator = shop.as(v1.token);
  expect((await operator.post('commands/shop.Place', { args: {} })).body).toMatchObject({
    code: 'required',
    field: 'args.Who',
  });
  expect((await operator.command('shop.Place', { Who, At: 5 })).result).toMatchObject({ Who, At: 5 });
});

test('the data of a new workspace has exact numbers, and no field that the server sets', async () => {
  const { profile } = shop.owner;
  const child = await createChild(profile, 'shop.StoreDescriptor', { J: 10n ** 30n });
  const text = await textOf(child.get('docs/shop.StoreDescriptor/0'));
  expect(text).toContain(`"J":1${'0'.repeat(30)},"Founded":${app.clock.now()}`);
  const args = { WSName: 'early', WSKind: 'shop.StoreDescriptor', WSKindInitializationData: '{"Founded":1}' };
  const { status, body } = await profile.post('commands/sys.InitChildWorkspace', { args });
  expect({ status, ...body }).toMatchObject({ status: 403, field: 'WSKindInitializationData.Founded' });
});
