import { afterAll, beforeAll, expect, test } from 'vitest';
import { ok } from '../support/client.js';
import { writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';

const workspace = `
  PUBLISHED ROLE Clerk;
  TABLE Item INHERITS sys.CDoc (Name varchar, Stock int32, Cost int32);
  TABLE Memo INHERITS sys.CDoc (Text varchar, Secret varchar);
  TABLE Notice INHERITS sys.CDoc (Text varchar, Secret varchar);
  GRANT SELECT(Name), UPDATE(Name) ON TABLE Item TO sys.Anonymous;
  GRANT SELECT(Stock), UPDATE(Stock) ON TABLE Item TO Clerk;
  GRANT SELECT ON TABLE Memo TO sys.Anonymous;
  GRANT SELECT ON TABLE Notice TO sys.Everyone;
  REVOKE SELECT(Name) ON TABLE Item FROM Clerk;
  REVOKE SELECT(Secret) ON TABLE Memo FROM sys.Everyone;
  REVOKE SELECT(Secret) ON TABLE Notice FROM Clerk;`;

let app, system, clerk;

beforeAll(async () => {
  app = await startApp(writeApp({ workspace }));
  const shop = await app.newWorkspace();
  system = shop.as(app.systemToken());
  clerk = await app.member(shop, 'shop.Clerk');
});
afterAll(() => app.close());

const ordinary = (record) => Object.keys(record).filter((name) => !name.startsWith('sys.'));

test("a role has its own fields together with those of anonymous callers, and so has the role's document", async () => {
  const id = await system.create('shop.Item', { Name: 'Tea', Stock: 1, Cost: 2 });
  await ok(clerk.patch(`docs/shop.Item/${id}`, { Name: 'Mate', Stock: 3 }));
  const query = { keys: 'Name,Stock', where: { Name: 'Mate' } };
  expect(await clerk.list('shop.Item', query)).toEqual([{ Name: 'Mate', Stock: 3 }]);
  expect(ordinary(await clerk.read('shop.Item', id))).toEqual(['Name', 'Stock']);
  expect(ordinary(await clerk.as(undefined).read('shop.Item', id))).toEqual(['Name']);

  const { schemas } = (await ok(app.api().get('schemas/shop.Store/roles/shop.Clerk'))).components;
  expect(ordinary(schemas['shop.Item_Select'].properties)).toEqual(['Name', 'Stock']);
  expect(ordinary(schemas['shop.Item_Update'].properties)).toEqual(['Name', 'Stock']);
});

test.each([
  ['what anonymous callers have lost as part of everyone', 'shop.Memo'],
  ['what a role has lost of a grant to everyone', 'shop.Notice'],
])('a token does not bring back %s', async (_, table) => {
  const id = await system.create(table, { Text: 'a', Secret: 'b' });
  expect(ordinary(await clerk.read(table, id))).toEqual(['Text']);
});
