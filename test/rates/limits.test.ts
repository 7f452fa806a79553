import { expect, onTestFinished, test } from 'vitest';
import { writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';
import { DIALECT } from '../support/stores.js';

const workspace = (limits) => `
  ROLE Clerk;
  TAG Busy;
  TABLE Item INHERITS sys.CDoc (Qty int32 CHECK (Qty > 0), Lines TABLE Line (Qty int32));
  TABLE Note INHERITS sys.CDoc (Qty int32);
  VIEW Totals (P int32, C int32, PRIMARY KEY ((P), C)) AS RESULT OF Count;
  EXTENSION ENGINE BUILTIN (
    COMMAND A WITH Tags=(Busy);
    COMMAND B WITH Tags=(Busy);
    COMMAND C;
    QUERY Look() RETURNS void;
    SYNC PROJECTOR Count AFTER INSERT ON Item INTENTS(sys.View(Totals));
  );
  ${limits}
  GRANT Clerk TO sys.WorkspaceOwner;
  GRANT SELECT, INSERT, UPDATE, ACTIVATE, DEACTIVATE ON ALL TABLES TO Clerk;
  GRANT SELECT ON ALL VIEWS TO Clerk;
  GRANT EXECUTE ON ALL COMMANDS TO Clerk;
  GRANT EXECUTE ON COMMAND sys.CUD TO Clerk;
  GRANT EXECUTE ON ALL QUERIES TO sys.Everyone;`;
const extensions = `export default {
  commands: { A() {}, B() {}, C() {} }, queries: { Look() {} }, projectors: { Count() {} },
};`;
const write = (limits, folder = undefined) => writeApp({ workspace: workspace(limits), extensions }, folder);

async function limited(limits, options = {}) {
  const app = await startApp(write(limits), options);
  onTestFinished(app.close);
  return { app, ws: await app.newWorkspace() };
}

const run = (ws, name) => () => ws.post(`commands/shop.${name}`, {});
const look =
  (ws, address = undefined) =>
  () =>
    ws.send('GET', 'queries/shop.Look', { headers: address && { 'X-Forwarded-For': address } });

/** Makes the calls one after another. Each success counts as 200. */
async function statuses(...calls) {
  const all = [];
  for (const call of calls) all.push((await call()).status);
  return all.map((status) => (status < 300 ? 200 : status));
}

test('a spent limit answers 429 with Retry-After, stores nothing, and refills evenly up to its count', async () => {
  const { app, ws } = await limited('RATE R 3 PER 10 SECONDS; LIMIT L INSERT ON TABLE Item WITH RATE R;');
  const insert = () => ws.post('docs/shop.Item', { Qty: 1 });
  expect(await statuses(insert, insert, insert)).toEqual([200, 200, 200]);
  const { status, headers, body } = await insert();
  expect([status, headers.get('retry-after')]).toEqual([429, '4']);
  expect(body.message).toContain('shop.L');
  expect(await ws.list('shop.Item')).toHaveLength(3);
  app.clock.advance(3333);
  expect(await statuses(insert)).toEqual([429]);
  app.clock.advance(1);
  expect(await statuses(insert, insert)).toEqual([200, 429]);
  app.clock.advance(600_000);
  expect(await statuses(insert, insert, insert, insert)).toEqual([200, 200, 200, 429]);
});

test('a token of a slow rate does not come early', async () => {
  const { app, ws } = await limited('RATE R 1 PER YEAR; LIMIT L ON QUERY Look WITH RATE R;');
  const call = look(ws.as(undefined));
  expect(await statuses(call)).toEqual([200]);
  app.clock.advance(365 * 86_400_000 - 1);
  expect(await statuses(call)).toEqual([429]);
  app.clock.advance(1);
  expect(await statuses(call)).toEqual([200]);
});

// After a first call, one with another login, one from another address, and one to another workspace.
test.for([
  ['', [429, 429, 429]],
  ['PER APP PARTITION', [429, 429, 429]],
  ['PER WORKSPACE', [429, 429, 200]],
  ['PER SUBJECT', [200, 429, 429]],
  ['PER IP', [429, 200, 429]],
  ['PER WORKSPACE PER SUBJECT', [200, 429, 200]],
  ['PER WORKSPACE PER IP', [429, 200, 200]],
])('a rate "%s" has its own buckets', async ([scope, expected]) => {
  const limits = `RATE R 1 PER HOUR ${scope}; LIMIT L ON QUERY Look WITH RATE R;`;
  const { app, ws } = await limited(limits, { trustProxy: ['loopback'] });
  const other = await app.newWorkspace();
  const first = look(ws, '192.0.2.1');
  const others = [look(ws.as(other.token), '192.0.2.1'), look(ws, '192.0.2.2'), look(other.as(ws.token), '192.0.2.1')];
  expect(await statuses(first, ...others, first)).toEqual([200, ...expected, 429]);
});

test('callers without a token go by their address, which X-Forwarded-For gives only behind a trusted proxy', async () => {
  const { app, ws } = await limited('RATE R 1 PER HOUR PER SUBJECT; LIMIT L ON QUERY Look WITH RATE R;');
  const from = (...addresses) => statuses(...addresses.map((address) => look(ws.as(undefined), address)));
  expect(await from('192.0.2.1', '192.0.2.2')).toEqual([200, 429]);
  await app.restart({ trustProxy: ['127.0.0.1'] });
  expect(await from('192.0.2.1', '192.0.2.2', '192.0.2.3, 192.0.2.1')).toEqual([200, 200, 429]);
});

test.for([
  ['ALL COMMANDS WITH TAG Busy', [200, 429, 429, 200, 200]],
  ['EACH COMMAND WITH TAG Busy', [200, 200, 429, 200, 200]],
  ['ALL COMMANDS', [200, 429, 429, 429, 429]],
  ['EACH COMMAND', [200, 200, 429, 200, 429]],
])('ON %s', async ([target, expected]) => {
  const { ws } = await limited(`RATE R 1 PER HOUR; LIMIT L ON ${target} WITH RATE R;`);
  expect(await statuses(...[...'ABACC'].map((name) => run(ws, name)))).toEqual(expected);
});

test('without a tag, a limit covers the functions of sys', async () => {
  const { ws } = await limited('RATE R 1 PER HOUR; LIMIT L ON ALL QUERIES WITH RATE R;');
  expect(await statuses(() => ws.get('queries/sys.Echo', { args: { Text: 'hi' } }), look(ws))).toEqual([200, 429]);
});

test('a call takes from all its limits or from none, and two limits never share a bucket', async () => {
  const { ws } = await limited(`RATE One 1 PER HOUR; RATE Three 3 PER HOUR;
    LIMIT Wide ON ALL COMMANDS WITH RATE Three;
    LIMIT OnA ON COMMAND A WITH RATE One; LIMIT AlsoOnA ON COMMAND A WITH RATE One;`);
  expect(await statuses(...[...'AAAABBB'].map((name) => run(ws, name)))).toEqual([200, 429, 429, 429, 200, 200, 429]);
});

test('each operation on a table or view counts under the limits that name it', async () => {
  const operations = ['SELECT', 'INSERT', 'UPDATE', 'DEACTIVATE', 'ACTIVATE'];
  const { ws } = await limited(`RATE R 1 PER HOUR; LIMIT V ON VIEW Totals WITH RATE R;
    ${operations.map((operation) => `LIMIT On${operation} ${operation} ON TABLE Item WITH RATE R;`).join('')}`);
  const id = await ws.create('shop.Item', { Qty: 1 });
  const path = `docs/shop.Item/${id}`;
  const cud = (fields) => () => ws.post('commands/sys.CUD', { cuds: [{ 'sys.ID': id, fields }] });
  const view = () => ws.get('views/shop.Totals', { where: { P: 1 } });
  for (const pair of [
    [() => ws.post('docs/shop.Note', {}), () => ws.post('docs/shop.Item', {})],
    [() => ws.get(path), () => ws.get('cdocs/shop.Item')],
    [() => ws.patch(path, { Qty: 2 }), cud({ Qty: 3 })],
    [() => ws.delete(path), cud({ 'sys.IsActive': false })],
    [cud({ 'sys.IsActive': true }), () => ws.patch(path, { 'sys.IsActive': true })],
    [view, view],
  ]) {
    expect(await statuses(...pair), String(pair[0])).toEqual([200, 429]);
  }
});

test('a request takes one token however many child records it has', async () => {
  const { ws } = await limited('RATE R 2 PER HOUR; LIMIT L ON TABLE Line WITH RATE R;');
  const insert = (Lines) => () => ws.post('docs/shop.Item', { Lines });
  const three = insert([{}, {}, {}]);
  expect(await statuses(three, three, three, insert([]))).toEqual([200, 200, 429, 200]);
});

test('a call that is not granted takes no token; one that is granted and fails does', async () => {
  const { app, ws } = await limited(`RATE R 1 PER HOUR;
    LIMIT Commands ON ALL COMMANDS WITH TAG Busy WITH RATE R; LIMIT Tables ON TABLE Item WITH RATE R;`);
  const cuds = [{ fields: { 'sys.ID': 1, 'sys.QName': 'shop.Item' } }];
  const calls = (client) => [
    run(client, 'A'),
    () => client.post('docs/shop.Item', { Qty: 0 }),
    () => client.get('cdocs/shop.Item'),
    () => client.post('commands/sys.CUD', { cuds }),
  ];
  expect(await statuses(...calls(ws.as(undefined)))).toEqual([401, 401, 401, 401]);
  expect(await statuses(...calls(ws.as((await app.user()).token)))).toEqual([403, 403, 403, 403]);
  expect(await statuses(...calls(ws))).toEqual([200, 400, 429, 429]);
});

test('a restart keeps the counts, and a changed rate starts with a full bucket', async () => {
  const limit = (rate) => `RATE R ${rate}; LIMIT L ON COMMAND A WITH RATE R;`;
  const { app, ws } = await limited(limit('1 PER DAY'));
  const call = run(ws, 'A');
  await call();
  app.clock.advance(120_000);
  await app.restart();
  expect(await statuses(call)).toEqual([429]);
  write(limit('2 PER MINUTE'), app.folder);
  await app.restart();
  expect(await statuses(call, call, call)).toEqual([200, 200, 429]);
});

test('parallel calls, over all nodes, get exactly the tokens that there are', async () => {
  const { app, ws } = await limited('RATE R 30 PER 7 SECONDS; LIMIT L ON QUERY Look WITH RATE R;');
  const nodes = [app];
  if (DIALECT === 'postgres') nodes.push(await startApp(app.folder, { store: app.store, clock: app.clock }));
  onTestFinished(nodes.at(-1).close);
  const calls = Array.from({ length: 80 }, (_, index) => look(nodes[index % nodes.length].workspace(ws.wsid))());
  const all = (await Promise.all(calls)).map(({ status }) => status);
  expect(all.sort()).toEqual([...Array(30).fill(200), ...Array(50).fill(429)]);
});
