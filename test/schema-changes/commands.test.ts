import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ok } from '../support/client.js';
import { veranda } from '../support/command.js';
import { temporaryFolder } from '../support/folders.js';
import { PASSWORD } from '../support/server.js';
import { storeFlags } from '../support/stores.js';
import { createAll, deploy, doc, dump, folderOf, item, singleton, sumOf, totals, valuesOf } from './site.js';

const statusOfInsert = async (ws, table, fields) => (await ws.post(`docs/shop.${table}`, fields)).status;

test('check tells what a server would do, beside a running one, and changes nothing', async () => {
  const site = await deploy(item('A int32, B int32'));
  await site.ws.create('shop.Item', { A: 1 });
  const before = await dump(site.store);
  const [same, safe, unsafe] = await Promise.all(
    [item('A int32, B int32'), item('A int64, C bool') + doc('New', 'A int32'), item('B int32')].map((version) =>
      site.run('check', version),
    ),
  );
  expect(same).toMatchObject({ code: 0, stdout: expect.stringContaining('already fits') });
  expect(safe.code).toBe(0);
  expect(safe.stdout.match(/^- .*/gm)).toEqual([
    '- remove the field shop.Item.B',
    '- change the field shop.Item.A',
    '- add the field shop.Item.C',
    '- add the table shop.New',
  ]);
  expect(unsafe).toMatchObject({ code: 1, stderr: expect.stringContaining('--drop shop.Item.A') });
  expect(await dump(site.store)).toEqual(before);
  expect(await statusOfInsert(site.ws, 'Item', { B: 1 })).toBe(201);
});

test.each(['check', 'migrate'])('%s refuses a folder without data, and creates nothing there', async (command) => {
  const data = temporaryFolder();
  const { code, stderr } = await veranda([command, folderOf(item('A int32')), '--data', data]);
  expect([code, stderr]).toEqual([1, `${data} holds no Veranda data\n`]);
  expect(readdirSync(data)).toEqual([]);
});

test('user add leaves a changed schema to the server', async () => {
  const site = await deploy(item('A int32'));
  const before = await dump(site.store);
  const args = ['user', 'add', folderOf(item('A int32, B int32')), 'ada@example.com', ...storeFlags(site.store)];
  expect(await veranda(args, { input: PASSWORD })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('has changed'),
  });
  expect(await dump(site.store)).toEqual(before);
});

test('migrate changes nothing when it is not confirmed, or is asked for what cannot be', async () => {
  const from = totals({
    tables: `${item('Qty int32, A int32')} ${doc('Other', 'Link ref(Item), A int32')} ROLE Clerk; TYPE T (A int32);`,
  });
  const site = await deploy(from);
  await site.ws.create('shop.Other', { Link: await site.ws.create('shop.Item', { Qty: 1, A: 2 }) });
  await site.stop();
  const before = await dump(site.store);
  const cases = [
    ['--drop shop.Item.A', 'run this again with --yes'],
    ['--yes --drop shop.Item', 'shop.Other.Link would refer to records that are dropped'],
    ['--yes --drop shop.StoreDescriptor', 'Workspaces of the kind shop.StoreDescriptor exist'],
    ['--yes --drop shop.item', 'the store has nothing of that name'],
    ['--yes --drop Item', '--drop takes pkg.Name or pkg.Name.Field'],
    ['--yes --drop sys.Subject', 'built in'],
    ['--yes --drop shop.Item.A --rename shop.Item.A=Qty', 'more than one'],
    ['--yes --rename shop.Item', '--rename takes old=new'],
    ['--yes --rename shop.Item=shop.Nothing', 'does not declare shop.Nothing'],
    ['--yes --rename shop.Nothing=shop.Item', 'the store has no shop.Nothing'],
    ['--yes --rename shop.Item=shop.Other', 'Both shop.Item and shop.Other'],
    ['--yes --rename shop.Item.A=Qty', 'Both Qty and A'],
    ['--yes --rename shop.Item.Qty=shop.Other.A', 'cannot move to another table'],
    ['--yes --rename shop.Item=shop.T', 'shop.T is a type'],
    ['--yes --rename shop.Seller=shop.Clerk', 'shop.Clerk is a role'],
    ['--yes --rename shop.Nothing=shop.Count', 'no projector shop.Nothing'],
    ['--yes --rebuild shop.Item', 'no such view'],
  ];
  for (const [flags, text] of cases) {
    const outcome = await site.runHere('migrate', from, ...flags.split(' '));
    expect(outcome, flags).toMatchObject({ code: 1, stderr: expect.stringContaining(text) });
  }
  expect(await dump(site.store)).toEqual(before);
});

test('--drop discards fields and tables, from the event log too, and keeps the rest', async () => {
  const kept = doc('Kept', 'Code int32, UNIQUE (Code)');
  const from =
    item('Qty int32, Secret varchar, Kind varchar, Link ref(Old)') + doc('Old', 'Text varchar, UNIQUE (Text)');
  const site = await deploy(totals({ tables: from + kept }));
  const { ws } = site;
  const old = await ws.create('shop.Old', { Text: 'hidden 1' });
  const id = await ws.create('shop.Item', { Qty: 3, Secret: 'hidden 2', Kind: 'hidden 3', Link: old });
  await ok(ws.patch(`docs/shop.Item/${id}`, { Secret: 'hidden 4' }));
  await ws.create('shop.Kept', { Code: 1 });

  const next = totals({ tables: item('Qty int32, Kind int32 NOT NULL DEFAULT 5, Link ref') + kept });
  const printed = await site.migrate(
    next,
    '--drop',
    'shop.Old,shop.Item.Secret',
    '--drop',
    'shop.Item.Kind,shop.Item.Link',
  );
  const { database, data } = site.store;
  expect(printed).toContain(database ? `store at ${new URL(database).host}/` : `store in ${data}.`);
  expect(printed).toContain('DISCARD all rows of shop.Old');
  expect(printed).toContain('DISCARD all values of shop.Item.Secret');
  expect(await valuesOf(ws)).toEqual([{ Qty: 3, Kind: 5 }]);
  expect(await sumOf(ws)).toBe(3);
  expect(await statusOfInsert(ws, 'Kept', { Code: 1 })).toBe(409);
  expect(await statusOfInsert(ws, 'Item', { Link: old })).toBe(400);
  const { events, uniques } = (await dump(site.store))['acme/store'].rows;
  expect(JSON.stringify([events, uniques])).not.toContain('hidden');
});

test('--drop empties a table that stays declared, and frees its unique values', async () => {
  const schema = item('A int32, Lines TABLE Line (N int32), UNIQUE (A)');
  const site = await deploy(schema);
  const old = await site.ws.create('shop.Item', { A: 1, Lines: [{ N: 1 }] });
  expect(await site.failedMigration(schema, '--drop', 'shop.Item', '--yes')).toContain('--drop shop.Line');
  await site.migrate(schema, '--drop', 'shop.Item,shop.Line');
  expect(await site.ws.create('shop.Item', { A: 1 })).toBeGreaterThan(old);
  expect(await valuesOf(site.ws)).toEqual([{ A: 1 }]);
});

test('--rename keeps records, uniques, refs, containers and views, and a later rebuild finds the new names', async () => {
  const from =
    item('Qty int32, Code varchar, Lines TABLE Line (N int32), UNIQUE (Code)') + doc('Note', 'About ref(Item)');
  const site = await deploy(totals({ tables: from + singleton('Main', 'A int32') }));
  const { ws } = site;
  const [id] = await createAll(ws, [
    { Qty: 1, Code: 'a', Lines: [{ N: 5 }, { N: 6 }] },
    { Qty: 2, Code: 'b' },
  ]);
  await ws.create('shop.Note', { About: id });
  await ws.create('shop.Main', { A: 9 });
  const [main] = await ws.list('shop.Main');

  const tables = `${doc('Article', 'Amount float64, Sku varchar, Parts TABLE Part (M int32), UNIQUE (Sku)')}
    ${doc('Note', 'About ref(Article)')} ${singleton('Aa', 'A int32')} ${singleton('Prefs', 'A int32')}`;
  const next = totals({ tables, table: 'Article', field: 'Amount', views: ['Sums'] });
  const renames = [
    'Item.Qty=Amount',
    'Item=shop.Article',
    'Item.Code=shop.Article.Sku',
    'Item.Lines=Parts',
    'Line=shop.Part',
    'Line.N=M',
    'Totals=shop.Sums',
    'Main=shop.Prefs',
  ];
  await site.migrate(next, ...renames.flatMap((rename) => ['--rename', `shop.${rename}`]));

  const part = (M) => ({ M, 'sys.QName': 'shop.Part', 'sys.Container': 'Parts' });
  expect(await ws.list('shop.Note', { include: 'About.Parts' })).toMatchObject([
    { About: { 'sys.ID': id, 'sys.QName': 'shop.Article', Amount: 1, Sku: 'a', Parts: [part(5), part(6)] } },
  ]);
  expect(await ws.read('shop.Prefs', 0)).toMatchObject({ 'sys.ID': main['sys.ID'], A: 9 });
  expect(await statusOfInsert(ws, 'Article', { Sku: 'a' })).toBe(409);
  expect(await statusOfInsert(ws, 'Note', { About: id })).toBe(201);
  expect(await statusOfInsert(ws, 'Part', { 'sys.ParentID': id, 'sys.Container': 'Parts' })).toBe(201);
  await ok(ws.patch(`docs/shop.Article/${id}`, { Sku: 'c' }));
  await ws.create('shop.Article', { Amount: 4, Sku: 'a' });
  expect(await sumOf(ws, 'Sums')).toBe(7);
  await site.migrate(next, '--rebuild', 'shop.Sums');
  expect(await sumOf(ws, 'Sums')).toBe(7);
});

test('--rename swaps tables, fields and containers', async () => {
  const line = 'TABLE Line INHERITS sys.CRecord (N int32);';
  const wide = 'A int32, B int32, X Line, Y Line';
  const site = await deploy(
    totals({ field: 'A', tables: line + item(`${wide}, UNIQUE (A)`) + doc('Other', 'T varchar, X Line') }),
  );
  const { ws } = site;
  await ws.create('shop.Item', { A: 1, B: 20, X: [{ N: 1 }], Y: [{ N: 2 }] });
  await ws.create('shop.Other', { T: 't', X: [{ N: 3 }] });
  const tables = line + doc('Other', `${wide}, UNIQUE (B)`) + item('T varchar, X Line');
  const swaps = 'shop.Item=shop.Other,shop.Other=shop.Item,shop.Item.A=B,shop.Item.B=A,shop.Item.X=Y,shop.Item.Y=X';
  await site.migrate(totals({ table: 'Other', field: 'A', tables }), '--rename', swaps, '--rebuild', 'shop.Totals');
  expect(await ws.list('shop.Other', { include: 'X,Y' })).toMatchObject([
    { A: 20, B: 1, X: [{ N: 2 }], Y: [{ N: 1 }] },
  ]);
  expect(await ws.list('shop.Item', { include: 'X' })).toMatchObject([{ T: 't', X: [{ N: 3 }] }]);
  expect(await sumOf(ws)).toBe(20);
  expect(await statusOfInsert(ws, 'Other', { B: 1 })).toBe(409);
  expect(await statusOfInsert(ws, 'Other', { A: 1, B: 20 })).toBe(201);
});

test('a field that takes the name of a removed one has its own values in the log', async () => {
  const site = await deploy(item('A int32, Qty int32'));
  for (const id of await createAll(site.ws, [{ A: 1, Qty: 500 }, { Qty: 30 }])) {
    await ok(site.ws.patch(`docs/shop.Item/${id}`, { Qty: null }));
  }
  await site.serve(item('A int32'));
  await site.migrate(totals(), '--rename', 'shop.Item.A=Qty');
  expect(await sumOf(site.ws)).toBe(1);
});

test('a field is replaced by another of a different type in one migration', async () => {
  const site = await deploy(item('Qty varchar, NewQty int32'));
  await site.ws.create('shop.Item', { Qty: 'three', NewQty: 3 });
  await site.migrate(totals(), '--drop', 'shop.Item.Qty', '--rename', 'shop.Item.NewQty=Qty');
  expect([await valuesOf(site.ws), await sumOf(site.ws)]).toEqual([[{ Qty: 3 }], 3]);
});

test('a view that refers to dropped records can still be read', async () => {
  const counted = totals();
  const version = {
    workspace: counted.workspace.replace('Sum int32', 'Sum int32, Last ref(Item)'),
    extensions: counted.extensions.replace('Sum:', "Last: record['sys.ID'], Sum:"),
  };
  const site = await deploy(version);
  await site.ws.create('shop.Item', { Qty: 3 });
  const read = () => site.ws.view('shop.Totals', { where: { P: 1 }, include: 'Last' });
  expect(await read()).toMatchObject([{ Last: { Qty: 3 } }]);
  await site.migrate(version, '--drop', 'shop.Item');
  const [row] = await read();
  expect([row.Sum, row.Last?.Qty]).toEqual([3, undefined]);
});

test('--rename gives existing workspaces their new descriptor', async () => {
  const site = await deploy(`DESCRIPTOR (Name varchar); ${item('A int32')}`, { data: { Name: 'mine' } });
  await site.ws.create('shop.Item', { A: 1 });
  const renames = 'shop.StoreDescriptor=shop.Settings,shop.StoreDescriptor.Name=Title';
  await site.migrate(`DESCRIPTOR Settings (Title varchar); ${item('A int32')}`, '--rename', renames);
  await site.ws.create('shop.Item', { A: 2 });
  expect(await valuesOf(site.ws)).toEqual([{ A: 1 }, { A: 2 }]);
  expect(await valuesOf(site.ws, 'shop.Settings')).toEqual([{ Title: 'mine' }]);
  expect(await site.ws.list('sys.WorkspaceDescriptor')).toMatchObject([{ WSKind: 'shop.Settings' }]);
  expect(await site.profile.list('sys.ChildWorkspace')).toMatchObject([{ WSKind: 'shop.Settings' }]);
  expect(JSON.stringify((await dump(site.store))['acme/store'].rows.events)).not.toContain('shop.StoreDescriptor');
});

test('a rebuild finds renamed commands and the new names in their arguments', async () => {
  const version = (command, order, lines, field) => ({
    workspace: `TABLE ${order} INHERITS sys.ODoc (${lines} TABLE Line (${field} int64));
      VIEW Seen (P int32, Offset int64, Text varchar, PRIMARY KEY ((P), Offset)) AS RESULT OF See;
      EXTENSION ENGINE BUILTIN (
        COMMAND ${command}(${order});
        SYNC PROJECTOR See AFTER EXECUTE ON ${command} INTENTS(sys.View(Seen));
      );`,
    extensions: `export default { commands: { ${command}() {} }, projectors: { See({ event, views }) {
      const [line] = event.args.${lines};
      const Text = [event.command, event.args['sys.QName'], line['sys.Container'], line.${field}].join(' ');
      views.put('shop.Seen', { P: 1, Offset: event.offset, Text });
    } } };`,
  });
  const site = await deploy(version('Sell', 'Sale', 'Lines', 'N'));
  await site.ws.command('shop.Sell', { 'sys.ID': 1, Lines: [{ 'sys.ID': 2, N: 2n ** 63n - 1n }] });
  const renames = 'shop.Sell=shop.Book,shop.Sale=shop.Booking,shop.Sale.Lines=Parts,shop.Line.N=M';
  await site.migrate(version('Book', 'Booking', 'Parts', 'M'), '--rename', renames, '--rebuild', 'shop.Seen');
  expect(await site.ws.view('shop.Seen', { where: { P: 1 } })).toMatchObject([
    { Text: 'shop.Book shop.Booking Parts 9223372036854775807' },
  ]);
});
