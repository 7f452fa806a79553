import fc from 'fast-check';
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import { createChild, ok } from '../support/client.js';
import { writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';
import { refusalsIn } from './refusals.js';

const workspace = `
  TABLE Seat INHERITS sys.CDoc (Hall varchar, No int64, Note varchar, CONSTRAINT Place UNIQUE (Hall, No));
  TABLE Desk INHERITS sys.CDoc (Hall varchar, No int64, UNIQUE (Hall, No));
  TABLE Pair INHERITS sys.CDoc (A varchar(65535), B varchar(65535), UNIQUE (A, B));
  TABLE Box INHERITS sys.CDoc (Tags TABLE Label (Text varchar, UNIQUEFIELD Text));
  GRANT SELECT, INSERT, UPDATE, ACTIVATE, DEACTIVATE ON ALL TABLES TO sys.WorkspaceOwner;`;

let app, owner, shop, refuses;

const newShop = () => createChild(owner.profile, 'shop.StoreDescriptor');
const cud = (...cuds) => shop.as(app.systemToken()).post('commands/sys.CUD', { cuds });

beforeAll(async () => {
  app = await startApp(writeApp({ workspace }));
  owner = await app.user();
});
beforeEach(async () => {
  shop = await newShop();
  refuses = refusalsIn(app, shop, { 'shop.Seat': '', 'shop.Pair': '', 'shop.Box': 'Tags' });
});
afterAll(() => app.close());

test('taken values are refused on create, update and reactivation, naming the unique', async () => {
  const retired = await shop.create('shop.Seat', { Hall: 'A', No: 1 });
  await ok(shop.delete(`docs/shop.Seat/${retired}`));
  await shop.create('shop.Seat', { Hall: 'A', No: 1 });
  const other = await shop.create('shop.Seat', { Hall: 'A', No: 2 });
  const name = /shop\.Seat\$uniques\$Place/;
  await refuses(() => shop.post('docs/shop.Seat', { Hall: 'A', No: 1 }), 409, name);
  await refuses(() => shop.patch(`docs/shop.Seat/${other}`, { No: 1 }), 409, name);
  await refuses(() => shop.patch(`docs/shop.Seat/${retired}`, { 'sys.IsActive': true }), 409, name);
  await refuses(() => shop.post('docs/shop.Seat', { Hall: 'A', No: 2 }), 409, name);
});

test('a unique holds per table and workspace', async () => {
  const seat = { Hall: 'A', No: 1 };
  await shop.create('shop.Seat', seat);
  expect((await shop.post('docs/shop.Desk', seat)).status).toBe(201);
  expect((await (await newShop()).post('docs/shop.Seat', seat)).status).toBe(201);
});

test('unset fields count as zero values', async () => {
  await shop.create('shop.Seat', {});
  await refuses(() => shop.post('docs/shop.Seat', { Hall: '', No: 0 }), 409, /Hall, No/);
});

test.each([
  ['case', 'Seat', { Hall: 'a' }, { Hall: 'A' }],
  ['the last digit of an int64', 'Seat', { No: 9007199254740992n }, { No: 9007199254740993n }],
  ['where one field ends', 'Pair', { A: 'a","b', B: 'c' }, { A: 'a', B: 'b","c' }],
  ['the end of a long text', 'Pair', { A: `${'x'.repeat(9000)}1` }, { A: `${'x'.repeat(9000)}2` }],
])('values that differ only in %s are different', async (_, table, first, second) => {
  await shop.create(`shop.${table}`, first);
  await shop.create(`shop.${table}`, second);
  await refuses(() => shop.post(`docs/shop.${table}`, second), 409, /unique/);
});

test('unique values of over 65535 bytes are refused', async () => {
  await shop.create('shop.Pair', { A: 'x'.repeat(65534), B: 'y' });
  await refuses(() => shop.post('docs/shop.Pair', { A: 'x'.repeat(65535), B: 'y' }), 403, /65535/);
});

test('a clash within one request is refused and claims nothing', async () => {
  await refuses(() => shop.post('docs/shop.Box', { Tags: [{ Text: 'red' }, { Text: 'red' }] }), 409, /shop.Label/);
  expect((await shop.post('docs/shop.Box', { Tags: [{ Text: 'red' }] })).status).toBe(201);
});

test('one request can swap values, and free them for a new record', async () => {
  const [first, second] = [await shop.create('shop.Seat', { No: 1 }), await shop.create('shop.Seat', { No: 2 })];
  await ok(cud({ 'sys.ID': first, fields: { No: 2 } }, { 'sys.ID': second, fields: { No: 1 } }));
  expect(await shop.list('shop.Seat', { keys: 'No' })).toEqual([{ No: 2 }, { No: 1 }]);
  const reuse = { fields: { 'sys.ID': 1, 'sys.QName': 'shop.Seat', No: 2 } };
  await ok(cud({ 'sys.ID': first, fields: { 'sys.IsActive': false } }, reuse));
  await refuses(() => cud(reuse), 409, /unique/);
});

const create = (No) => ({ op: 'create', table: 'shop.Seat', fields: { No } });
const update = (id, fields) => ({ op: 'update', table: 'shop.Seat', id, fields });

test.each([
  ['a deactivation, then a create', (id) => [{ op: 'deactivate', table: 'shop.Seat', id }, create(1)]],
  ['a create, then a deactivation', (id) => [create(1), { op: 'deactivate', table: 'shop.Seat', id }]],
  ['a create, then a change', (id) => [create(1), update(id, { No: 2 })]],
])('a batch is judged at its end: %s', async (_, changes) => {
  const { newIDs } = await ok(shop.post('batch', { changes: changes(await shop.create('shop.Seat', { No: 1 })) }));
  const where = { No: 1, 'sys.IsActive': true };
  expect(await shop.list('shop.Seat', { where, keys: 'id' })).toEqual([{ id: newIDs[1] }]);
  await refuses(() => shop.post('docs/shop.Seat', { No: 1 }), 409, /unique/);
});

test.each([
  ['the later of two new records', () => [create(2), create(2), create(3)], 1],
  ['a newcomer, and not the holder', (id) => [create(1), update(id, { No: 1, Note: 'kept' })], 0],
  ['the change that gave the value', (id) => [create(2), update(id, { No: 2 }), update(id, { Note: 'x' })], 1],
])('a clash in a batch is blamed on %s', async (_, changesFor, index) => {
  const changes = changesFor(await shop.create('shop.Seat', { No: 1 }));
  const { body } = await refuses(() => shop.post('batch', { changes }), 409, `^changes\\[${index}\\]: Another`);
  expect(body).toMatchObject({ code: 'unique_violation', field: `changes[${index}].fields.No` });
});

test('of many concurrent creates with the same values, one succeeds', async () => {
  const responses = await Promise.all(Array.from({ length: 20 }, () => shop.post('docs/shop.Seat', { No: 1 })));
  expect(responses.map(({ status }) => status).sort()).toEqual([201, ...Array(19).fill(409)]);
  expect(await shop.list('shop.Seat')).toHaveLength(1);
});

test('any run of creates, updates and (de)activations is refused exactly when two active records would clash', () => {
  const No = fc.integer({ min: 0, max: 2 });
  const change = fc.oneof(fc.record({ No }), fc.record({ 'sys.IsActive': fc.boolean() }));
  const step = fc.oneof(fc.record({ create: fc.record({ No }) }), fc.record({ target: fc.nat(), change }));
  const run = async (steps) => {
    const fresh = await newShop();
    let model = [{ id: await fresh.create('shop.Seat', { No: 0 }), No: 0, 'sys.IsActive': true }];
    for (const { create, target, change } of steps) {
      const id = create ? model.at(-1).id + 1 : model[target % model.length].id;
      const next = create
        ? [...model, { id, ...create, 'sys.IsActive': true }]
        : model.map((seat) => (seat.id === id ? { ...seat, ...change } : seat));
      const taken = next.filter((seat) => seat['sys.IsActive']).map((seat) => seat.No);
      const clashes = new Set(taken).size < taken.length;
      const sent = create ? fresh.post('docs/shop.Seat', create) : fresh.patch(`docs/shop.Seat/${id}`, change);
      expect((await sent).status).toBe(clashes ? 409 : create ? 201 : 200);
      if (!clashes) model = next;
    }
    expect(await fresh.list('shop.Seat', { keys: 'id,No,sys.IsActive' })).toEqual(model);
  };
  return fc.assert(fc.asyncProperty(fc.array(step, { minLength: 15, maxLength: 25 }), run), { seed: 7, numRuns: 10 });
});
