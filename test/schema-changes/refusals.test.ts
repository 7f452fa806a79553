import { expect, test } from 'vitest';
import { createServer } from '../../src/index.js';
import { appWorkspaceId } from '../../src/model/ids.js';
import { ok } from '../support/client.js';
import { writeFiles } from '../support/folders.js';
import { createAll, deploy, doc, dump, folderOf, item, singleton, sumOf, totals } from './site.js';

const LINES = 'Lines TABLE Line (N int32)';
const OTHER = doc('Other', 'A int32');

/** Each store is offered several schemas, each with the texts that its refusal must have. */
test.each([
  {
    subject: 'the values of fields',
    from: item('I int32, Big int64, F float64, T varchar, Zero int32, Unset int32 CHECK (Unset > 0)'),
    rows: [{ I: 2 ** 24 + 1, Big: 2n ** 53n + 1n, F: 0.123456789012, T: 'ééé', Zero: 0 }, { Zero: 0 }],
    edits: [
      ['Zero int32,', '', 'shop.Item.Zero is no longer declared', '--rename shop.Item.Zero=', '--drop shop.Item.Zero'],
      ['Zero', 'zero', 'shop.Item.Zero is no longer declared'],
      ['I int32', 'I int16', 'shop.Item.I changes from int32 to int16', '--drop shop.Item.I'],
      ['I int32', 'I float32', 'shop.Item.I changes from int32 to float32'],
      ['I int32', 'I varchar(7)', 'shop.Item.I changes from int32 to varchar', 'is 8 bytes'],
      ['I int32', 'I bool', 'shop.Item.I changes from int32 to bool'],
      ['I int32', 'I ref', 'shop.Item.I would refer to records'],
      ['Big int64', 'Big timestamp', 'shop.Item.Big changes from int64 to timestamp'],
      ['Big int64', 'Big float64', 'shop.Item.Big changes from int64 to float64'],
      ['F float64', 'F float32', 'shop.Item.F changes from float64 to float32'],
      ['F float64', 'F int32 CHECK (F > 0)', 'shop.Item.F changes from float64 to int32'],
      ['T varchar', 'T varchar(5)', 'shop.Item.T has a new length', 'is 6 bytes', 'Change the rows first'],
      ['T varchar', "T varchar CHECK '^a'", 'shop.Item.T has a new length or pattern', 'does not match'],
      ['T varchar', 'T qname', 'shop.Item.T changes from varchar to qname'],
      ['T varchar', 'T bytes', 'shop.Item.T changes from varchar to bytes'],
      ['T varchar', 'T varchar NOT NULL', 'shop.Item.T becomes NOT NULL', 'Give it a DEFAULT'],
      ['T varchar', 'T varchar, New bool NOT NULL', 'shop.Item.New becomes NOT NULL'],
      ['Zero int32', 'Zero int32 CHECK (Zero > 0)', 'shop.Item gets CHECK (Zero > 0)', 'Change the rows first'],
      ['Unset int32', 'Unset int32 NOT NULL DEFAULT 0', 'shop.Item would no longer meet CHECK (Unset > 0)'],
      ['Zero int32', 'Zero int32, UNIQUE (Zero)', 'shop.Item gets UNIQUE (Zero)', 'deactivate the duplicates'],
      ['Zero int32', 'Zero int32, New int32, UNIQUE (New)', 'shop.Item gets UNIQUE (New)'],
    ],
  },
  {
    subject: 'uniques and checks that stay as they are',
    from: item('A int32, B int32 CHECK (B / 2 = 1), UNIQUE (A)'),
    rows: [{ A: 7, B: 3 }, {}],
    edits: [
      ['A int32', 'A int32 NOT NULL DEFAULT 7', 'shop.Item gets UNIQUE (A)'],
      ['B int32', 'B float64', 'shop.Item would no longer meet CHECK (B / 2 = 1)'],
    ],
  },
  {
    subject: 'tables and containers',
    from: item('A int32'),
    rows: [{ A: 1 }],
    edits: [
      ['Item', 'Article', 'shop.Item is no longer declared, and has rows', '--rename shop.Item=', '--drop shop.Item'],
      ['CDoc', 'CSingleton', 'shop.Item changes from document to singleton', '--drop shop.Item'],
      ['CDoc', 'ODoc', 'shop.Item changes from document to immutable document'],
      ['CDoc', 'CRecord', 'shop.Item changes from document to nested table'],
      [/^/, '); WORKSPACE Annex (', 'shop.Item leaves the workspaces of the kind shop.StoreDescriptor', 'Keep it in'],
    ],
  },
  {
    subject: 'nested records and refs',
    from: OTHER + item(`Next ref, ${LINES}`),
    rows: [{ 'sys.ID': 1, Next: 1, Lines: [{ 'sys.ID': 2, N: 1 }] }],
    edits: [
      ['Lines', 'Rows', 'The container shop.Item.Lines is gone', '--rename shop.Item.Lines=', '--drop shop.Line'],
      [`, ${LINES}`, '', 'shop.Line is no longer declared'],
      ['Next ref', 'Next ref(Other)', 'shop.Item.Next would refer to records', '--drop shop.Item.Next'],
      ['Next ref', 'Next blob', 'shop.Item.Next would refer to records'],
      [
        /^/,
        'DESCRIPTOR Settings ();',
        'Workspaces of the kind shop.StoreDescriptor exist',
        '--rename shop.StoreDescriptor=',
      ],
    ],
  },
])('a server refuses to harm $subject, and the old schema goes on serving', async ({ from, rows, edits }) => {
  const { ws, serve, refusal } = await deploy(from);
  await createAll(ws, rows);
  const before = await ws.list('shop.Item');
  for (const [old, now, ...texts] of edits) {
    const message = await refusal(from.replace(old, now));
    for (const text of [...texts, 'acme/store', 'veranda migrate', `${ws.wsid}`]) expect(message).toContain(text);
    expect(message.match(/^- /gm), message).toHaveLength(1);
  }
  await serve(from);
  expect(await ws.list('shop.Item')).toEqual(before);
});

test('a view with rows keeps its key and its values, unless it is rebuilt', async () => {
  const from = totals();
  const { ws, serve, refusal } = await deploy(from);
  await ws.create('shop.Item', { Qty: 300 });
  for (const [old, now, text] of [
    ['((P), C)', '((C), P)', 'shop.Totals gets another key'],
    ['C int32', 'C float64', 'shop.Totals gets another key'],
    ['C int32', 'C varchar', 'shop.Totals.C changes from int32 to varchar'],
    ['Sum int32', 'Sum int8', 'shop.Totals.Sum changes from int32 to int8'],
    ['Sum int32', 'Total int32', 'shop.Totals.Sum is no longer declared'],
  ]) {
    const message = await refusal({ ...from, workspace: from.workspace.replace(old, now) });
    expect(message).toContain(text);
    expect(message).toContain('--rebuild shop.Totals');
  }
  expect(await refusal(item('Qty int32'))).toContain('--drop shop.Totals');
  await serve({ ...from, workspace: from.workspace.replace('C int32', 'C int64') });
  await ws.create('shop.Item', { Qty: 1 });
  expect(await sumOf(ws)).toBe(301);
});

test('the values of an inactive record count, and the refusal names it', async () => {
  const { ws, refusal } = await deploy(item('A int32, B int32'));
  const [, id] = await createAll(ws, [{ A: 1 }, { B: 1 }]);
  await ok(ws.delete(`docs/shop.Item/${id}`));
  expect(await refusal(item('A int32'))).toContain(`the record ${id} in the workspace ${ws.wsid}`);
});

test('the number of application workspaces is fixed once one of them holds data', async () => {
  const schema = { workspace: '', outside: `ALTER WORKSPACE sys.AppWorkspaceWS (${item('A int32')});` };
  const site = await deploy(schema);
  await site.app.workspace(appWorkspaceId(0), site.ws.token).create('shop.Item', { A: 1 });
  const apps = [writeFiles({ 'app.json': '{"name": "acme/store", "appWorkspaces": 3}' }, folderOf(schema))];
  expect(await site.refusal(schema, { apps })).toMatch(/appWorkspaces changes.*Set it back to \d+ in app.json/);
});

test('one refusal lists every objection, and the safe changes beside them wait', async () => {
  const { ws, refusal } = await deploy(item('A int32, B varchar') + OTHER + singleton('Main', 'A int32'));
  await createAll(ws, [{ A: 1, B: 'long' }, { A: 1 }]);
  await ws.create('shop.Other', { A: 1 });
  await ws.create('shop.Main', { A: 1 });
  const message = await refusal(item('A int64, B varchar(2), Safe bool, UNIQUE (A)') + singleton('Main', 'B int32'));
  expect(message.match(/^- \S+ \w+ \w+/gm)).toEqual([
    '- shop.Item.B has a',
    '- shop.Item gets UNIQUE',
    '- shop.Main.A is no',
    '- shop.Other is no',
  ]);
});

test('the apps of one server change together or not at all', async () => {
  const second = (version) => writeFiles({ 'app.json': '{"name": "other/store"}' }, folderOf(version));
  const both = (one, two) => ({ apps: [folderOf(one), second(two)] });
  const site = await deploy(totals());
  await site.ws.create('shop.Item', { Qty: 1 });
  await site.serve('', { apps: [second(item('Qty int32'))] });
  const other = site.app.workspace((await site.app.newWorkspace()).wsid, site.app.systemToken());
  await other.create('shop.Item', { Qty: 1 });

  const safe = totals({ tables: item('Qty int32, New int32 NOT NULL DEFAULT 1') });
  const unsafe = item('Renamed int32');
  expect((await site.refusal('', both(safe, unsafe))).match(/\w+\/store/g)).toEqual(['other/store']);
  expect((await site.refusal('', both(unsafe, unsafe))).match(/\w+\/store/g)).toEqual(['acme/store', 'other/store']);
  const failing = totals({ guard: "throw new Error('no');" });
  expect(await site.refusal('', both(safe, failing))).toContain('shop.Count failed');

  const before = await dump(site.store);
  await (await createServer({ apps: [folderOf(safe)], port: 0, logLevel: 'silent', ...site.store })).close();
  expect((await dump(site.store))['other/store']).toEqual(before['other/store']);
});
