import { afterAll, beforeAll, expect, test } from 'vitest';
import { ok } from '../support/client.js';
import { writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';
import { refusalsIn } from './refusals.js';

const workspace = `
  TABLE Item INHERITS sys.CDoc (
    Name varchar NOT NULL, Price int32 DEFAULT 7, Note varchar, Parts TABLE Part (Qty int32)
  );
  ROLE Clerk; ROLE Editor; ROLE Junior; ROLE Remover; ROLE Restorer; ROLE Nameless; ROLE Batcher;
  GRANT INSERT(Name, Note), UPDATE(Note) ON TABLE Item TO Clerk;
  GRANT ALL ON ALL TABLES TO Editor;
  GRANT Editor TO Junior;
  GRANT DEACTIVATE ON TABLE Item TO Remover;
  GRANT ACTIVATE ON TABLE Item TO Restorer;
  GRANT INSERT(Note) ON TABLE Item TO Nameless;
  GRANT Clerk TO Batcher;
  GRANT EXECUTE ON COMMAND sys.CUD TO Batcher;
  REVOKE UPDATE(Price) ON TABLE Item FROM Junior;`;

let app, shop, system, refuses;
const members = {};

beforeAll(async () => {
  app = await startApp(writeApp({ workspace }));
  shop = await app.newWorkspace();
  system = shop.as(app.systemToken());
  refuses = refusalsIn(app, shop, { 'shop.Item': 'Parts' });
  for (const role of ['Clerk', 'Editor', 'Junior', 'Remover', 'Restorer', 'Nameless', 'Batcher']) {
    members[role] = await app.member(shop, `shop.${role}`);
  }
  members.Owner = shop;
});
afterAll(() => app.close());

const requests = {
  POST: (client, _id, body) => client.post('docs/shop.Item', body),
  PATCH: (client, id, body) => client.patch(`docs/shop.Item/${id}`, body),
  DELETE: (client, id) => client.delete(`docs/shop.Item/${id}`),
  CUD: (client, id, fields) => client.post('commands/sys.CUD', { cuds: [{ 'sys.ID': id, fields }] }),
};
const [ON, OFF] = [{ 'sys.IsActive': true }, { 'sys.IsActive': false }];

test.each([
  ['Clerk', 'POST', { 'sys.ID': 1, 'sys.IsActive': true, Name: 'a', Note: 'b', Price: null }, { Note: 'b', Price: 7 }],
  ['Clerk', 'PATCH', { Note: 'b' }, { Note: 'b' }],
  ['Editor', 'POST', { Name: 'a', Parts: [{ Qty: 1 }] }, { Parts: [{ Qty: 1 }] }],
  ['Editor', 'PATCH', { Price: 1 }, { Price: 1 }],
  ['Junior', 'PATCH', { Name: 'b' }, { Name: 'b' }],
  ['Remover', 'DELETE', undefined, OFF],
  ['Remover', 'PATCH', OFF, OFF],
  ['Restorer', 'PATCH', ON, ON],
  ['Batcher', 'CUD', { Note: 'b' }, { Note: 'b' }],
])('%s may %s %j', async (role, method, body, effect) => {
  const id = await system.create('shop.Item', { Name: 'old' });
  if (body === ON) await ok(system.delete(`docs/shop.Item/${id}`));
  const { newIDs } = await ok(requests[method](members[role], id, body));
  expect(await system.read('shop.Item', newIDs?.[1] ?? id, { include: 'Parts' })).toMatchObject(effect);
});

test.each([
  ['Owner', 'POST', { Name: 'a' }, /INSERT on shop.Item/],
  ['Clerk', 'POST', { Name: 'a', Price: 1 }, /INSERT on the field Price/],
  ['Clerk', 'POST', { Name: 'a', Parts: [{}] }, /INSERT on shop.Part/],
  ['Clerk', 'PATCH', { Note: 'b', Name: 'b' }, /UPDATE on the field Name/],
  ['Clerk', 'PATCH', { Price: null }, /UPDATE on the field Price/],
  ['Clerk', 'PATCH', { Price: 'not even a number' }, /UPDATE on the field Price/],
  ['Clerk', 'CUD', { Note: 'b' }, /EXECUTE on sys.CUD/],
  ['Nameless', 'POST', { Note: 'b' }, /INSERT on shop.Item .* NOT NULL fields$/],
  ['Editor', 'DELETE', undefined, /DEACTIVATE/],
  ['Editor', 'PATCH', OFF, /DEACTIVATE/],
  ['Editor', 'PATCH', ON, /^ACTIVATE/],
  ['Junior', 'PATCH', { Price: 1 }, /UPDATE on the field Price/],
  ['Remover', 'PATCH', ON, /^ACTIVATE/],
  ['Remover', 'PATCH', { Note: 'b' }, /UPDATE/],
  ['Remover', 'PATCH', {}, /UPDATE/],
  ['Restorer', 'PATCH', OFF, /DEACTIVATE/],
  ['Restorer', 'DELETE', undefined, /DEACTIVATE/],
  ['Batcher', 'CUD', { Price: 1 }, /UPDATE on the field Price/],
  ['Batcher', 'CUD', OFF, /DEACTIVATE/],
])('%s may not %s %j', async (role, method, body, message) => {
  const id = await system.create('shop.Item', { Name: 'old' });
  await refuses(() => requests[method](members[role], id, body), 403, message);
});

test('a refused update does not tell whether the record exists', () =>
  refuses(() => members.Clerk.patch('docs/shop.Item/999999', { Price: 1 }), 403, /Price/));
