import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { get } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { startWaiting, writeWaitingApp } from '../operations/waiting.js';
import { ok } from '../support/client.js';
import { PASSWORD, startApp } from '../support/server.js';
import { runSql } from '../support/stores.js';
import { call } from '../v1/reports/shop.js';
import { beginNode, health, holdOpen, indexesOf, PATIENTLY, sqlNameOf, startNode } from './nodes.js';
import { deploy, doc, dump, item, sumOf, totals, valuesOf } from './site.js';

const WAITS = 'waits for a lock on shop.Item';
const asAsync = (version) => ({ ...version, workspace: version.workspace.replace('SYNC ', '') });

/** Reads, writes and signs in through a balancer that takes the nodes in turn. */
function startLoad(site, user, id) {
  const nodes = [];
  const failures = [];
  const counts = { created: 0 };
  let isRunning = true;
  const calls = [
    async ({ ws }) => {
      await ws.create('shop.Item', { A: 1 });
      counts.created++;
    },
    ({ ws }) => ok(ws.patch(`docs/shop.Item/${id}`, { A: 2 })),
    ({ ws }) => ws.read('shop.Item', id),
    ({ ws }) => ws.list('shop.Item', { where: { A: 2 }, limit: 3 }),
    ({ app }) => app.signIn(user.login, PASSWORD),
    async ({ app }) => expect(await health(app)).toBe(200),
  ];
  const loops = calls.map(async (call, index) => {
    for (let turn = 0; isRunning; turn++) {
      await Promise.resolve();
      const node = nodes[turn % nodes.length];
      const pending = call(node).catch((error) => failures.push(error.message));
      node.pending.add(pending);
      await pending;
      node.pending.delete(pending);
      node.served[index] = (node.served[index] ?? 0) + 1;
    }
  });
  return {
    failures,
    counts,
    add(app) {
      nodes.push({ app, ws: app.workspace(site.ws.wsid, site.ws.token), pending: new Set(), served: [] });
    },
    async remove(app) {
      const [node] = nodes.splice(
        nodes.findIndex((each) => each.app === app),
        1,
      );
      await Promise.all(node.pending);
      await app.close();
    },
    /** Resolves once every node has served further calls of each kind. */
    async round() {
      for (const node of nodes) node.served = [];
      const isDone = () => nodes.every(({ served }) => served.filter((count) => count > 1).length === calls.length);
      await expect.poll(isDone, PATIENTLY).toBe(true);
    },
    async stop() {
      isRunning = false;
      await Promise.all(loops);
    },
  };
}

test('a rolling deploy of a field, a table and an index fails no request, under load and beside a slow reader', async () => {
  const before = item('A int32, Text varchar(10000)');
  const after = item('A int32, Text varchar(10000), B int32, INDEX (A)') + doc('Note', 'Item ref(Item)');
  const site = await deploy(before);
  const second = await startNode(site, before);
  const id = await site.ws.create('shop.Item', { A: 2 });
  const other = await site.another();
  const changes = Array.from({ length: 100 }, () => ({
    op: 'create',
    table: 'shop.Item',
    fields: { Text: 'x'.repeat(9000) },
  }));
  for (let batch = 0; batch < 15; batch++) await ok(other.post('batch', { changes }));

  const load = startLoad(site, await site.app.user(), id);
  load.add(site.app);
  load.add(second.node);
  const reading = get(`${other.url}/cdocs/shop.Item`, { headers: { Authorization: `Bearer ${other.token}` } });
  const [slow] = await once(reading, 'response');
  await load.round();

  const first = beginNode(site, after);
  await expect.poll(() => first.said(WAITS) || first.said('schema was changed'), PATIENTLY).toBe(true);
  await load.round();
  expect(JSON.parse(await text(slow)).results).toHaveLength(1500);
  const newer = await first.started;
  load.add(newer.node);
  await ok(newer.patch(`docs/shop.Item/${id}`, { B: 7 }));
  await newer.create('shop.Note', { Item: id });
  await load.round();

  await load.remove(second.node);
  const restarted = await startNode(site, before);
  load.add(restarted.node);
  await load.round();
  await load.remove(site.app);
  load.add((await startNode(site, after)).node);
  await load.remove(restarted.node);
  await load.round();
  await load.stop();

  expect(load.failures).toEqual([]);
  expect(await newer.read('shop.Item', id)).toMatchObject({ A: 2, B: 7 });
  expect(await newer.list('shop.Item', { where: { A: 1 } })).toHaveLength(load.counts.created);
  await expect.poll(() => indexesOf(site, 'shop.Item'), PATIENTLY).toEqual([true]);
});

test('a start that cannot get its lock holds up nobody, and gives up after ten minutes with the cause', async () => {
  const site = await deploy(item('A int32'));
  const reader = await holdOpen(site, `SELECT FROM ${await sqlNameOf(site, 'shop.Item')}`);
  for (const version of [item('A int32, B int32'), item('A int32, B int32 NOT NULL DEFAULT 1')]) {
    const node = beginNode(site, version);
    await expect.poll(() => node.said(WAITS), PATIENTLY).toBe(true);
    await site.ws.read('shop.Item', await site.ws.create('shop.Item', { A: 1 }));
    const before = await dump(site.store);
    node.clock.advance(600_000);
    await expect(node.started).rejects.toThrow(new RegExp(`Nothing was changed.*pid .*${reader.pid}.*shop.Item`));
    expect(await dump(site.store)).toEqual(before);
  }
});

test('a change that excludes writers waits for a slow command without holding up other workspaces', async () => {
  const app = await startApp(writeWaitingApp());
  const [ws, other] = [await app.newWorkspace(), await app.newWorkspace()];
  const command = await startWaiting(ws);
  const node = beginNode({ store: app.store, ws }, item('Name varchar, Next ref(Item), N int32 NOT NULL DEFAULT 1'));
  await expect.poll(() => node.said('waits for a lock on the store'), PATIENTLY).toBe(true);
  await other.create('shop.Item', { Name: 'meanwhile' });
  await ok(command.finish());
  const newer = (await node.started).node.workspace(ws.wsid, app.systemToken());
  expect(await valuesOf(newer)).toEqual([{ Name: 'waited', N: 1 }]);
  await app.close();
});

test('an index is built beside a running write, and one that was cut off is built again', async () => {
  const site = await deploy(item('A int32'));
  const table = await sqlNameOf(site, 'shop.Item');
  const writer = await holdOpen(site, `LOCK ${table} IN ROW EXCLUSIVE MODE`);
  const node = beginNode(site, item('A int32, INDEX (A)'));
  await expect.poll(() => indexesOf(site, 'shop.Item'), PATIENTLY).toEqual([false]);
  await site.ws.create('shop.Item', { A: 1 });

  const builder = `SELECT pid FROM pg_locks WHERE relation = '${table}'::regclass AND mode = 'ShareUpdateExclusiveLock'`;
  await runSql(site.store.database, `SELECT pg_cancel_backend(pid) FROM (${builder}) builder`);
  await node.started;
  await expect.poll(() => node.said('An index could not be built'), PATIENTLY).toBe(true);
  await writer.end();
  node.clock.advance(60_000);
  await expect.poll(() => indexesOf(site, 'shop.Item'), PATIENTLY).toEqual([true]);

  expect((await site.runHere('migrate', item('A int32'), '--yes')).code).toBe(0);
  expect(await indexesOf(site, 'shop.Item')).toEqual([]);
});

test('an old node leaves the values of a new field in the row and in the log', async () => {
  const before = totals({ tables: item('Qty int32') });
  const after = totals({ field: 'Big', tables: item('Qty int32, Big int32, Y bytes, L int64') });
  for (const version of [before, after]) version.workspace = version.workspace.replace('INSERT', 'UPDATE');
  const site = await deploy(before);
  const newer = await startNode(site, after);
  const values = { Big: 5, Y: 'AP8=', L: 2n ** 63n - 1n };
  const id = await newer.create('shop.Item', { Qty: 1, ...values });
  await ok(site.ws.patch(`docs/shop.Item/${id}`, { Qty: 2 }));
  await ok(site.ws.delete(`docs/shop.Item/${id}`));
  expect(await newer.read('shop.Item', id)).toMatchObject({ Qty: 2, ...values });
  const { events } = (await dump(site.store))['acme/store'].rows;
  const whole = events.filter(({ body }) => body.includes('"Big":5,"Y":"AP8=","L":9223372036854775807'));
  expect(whole).toHaveLength(3);
  await site.migrate(after, '--rebuild', 'shop.Totals');
  expect(await sumOf(site.ws)).toBe(10);
});

test('an old node takes records of tables that it does not know for absent', async () => {
  const site = await deploy(item('Any ref, Lines TABLE Line (N int32)'));
  const annex = 'WORKSPACE Annex ();';
  const workspace = item('Any ref, Lines TABLE Line (N int32), Marks TABLE Mark (N int32)') + doc('Note', 'N int32');
  const newer = await startNode(site, { workspace, outside: annex });
  const note = await newer.create('shop.Note', { N: 1 });
  const id = await newer.create('shop.Item', { Any: note, Marks: [{ N: 1 }] });

  expect(await site.ws.list('shop.Item', { include: 'Any,Lines' })).toHaveLength(1);
  await ok(site.ws.patch(`docs/shop.Item/${id}`, { 'sys.IsActive': false }));
  await site.ws.query('sys.GetCDoc', { ID: id });
  await site.ws.query('sys.State', { After: 0 });
  await site.ws.query('sys.Journal', { From: 1, Till: 100, EventTypes: 'all', RangeUnit: 'Offset' });
  const answers = [
    await site.ws.get('queries/sys.GetCDoc', { args: { ID: note } }),
    await site.ws.post('batch', { changes: [{ op: 'update', table: 'shop.Item', id: note, fields: { N: 2 } }] }),
    await call(site.ws, 'c.sys.CUD', { cuds: [{ 'sys.ID': note, fields: { N: 2 } }] }),
    await site.ws.post('docs/shop.Line', { 'sys.ParentID': note, 'sys.Container': 'Lines' }),
  ];
  expect(answers.map(({ status }) => status)).toEqual([404, 400, 404, 400]);

  const { wsid } = await newer.node.newWorkspace('shop.AnnexDescriptor');
  const refused = await site.app.workspace(wsid, site.ws.token).get('cdocs/sys.Subject');
  expect([refused.status, refused.body.message]).toEqual([503, expect.stringContaining('shop.AnnexDescriptor')]);
});

test('an old node writes on through exactly those changes that its writes cannot break', async () => {
  const fields = 'A int32, T varchar(5)';
  const onNewTable = totals({ table: 'Sale', tables: item(fields) + doc('Sale', 'Qty int32') });
  const versions = [
    [item(`${fields}, B int32 DEFAULT 1 CHECK (B > 0)`), 201],
    [item('A int32, T varchar(50)') + doc('Other', 'N int32 NOT NULL, UNIQUE (N)'), 201],
    [onNewTable, 201],
    [item(`${fields}, UNIQUE (A)`), 503],
    [item(`${fields}, CHECK (A > 0)`), 503],
    [item(`${fields}, B int32, CHECK (B IS NOT NULL)`), 503],
    [item('A int32 NOT NULL, T varchar(5)'), 503],
    [item('A int64, T varchar(5)'), 503],
  ];
  for (const [version, status] of versions) {
    const site = await deploy(item(fields));
    const { node } = await startNode(site, version);
    expect((await site.ws.post('docs/shop.Item', { A: 1 })).status, JSON.stringify(version)).toBe(status);
    await Promise.all([site.stop(), node.close()]);
  }
});

test('a new async projector sees the events of an old node', async () => {
  const site = await deploy(item('Qty int32'));
  const newer = await startNode(site, asAsync(totals()));
  await newer.create('shop.Item', { Qty: 1 });
  await expect.poll(() => sumOf(newer), PATIENTLY).toBe(1);
  await site.ws.create('shop.Item', { Qty: 2 });
  const sumAfterPoll = () => {
    newer.node.clock.advance(5000);
    return sumOf(newer);
  };
  await expect.poll(sumAfterPoll, PATIENTLY).toBe(3);
});

test('an old node leaves an async projector with new triggers to the new nodes, or until migrate goes back', async () => {
  const before = asAsync(totals());
  const after = asAsync(totals({ tables: item('Qty int32') + doc('Sale', 'Qty int32') }));
  after.workspace = after.workspace.replace('ON Item', 'ON (Item, Sale)');
  after.extensions = after.extensions
    .replace("table !== 'shop.Item'", 'false')
    .replace('Sum ?? 0) +', 'Sum ?? 0) + 10 *');
  const site = await deploy(before);
  const newer = await startNode(site, after);
  const sumAfterPoll = ({ clock }) => {
    clock.advance(5000);
    return sumOf(site.ws);
  };
  await site.ws.create('shop.Item', { Qty: 1 });
  await site.ws.list('shop.Item');
  await expect.poll(() => sumAfterPoll(newer.node), PATIENTLY).toBe(10);
  await newer.node.close();
  await site.ws.create('shop.Item', { Qty: 1 });
  const hasWarned = () =>
    sumAfterPoll(site.app).then(() => site.app.logs.some(({ message }) => message.includes('waits for a node')));
  await expect.poll(hasWarned, PATIENTLY).toBe(true);
  const again = await startNode(site, after);
  await expect.poll(() => sumAfterPoll(again.node), PATIENTLY).toBe(20);
  await again.node.close();
  await site.migrate(before);
  await site.ws.create('shop.Item', { Qty: 1 });
  await expect.poll(() => sumAfterPoll(site.app), PATIENTLY).toBe(21);
});

test('an earlier schema that running nodes cannot work beside is refused, until they stop or migrate goes back', async () => {
  const [before, after] = [item('A int32'), item('A int32, UNIQUE (A)')];
  const site = await deploy(before);
  let newer = await startNode(site, after);
  expect(await site.refusal(before)).toMatch(/earlier schema of acme\/store.*stop those nodes.*veranda migrate/);
  await newer.create('shop.Item', { A: 1 });
  await newer.node.close();
  await site.serve(before);

  newer = await startNode(site, after);
  await site.migrate(before);
  await site.ws.create('shop.Item', { A: 1 });
  expect(await health(newer.node)).toBe(503);
});

test('nodes with the earlier schema go on when migrate takes the additions back, and when they return', async () => {
  const [before, after] = [item('A int32'), item('A int32, B int32')];
  const site = await deploy(before);
  const newer = await startNode(site, after);
  const id = await newer.create('shop.Item', { A: 1, B: 2 });
  await ok(site.ws.patch(`docs/shop.Item/${id}`, { A: 2 }));
  expect((await site.runHere('migrate', before, '--drop', 'shop.Item.B', '--yes')).code).toBe(0);
  await ok(site.ws.patch(`docs/shop.Item/${id}`, { A: 3 }));
  const again = await startNode(site, after);
  await ok(site.ws.patch(`docs/shop.Item/${id}`, { A: 4 }));
  expect(await valuesOf(again)).toEqual([{ A: 4 }]);
  expect(await health(newer.node)).toBe(503);
});

test('a start removes nothing that running nodes use, also if the store has never had its schema', async () => {
  const site = await deploy(item('A int32, B int32'));
  const smaller = await startNode(site, item('A int32'));
  await smaller.create('shop.Item', { A: 1 });
  await site.ws.list('shop.Item', { where: { B: 1 } });
  expect(await health(site.app)).toBe(200);
  await site.serve(item('A int32'));
  expect(site.app.logs).toContainEqual(expect.objectContaining({ steps: ['remove the field shop.Item.B'] }));
  await smaller.create('shop.Item', { A: 2 });
});

test('the first start on a store of the first release lets the writes of its nodes finish, and stops further ones', async () => {
  const site = await deploy(item('A int32'));
  await site.stop();
  const setting = "name = 'app:acme/store'";
  const [{ value }] = await runSql(site.store.database, `SELECT value FROM veranda_settings WHERE ${setting}`);
  const entry = JSON.parse(value);
  entry.schema = JSON.stringify({ ...JSON.parse(entry.schema), triggers: undefined });
  await runSql(
    site.store.database,
    `UPDATE veranda_settings SET value = $$${JSON.stringify(entry)}$$ WHERE ${setting}`,
  );

  const [{ schema }] = await runSql(site.store.database, 'SELECT current_schema() AS schema');
  const sha256 = (text) => createHash('sha256').update(text).digest();
  const lock = sha256(`${sha256(schema).toString('hex').slice(0, 16)} schema`).readBigInt64BE();
  const write = await holdOpen(site, `SELECT pg_advisory_xact_lock_shared('${lock}'::bigint)`);
  const node = beginNode(site, item('A int32'));
  await expect.poll(() => node.said('waits for a lock on the store'), PATIENTLY).toBe(true);
  await write.end();
  await node.started;
  expect((await dump(site.store))['acme/store'].revision).not.toBe(entry.revision);
});
