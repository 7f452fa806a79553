import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { ok } from '../support/client.js';
import { writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';
import { DIALECT } from '../support/stores.js';

const workspace = `
  ROLE Clerk;
  TABLE Buyer INHERITS sys.CDoc (Name varchar, UNIQUE (Name));
  TABLE Item INHERITS sys.CDoc (Stock int64, Buyer ref(Buyer), Picture blob, Parts TABLE Part (No int32));
  TYPE Restocking (Item ref(Item), Qty int64);
  EXTENSION ENGINE BUILTIN (COMMAND Restock(Restocking) RETURNS Restocking);
  GRANT ALL ON ALL TABLES TO sys.WorkspaceOwner;
  GRANT DEACTIVATE ON ALL TABLES TO sys.WorkspaceOwner;
  GRANT EXECUTE ON ALL COMMANDS TO sys.WorkspaceOwner;
  GRANT INSERT, UPDATE(Stock) ON TABLE Item TO Clerk;`;

const extensions = `export default { commands: { async Restock({ args, records }) {
  const Qty = (await records.get('shop.Item', args.Item)).Stock + args.Qty;
  records.update('shop.Item', args.Item, { Stock: Qty });
  return { Qty };
} } };`;

let app;
let store;
/** The same workspace through a second node, where the database allows one. */
let elsewhere;
let second;
beforeAll(async () => {
  app = await startApp(writeApp({ workspace, extensions }));
  store = await app.newWorkspace();
  second = DIALECT === 'postgres' ? await startApp(app.folder, { store: app.store, clock: app.clock }) : undefined;
  elsewhere = (second ?? app).workspace(store.wsid, store.token);
});
afterAll(() => Promise.all([app.close(), second?.close()]));

const newItem = async () => `docs/shop.Item/${await store.create('shop.Item', { Stock: 1 })}`;
const tagOf = async (path, query) => (await store.get(path, query)).headers.get('etag');
const countOf = async (table) => (await ok(store.get(`cdocs/${table}`, { count: 1, limit: 1 }))).count;

describe('ETag', () => {
  test('a record is sent again only when it has changed', async () => {
    const path = await newItem();
    const headers = { 'If-None-Match': await tagOf(path) };
    await newItem();
    const unchanged = await store.send('GET', path, { headers });
    expect([unchanged.status, unchanged.headers.get('etag')]).toEqual([304, headers['If-None-Match']]);
    const patched = await store.patch(path, { Stock: 2 });
    const changed = await store.send('GET', path, { headers });
    expect([changed.status, changed.body.Stock]).toEqual([200, 2]);
    expect(changed.headers.get('etag').replace(/-\w+/, '')).toBe(patched.headers.get('etag'));
  });

  test('with include it follows the included records, and still works in If-Match', async () => {
    const Buyer = await store.create('shop.Buyer', { Name: 'before' });
    const path = `docs/shop.Item/${await store.create('shop.Item', { Buyer })}`;
    const query = { include: 'Buyer' };
    const tag = await tagOf(path, query);
    const read = () => store.send('GET', path, { query, headers: { 'If-None-Match': tag } });
    expect((await read()).status).toBe(304);
    await store.patch(`docs/shop.Buyer/${Buyer}`, { Name: 'after' });
    expect((await read()).body.Buyer.Name).toBe('after');
    expect((await store.send('PATCH', path, { body: {}, headers: { 'If-Match': tag } })).status).toBe(200);
  });

  test('of edits that start from one version, exactly one is stored', async () => {
    const path = await newItem();
    const headers = { 'If-Match': await tagOf(path) };
    const edit = (Stock) => (Stock % 2 ? store : elsewhere).send('PATCH', path, { body: { Stock }, headers });
    const statuses = (await Promise.all([10, 11, 12, 13, 14, 15].map(edit))).map(({ status }) => status);
    expect(statuses.toSorted()).toEqual([200, 412, 412, 412, 412, 412]);
    expect((await ok(store.get(path))).Stock).toBe(10 + statuses.indexOf(200));
  });

  test("a command's change makes a tag stale, for DELETE too", async () => {
    const path = await newItem();
    const stale = await tagOf(path);
    await store.command('shop.Restock', { Item: Number(path.split('/').at(-1)), Qty: 1 });
    expect((await store.send('DELETE', path, { headers: { 'If-Match': stale } })).status).toBe(412);
    expect((await ok(store.get(path)))['sys.IsActive']).toBe(true);
    expect((await store.send('DELETE', path, { headers: { 'If-Match': await tagOf(path) } })).status).toBe(200);
  });

  test.each([
    [() => '*', 200],
    [(tag) => `"other", ${tag}`, 200],
    [(tag) => `W/${tag}`, 200],
    [() => '"other"', 412],
    [(tag) => tag.replaceAll('"', ''), 400],
  ])('If-Match in the form %s gives %i', async (form, status) => {
    const path = await newItem();
    const response = await store.send('PATCH', path, {
      body: { Stock: 5 },
      headers: { 'If-Match': form(await tagOf(path)) },
    });
    expect([response.status, (await ok(store.get(path))).Stock]).toEqual([status, status === 200 ? 5 : 1]);
  });
});

describe('Idempotency-Key', () => {
  const keyed =
    (key = crypto.randomUUID()) =>
    (client, path, body, method = 'POST') =>
      client.send(method, path, { body, headers: { 'Idempotency-Key': key } });

  test('parallel retries on any node, and one after a restart, get the first answer and have no effect', async () => {
    const Item = await store.create('shop.Item', { Stock: 9007199254740992n });
    const send = keyed();
    const restock = (client) => send(client, 'commands/shop.Restock', { args: { Item, Qty: 1 } });
    const answers = await Promise.all([store, elsewhere, store, elsewhere].map(restock));
    await app.restart();
    answers.push(await restock(store));
    expect(new Set(answers.map(({ status, text }) => `${status} ${text}`)).size).toBe(1);
    expect(answers[4].body.result.Qty).toBe(9007199254740993n);
    expect(answers.filter(({ headers }) => !headers.has('idempotency-replayed'))).toHaveLength(1);
    expect((await store.read('shop.Item', Item)).Stock).toBe(9007199254740993n);
  });

  test.each([
    ['a create', 'docs/shop.Item', { Stock: 1 }, { Stock: 2 }],
    [
      'a batch',
      'batch',
      ...[1, 2].map((Stock) => ({ changes: [{ op: 'create', table: 'shop.Item', fields: { Stock } }] })),
    ],
    ['an upload', 'docs/shop.Item/blobs/Picture', 'these bytes', 'other bytes'],
    ['a temporary upload', 'tblobs', 'these bytes', 'other bytes'],
  ])('%s is done once, and its key is refused with another body', async (_, path, body, other) => {
    const offset = async () => (await ok(store.post('docs/shop.Item', {}))).currentWLogOffset;
    const send = keyed();
    const first = await send(store, path, body);
    const before = await offset();
    const [again, changed] = [await send(elsewhere, path, body), await send(store, path, other)];
    expect(first.status).toBeLessThan(300);
    expect([again.status, again.text, changed.status]).toEqual([first.status, first.text, 422]);
    expect(await offset()).toBe(before + 1);
  });

  test('a retried edit is not undone by its own If-Match, and does not overwrite a later one', async () => {
    const path = await newItem();
    const headers = { 'If-Match': await tagOf(path), 'Idempotency-Key': 'edit' };
    const edit = () => store.send('PATCH', path, { body: { Stock: 2 }, headers });
    const first = await edit();
    await store.patch(path, { Stock: 3 });
    const again = await edit();
    expect([again.text, again.headers.get('etag')]).toEqual([first.text, first.headers.get('etag')]);
    expect((await ok(store.get(path))).Stock).toBe(3);
    expect((await keyed('edit')(store, await newItem(), { Stock: 2 }, 'PATCH')).status).toBe(422);
  });

  test("a key is its caller's own, and a refused request does not use it up", async () => {
    const send = keyed();
    expect((await send(store, 'docs/shop.Item', { Stock: 'x' })).status).toBe(400);
    const mine = await ok(send(store, 'docs/shop.Item', {}));
    const theirs = await ok(send(await app.member(store, 'shop.Clerk'), 'docs/shop.Item', {}));
    expect(theirs.newIDs[1]).toBeGreaterThan(mine.newIDs[1]);
    expect((await keyed('k'.repeat(256))(store, 'docs/shop.Item', {})).status).toBe(400);
  });
});

describe('a batch', () => {
  test('makes all its changes as one event, with raw IDs usable before and after their record', async () => {
    const [kept, dropped] = [await store.create('shop.Item', {}), await store.create('shop.Item', {})];
    const ifMatch = await tagOf(`docs/shop.Item/${dropped}`);
    const { newIDs, currentWLogOffset } = await ok(
      store.post('batch', {
        changes: [
          { op: 'create', table: 'shop.Item', fields: { Buyer: 1, Parts: [{ No: 7 }] } },
          { op: 'create', table: 'shop.Buyer', fields: { 'sys.ID': 1, Name: 'batched' } },
          { op: 'update', table: 'shop.Item', id: kept, fields: { Buyer: 1 } },
          { op: 'deactivate', table: 'shop.Item', id: dropped, ifMatch },
        ],
      }),
    );
    expect(await store.read('shop.Item', newIDs[2], { include: 'Parts', keys: 'Buyer,Parts.id' })).toEqual({
      Buyer: newIDs[1],
      Parts: [{ id: newIDs[3] }],
    });
    expect((await store.read('shop.Item', kept)).Buyer).toBe(newIDs[1]);
    expect((await store.read('shop.Item', dropped))['sys.IsActive']).toBe(false);
    expect(await tagOf(`docs/shop.Item/${kept}`)).toMatch(new RegExp(`^"${currentWLogOffset}-`));
  });

  test.each([
    [(id) => ({ op: 'update', table: 'shop.Item', id, fields: { Stock: 'x' } }), 400, 'changes[1]: Stock'],
    [(id) => ({ op: 'update', table: 'shop.Item', id, fields: {}, ifMatch: '"1"' }), 412, 'changes[1]'],
    [(id) => ({ op: 'update', table: 'shop.Item', id }), 400, 'changes[1]'],
    [(id) => ({ op: 'update', table: 'shop.Item', id, fields: { Buyer: 0 } }), 403, 'Buyer'],
    [(id) => ({ op: 'deactivate', table: 'shop.Item', id }), 403, 'DEACTIVATE'],
    [() => ({ op: 'update', table: 'shop.Item', id: 999999, fields: {} }), 404, 'changes[1]'],
    [() => ({ op: 'create', table: 'shop.Buyer', fields: {} }), 403, 'shop.Buyer'],
    [() => ({ op: 'create', table: 'shop.Nope', fields: {} }), 400, 'shop.Nope'],
    [() => ({ op: 'create', table: 'shop.Item', fields: { Buyer: 999999 } }), 400, '999999'],
    [() => ({ op: 'delete', table: 'shop.Item' }), 400, 'changes[1].op'],
  ])('stores nothing if one change is refused: case %#', async (bad, status, words) => {
    const clerk = await app.member(store, 'shop.Clerk');
    const changes = [{ op: 'create', table: 'shop.Item', fields: {} }, bad(await store.create('shop.Item', {}))];
    const before = await countOf('shop.Item');
    const response = await clerk.post('batch', { changes });
    expect([response.status, response.body.message]).toEqual([status, expect.stringContaining(words)]);
    expect(await countOf('shop.Item')).toBe(before);
  });
});

test('an idempotency key is forgotten after a day', async () => {
  const system = store.as(app.systemToken());
  const create = () => ok(system.send('POST', 'docs/shop.Item', { body: {}, headers: { 'Idempotency-Key': 'daily' } }));
  const first = await create();
  app.clock.advance(24 * 3600_000 - 1);
  expect(await create()).toEqual(first);
  app.clock.advance(1);
  expect((await create()).newIDs[1]).toBeGreaterThan(first.newIDs[1]);
});
