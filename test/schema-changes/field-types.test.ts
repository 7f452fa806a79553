import { expect, test } from 'vitest';
import { ok } from '../support/client.js';
import { createAll, deploy, item, valuesOf } from './site.js';

const LONG = '0.1234567890123456789012345';

/** An app whose view has each new record, and each argument of `Send`, as its projector saw them. */
const logging = (fields, argument = 'Unused int32') => ({
  workspace: `${item(fields)} TYPE Message (${argument});
    VIEW Seen (P int32, Offset int64, Fields json, PRIMARY KEY ((P), Offset)) AS RESULT OF Copy;
    EXTENSION ENGINE BUILTIN (
      COMMAND Send(Message);
      SYNC PROJECTOR Copy AFTER INSERT ON Item OR AFTER EXECUTE ON Send INTENTS(sys.View(Seen));
    );`,
  extensions: `export default { commands: { Send() {} }, projectors: { Copy({ event, views }) {
    const own = Object.entries(event.changes[0]?.record ?? event.args).filter(([name]) => !name.startsWith('sys.'));
    views.put('shop.Seen', { P: 1, Offset: event.offset, Fields: Object.fromEntries(own) });
  } } };`,
});
const seenBy = async (ws) => (await ws.view('shop.Seen', { where: { P: 1 } })).map(({ Fields }) => Fields);

test('an ENUM gains values freely, and loses one only when no row has it', async () => {
  const site = await deploy(logging("S ENUM('a', 'b'), L ENUM('x', 'y')[], INDEX (S)"));
  const [id] = await createAll(site.ws, [{ S: 'b', L: ['x', 'y'] }]);
  const wider = logging("S ENUM('longer', 'b', 'a'), L ENUM('x', 'y', 'z')[], INDEX (S)");
  expect((await site.runHere('check', wider)).stdout).toContain("add 'longer' to the values of shop.Item.S");
  await site.serve(wider);
  await site.ws.create('shop.Item', { S: 'longer' });

  const narrower = logging("S ENUM('longer'), L ENUM('x', 'z')[], INDEX (S)");
  const message = await site.refusal(narrower);
  expect(message).toContain(`shop.Item.S no longer has the value 'b', which rows hold (the record ${id}`);
  expect(message).toContain("shop.Item.L no longer has the value 'y'");
  expect(message).not.toContain("'a'");

  await site.serve(wider);
  await ok(site.ws.patch(`docs/shop.Item/${id}`, { S: null, L: ['z'] }));
  const printed = await site.migrate(narrower, '--rebuild', 'shop.Seen');
  expect(printed).toContain("remove 'a', 'b' from the values of shop.Item.S");
  expect((await site.ws.post('docs/shop.Item', { S: 'b' })).status).toBe(400);
  expect(await seenBy(site.ws)).toEqual([{ S: 'b', L: ['x', 'y'] }, { S: 'longer' }]);
});

test('text becomes an ENUM or a date if every value is one, and text again', async () => {
  const texts = item('S varchar, D varchar, UNIQUE (S), INDEX (D)');
  const typed = item("S ENUM('open', 'closed'), D date, UNIQUE (S), INDEX (D)");
  const site = await deploy(texts);
  const [, id] = await createAll(site.ws, [{ S: 'open', D: '2024-02-29' }, { S: 'Closed', D: '2026-02-29' }, {}]);
  const message = await site.refusal(typed);
  expect(message).toMatch(new RegExp(`Item.S changes from varchar to enum.*the record ${id}`));
  expect(message).toMatch(new RegExp(`Item.D changes from varchar to date.*the record ${id}`));

  await site.serve(texts);
  await ok(site.ws.patch(`docs/shop.Item/${id}`, { S: 'closed', D: null }));
  for (const version of [typed, texts]) {
    await site.serve(version);
    expect(await valuesOf(site.ws)).toEqual([{ S: 'open', D: '2024-02-29' }, { S: 'closed' }, {}]);
    expect(await site.ws.list('shop.Item', { where: { D: '2024-02-29' } })).toHaveLength(1);
    expect((await site.ws.post('docs/shop.Item', { S: 'open' })).status).toBe(409);
  }
});

test('text becomes json if every value is JSON text, also in the log, and text again', async () => {
  const [texts, typed] = [logging('J varchar'), logging('J json')];
  const site = await deploy(texts);
  const rows = [{ J: `{ "a": [1, ${LONG}] }` }, { J: '""' }, { J: 'plain' }, { J: 'null' }];
  for (const id of (await createAll(site.ws, rows)).slice(2)) {
    expect(await site.refusal(typed)).toMatch(new RegExp(`from varchar to json.*the record ${id}`));
    await site.serve(texts);
    await ok(site.ws.patch(`docs/shop.Item/${id}`, { J: null }));
  }
  expect(await site.migrate(typed, '--rebuild', 'shop.Seen')).toContain('convert shop.Item.J from varchar to json');
  const parsed = [{ J: { a: [1, Number(LONG)] } }, { J: '' }, {}, {}];
  expect([await valuesOf(site.ws), await seenBy(site.ws)]).toEqual([parsed, parsed]);

  expect(await site.refusal(logging('J varchar(5)'))).toContain('from json to varchar');
  await site.serve(texts);
  expect(await valuesOf(site.ws)).toEqual([{ J: `{"a":[1,${LONG}]}` }, { J: '""' }, {}, {}]);
});

test('an integer becomes a user if every value is one, and an integer again', async () => {
  const site = await deploy(item('Who int64'));
  const Who = site.profile.wsid;
  const [, id] = await createAll(site.ws, [{ Who }, { Who: site.ws.wsid }]);
  expect(await site.refusal(item('Who user'))).toMatch(new RegExp(`not the profileWSID.*the record ${id}`));
  await site.serve(item('Who int64'));
  await ok(site.ws.patch(`docs/shop.Item/${id}`, { Who: 0 }));
  for (const type of ['user', 'int64']) {
    await site.serve(item(`Who ${type}`));
    expect(await valuesOf(site.ws)).toEqual([{ Who }, { Who: 0 }]);
    expect(await site.ws.list('shop.Item', { where: { Who } })).toHaveLength(1);
  }
});

test("a list's items convert as single values do, in rows, in the log and in arguments", async () => {
  const site = await deploy(logging('T varchar(5)[], N int32[], P int32[], J bool[]', 'P int32[]'));
  await createAll(site.ws, [{ T: ['a', 'four'], N: [1, 300], P: [2], J: [true] }, { N: [] }]);
  await site.ws.command('shop.Send', { P: [3] });
  const message = await site.refusal(logging('T varchar(3)[], N int8[], P currency[], J bool', 'P currency[]'));
  expect(message).toMatch(/Item.T has a new length.*T\[1\] is 4 bytes/);
  expect(message).toContain('Item.N changes from int32[] to int8[]');
  expect(message).toMatch(/Item.P changes from int32\[\] to currency\[\].*--convert shop.Item.P/);
  expect(message).toContain('Item.J changes from bool[] to bool');
  expect(message).toMatch(/Message.P changes from int32\[\] to currency\[\].*logged arguments/);

  const after = logging("T ENUM('a', 'four')[], N varchar(3)[], P currency[], J json", 'P currency[]');
  await site.migrate(after, '--convert', 'shop.Item.P,shop.Message.P=100', '--rebuild', 'shop.Seen');
  const rows = [{ T: ['a', 'four'], N: ['1', '300'], P: [20_000], J: [true] }, { N: [] }];
  expect([await valuesOf(site.ws), await seenBy(site.ws)]).toEqual([rows, [...rows, { P: [300] }]]);
  expect(await site.ws.list('shop.Item', { where: { N: { $has: '300' } } })).toHaveLength(1);
});

test('an earlier argument that its new type cannot hold reads as unset', async () => {
  const site = await deploy(logging('A int32', 'J varchar, L varchar, D varchar'));
  await site.ws.command('shop.Send', { J: 'plain', L: '{}', D: 'today' });
  await site.migrate(logging('A int32', 'J json, L int32[], D date'), '--rebuild', 'shop.Seen');
  expect(await seenBy(site.ws)).toEqual([{}]);
});

test('a stored field becomes computed as if it were removed, and stored again as if it were new', async () => {
  const [stored, computed] = [item('A int32, B int32'), item('A int32, B int32 AS A * 2')];
  const site = await deploy(stored);
  await site.ws.create('shop.Item', { A: 2, B: 7 });
  expect(await site.refusal(computed)).toMatch(/shop.Item.B becomes computed, and has values.*--drop shop.Item.B/);
  await site.migrate(computed, '--drop', 'shop.Item.B');
  expect(await valuesOf(site.ws)).toEqual([{ A: 2, B: 4 }]);

  await site.serve(item('A int32, B int32 AS A * 3, C bool AS A > 1'));
  expect(site.app.logs.map(({ message }) => message)).not.toContain('The stored schema was changed');
  expect(await valuesOf(site.ws)).toEqual([{ A: 2, B: 6, C: true }]);
  await site.serve(stored);
  expect(await valuesOf(site.ws)).toEqual([{ A: 2 }]);
});

test('the server does not make up who wrote the stored rows, or when', async () => {
  const version = (required) =>
    item(`A int32, At timestamp ${required} DEFAULT NOW, Who user ${required} DEFAULT CURRENT_USER`);
  const site = await deploy(item('A int32'));
  const id = await site.ws.create('shop.Item', { A: 1 });
  const message = await site.refusal(version('NOT NULL'));
  expect(message).toMatch(/Item.At becomes NOT NULL, and DEFAULT NOW does not fill.*without NOT NULL/);
  expect(message).toContain('Item.Who becomes NOT NULL, and DEFAULT CURRENT_USER does not fill');

  await site.serve(version(''));
  expect(await valuesOf(site.ws)).toEqual([{ A: 1 }]);
  const filled = { At: 5, Who: site.profile.wsid };
  await ok(site.ws.patch(`docs/shop.Item/${id}`, filled));
  await site.serve(version('NOT NULL'));
  expect(await valuesOf(site.ws)).toEqual([{ A: 1, ...filled }]);
});
