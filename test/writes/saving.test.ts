// What was read can be saved.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { clientAt, ok } from '../support/client.js';
import { writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';

const workspace = `
  TABLE Maker INHERITS sys.CDoc (Name varchar);
  TABLE Item INHERITS sys.CDoc (
    Name varchar, Note varchar, Qty int32, Cost currency, Small float32, Real float64, Big int64, Data bytes,
    Mail varchar VERIFIABLE, Picture blob, Maker ref(Maker), Parts TABLE Part (No int32, Maker ref(Maker))
  );
  TABLE Counted INHERITS sys.CDoc (No int32);
  TYPE Stamping (Item ref(Item));
  EXTENSION ENGINE BUILTIN (COMMAND Stamp(Stamping));
  RATE Twice 2 PER HOUR PER WORKSPACE;
  LIMIT Updates UPDATE ON TABLE Counted WITH RATE Twice;
  ROLE Editor; ROLE Clerk; ROLE Blind; ROLE Remover;
  GRANT SELECT, INSERT, UPDATE, ACTIVATE, DEACTIVATE ON ALL TABLES TO sys.WorkspaceOwner;
  GRANT EXECUTE ON ALL COMMANDS TO sys.WorkspaceOwner;
  GRANT SELECT, UPDATE(Note) ON TABLE Item TO Editor;
  GRANT EXECUTE ON COMMAND sys.CUD TO Editor;
  GRANT SELECT(Name, Note), UPDATE(Note, Mail) ON TABLE Item TO Clerk;
  GRANT UPDATE(Note) ON TABLE Item TO Blind;
  GRANT UPDATE ON TABLE Part TO Blind;
  GRANT SELECT, DEACTIVATE ON TABLE Item TO Remover;`;

const extensions = `export default { commands: {
  Stamp: ({ args, records }) => records.update('shop.Item', args.Item, { Mail: 'ada@example.com' }),
} };`;

let app, shop, Maker;
const members = {};

beforeAll(async () => {
  app = await startApp(writeApp({ workspace, extensions }));
  shop = await app.newWorkspace();
  Maker = await shop.create('shop.Maker', { Name: 'Acme' });
  for (const role of ['Editor', 'Clerk', 'Blind', 'Remover']) members[role] = await app.member(shop, `shop.${role}`);
  members.Owner = shop;
});
afterAll(() => app.close());

async function newItem() {
  const { BlobID: Picture } = await ok(shop.post('docs/shop.Item/blobs/Picture', 'bytes'));
  const values = { Name: 'Tea', Cost: 5, Small: 0.1, Real: 1e17, Big: 2n ** 63n - 1n, Data: 'AQ==' };
  const Item = await shop.create('shop.Item', { ...values, Picture, Maker, Parts: [{ No: 1, Maker }, { No: 2 }] });
  await shop.command('shop.Stamp', { Item });
  return Item;
}

const routes = {
  PATCH: (client, id, fields, table = 'shop.Item') => client.patch(`docs/${table}/${id}`, fields),
  batch: (client, id, fields, table = 'shop.Item') =>
    client.post('batch', { changes: [{ op: 'update', table, id, fields }] }),
  cuds: ({ wsid, token }, id, fields) =>
    clientAt(() => `${app.url}/api/${app.name}/${wsid}`, token).post('c.sys.CUD', { cuds: [{ 'sys.ID': id, fields }] }),
};

describe.each(Object.keys(routes))('through %s', (route) => {
  const save = routes[route];

  test.each(['Owner', 'Editor'])('%s saves a record as it was read, with one field changed', async (role) => {
    const id = await newItem();
    const edited = { ...(await members[role].read('shop.Item', id)), Note: 'new' };
    await ok(save(members[role], id, edited));
    expect(await shop.read('shop.Item', id)).toEqual(edited);
  });

  test('a nested record and an inactive one are saved as they were read', async () => {
    const id = await newItem();
    const [part] = (await shop.read('shop.Item', id, { include: 'Parts' })).Parts;
    await ok(save(shop, part['sys.ID'], { ...part, No: 9 }, 'shop.Part'));
    expect(await shop.read('shop.Part', part['sys.ID'])).toEqual({ ...part, No: 9 });
    await ok(shop.delete(`docs/shop.Item/${id}`));
    await ok(save(members.Editor, id, { ...(await shop.read('shop.Item', id)), Note: 'gone' }));
    expect(await shop.read('shop.Item', id)).toMatchObject({ Note: 'gone', 'sys.IsActive': false });
  });

  test.each([{ include: 'Maker,Parts.Maker' }, { include: 'Maker,Parts', keys: 'id,Maker.Name,Parts.No' }])(
    'a record read with %j is saved',
    async (query) => {
      const id = await newItem();
      const before = await shop.read('shop.Item', id, { include: 'Parts' });
      await ok(save(shop, id, { ...(await shop.read('shop.Item', id, query)), Note: 'new' }));
      expect(await shop.read('shop.Item', id, { include: 'Parts' })).toEqual({ ...before, Note: 'new' });
    },
  );
});

test.each([
  ['Editor', { Cost: 6 }, 403, 'not_granted', 'Cost'],
  ['Editor', { Name: null }, 403, 'not_granted', 'Name'],
  ['Editor', { Qty: 0 }, 403, 'not_granted', 'Qty'],
  ['Editor', { 'sys.IsActive': false }, 403, 'not_granted', undefined],
  ['Owner', { Mail: 'eve@example.com' }, 400, 'not_verified', 'Mail'],
  ['Owner', { 'sys.ID': 200001 }, 400, 'immutable_field', 'sys.ID'],
  ['Owner', { 'sys.IsActive': false, Note: 'x' }, 403, 'invalid_activation', 'sys.IsActive'],
])('%s cannot slip %j into a record as it was read', async (role, change, status, code, field) => {
  const id = await newItem();
  const read = await shop.read('shop.Item', id);
  const { body } = await routes.PATCH(members[role], id, { ...read, ...change });
  expect([body.status, body.code, body.field]).toEqual([status, code, field]);
  expect(await shop.read('shop.Item', id)).toEqual(read);
});

test('an edit to an included record is refused, and not lost in silence', async () => {
  const id = await newItem();
  const read = await shop.read('shop.Item', id, { include: 'Maker,Parts' });
  const [first, second] = read.Parts;
  for (const change of [
    { Maker: { ...read.Maker, Name: 'x' } },
    { Parts: [first] },
    { Parts: [first, { ...second, No: 3 }] },
  ]) {
    const { body } = await routes.PATCH(shop, id, { ...read, ...change });
    expect(body).toMatchObject({ status: 400, field: Object.keys(change)[0] });
  }
});

test('a write may send back only so many included records', async () => {
  const { body } = await routes.PATCH(shop, await newItem(), { Parts: Array(1001).fill({}) });
  expect(body).toMatchObject({ status: 400, code: 'limit_exceeded' });
});

test('a record as it was read is deactivated by its sys.IsActive, also twice', async () => {
  const id = await newItem();
  const edited = { ...(await members.Remover.read('shop.Item', id)), 'sys.IsActive': false };
  for (const _ of [1, 2]) await ok(routes.PATCH(members.Remover, id, edited));
  expect(await shop.read('shop.Item', id)).toEqual(edited);
});

test('the zeroes that API v1 shows for unset fields can be sent back through cuds', async () => {
  const id = await shop.create('shop.Item', {});
  await ok(routes.cuds(members.Editor, id, { Name: '', Qty: 0, Big: 0, Data: null, Maker: 0, Note: 'new' }));
  expect(await shop.read('shop.Item', id, { keys: 'Name,Qty,Big,Maker,Note' })).toEqual({ Note: 'new' });
});

test('a stale record gets 412 before its changed fields are judged', async () => {
  const path = `docs/shop.Item/${await newItem()}`;
  const { body, headers } = await members.Editor.get(path);
  await ok(shop.patch(path, { Cost: 6 }));
  const saved = await members.Editor.send('PATCH', path, { body, headers: { 'If-Match': headers.get('etag') } });
  expect(saved.status).toBe(412);
});

test('a later change of a batch can put back what an earlier one changed', async () => {
  const id = await newItem();
  const changes = ['Coffee', 'Tea'].map((Name) => ({ op: 'update', table: 'shop.Item', id, fields: { Name } }));
  await ok(shop.post('batch', { changes }));
  expect((await shop.read('shop.Item', id)).Name).toBe('Tea');
});

test('a saved record counts as an update under a rate limit, whatever sys.IsActive it has', async () => {
  const read = await shop.read('shop.Counted', await shop.create('shop.Counted', {}));
  const statuses = [];
  for (const No of [1, 2, 3])
    statuses.push((await routes.PATCH(shop, read['sys.ID'], { ...read, No }, 'shop.Counted')).status);
  expect(statuses).toEqual([200, 200, 429]);
});

test.each([
  ['Clerk', 'Cost', () => [5, 6]],
  ['Clerk', 'Qty', () => [null, 1]],
  ['Clerk', 'Mail', () => ['ada@example.com', 'eve@example.com']],
  ['Clerk', 'Maker', () => ['Acme', 'Other'].map((Name) => ({ Name }))],
  ['Editor', 'Maker', () => ['Acme', 'Other'].map((Name) => ({ 'sys.ID': Maker, Name }))],
  ['Editor', 'Parts', () => [[{}, {}], [{}]]],
  ['Blind', 'Name', () => ['Tea', 'Coffee']],
  ['Blind', 'sys.IsActive', () => [true, false]],
])('%s, who may not read %s, gets the same refusal for a right and a wrong guess', async (role, name, guesses) => {
  const id = await newItem();
  const [right, wrong] = await Promise.all(
    guesses().map((guess) => routes.PATCH(members[role], id, { Note: 'x', [name]: guess })),
  );
  expect(right.status).toBeGreaterThanOrEqual(400);
  expect(right.body).toEqual(wrong.body);
});

test('who may not read a nested record cannot find its parent by guessing', async () => {
  const [id, other] = [await newItem(), await newItem()];
  const [{ 'sys.ID': part }] = (await shop.read('shop.Item', id, { include: 'Parts' })).Parts;
  for (const parent of [id, other])
    await ok(routes.PATCH(members.Blind, part, { 'sys.ParentID': parent }, 'shop.Part'));
  expect((await shop.read('shop.Part', part))['sys.ParentID']).toBe(id);
});
