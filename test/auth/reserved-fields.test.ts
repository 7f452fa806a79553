import { afterAll, beforeAll, expect, test } from 'vitest';
import { ok, request } from '../support/client.js';
import { writeApp, writeFiles } from '../support/folders.js';
import { startApp } from '../support/server.js';

const workspace = `
  DESCRIPTOR Settings (Title varchar, Plan varchar DEFAULT 'free' RESERVED);
  PUBLISHED RESERVED ROLE Billing;
  TABLE Item INHERITS sys.CDoc (Name varchar, Featured bool RESERVED, Parts TABLE Part (Twin ref RESERVED));
  EXTENSION ENGINE BUILTIN (COMMAND Upgrade);
  GRANT ALL ON ALL TABLES TO sys.WorkspaceOwner;
  GRANT ALL ON ALL TABLES TO Billing;
  GRANT EXECUTE ON COMMAND Upgrade TO Billing;`;
const extensions = `export default { commands: {
  Upgrade: ({ records }) => records.update('shop.Settings', 0, { Plan: 'paid' }),
} };`;

let app, shop, billing, id;

beforeAll(async () => {
  app = await startApp(writeApp({ workspace, extensions }));
  shop = await app.newWorkspace('shop.Settings');
  billing = await app.member(shop, 'shop.Billing');
  id = (await shop.read('shop.Settings', 0))['sys.ID'];
});
afterAll(() => app.close());

const cuds = (fields) => ({ cuds: [{ 'sys.ID': id, fields }] });

test.each([
  ['an update', () => shop.patch(`docs/shop.Settings/${id}`, { Plan: 'gold' })],
  ['an update by a reserved role', () => billing.patch(`docs/shop.Settings/${id}`, { Plan: 'gold' })],
  ['unsetting it', () => shop.patch(`docs/shop.Settings/${id}`, { Plan: null })],
  ['sys.CUD', () => shop.post('commands/sys.CUD', cuds({ Plan: 'gold' }))],
  [
    'API v1',
    () =>
      request('POST', `${app.url}/api/acme/store/${shop.wsid}/c.sys.CUD`, {
        token: shop.token,
        body: cuds({ Plan: 'gold' }),
      }),
  ],
  ['a new record', () => shop.post('docs/shop.Item', { Featured: true })],
  ['a new child record', () => shop.post('docs/shop.Item', { Parts: [{ Twin: 1 }] })],
])('no grant lets a caller write a reserved field by %s', async (_, write) => {
  expect(await write()).toMatchObject({
    status: 403,
    text: expect.stringMatching(/(Plan|Featured|Twin) of \S+ is reserved/),
  });
});

test("the operator and the app's code write a reserved field, and its table is otherwise as granted", async () => {
  await ok(shop.patch(`docs/shop.Settings/${id}`, { Title: 'Mine' }));
  await billing.command('shop.Upgrade');
  expect(await shop.read('shop.Settings', 0)).toMatchObject({ Title: 'Mine', Plan: 'paid' });
  await ok(shop.as(app.systemToken()).patch(`docs/shop.Settings/${id}`, { Plan: 'free' }));
  expect((await shop.read('shop.Settings', 0)).Plan).toBe('free');
});

test("a role's document has a reserved field only for reading", async () => {
  const { schemas } = (await ok(app.api().get('schemas/shop.Store/roles/shop.Billing'))).components;
  const having = Object.keys(schemas).filter((name) => schemas[name].properties?.Featured);
  expect(having).toEqual(['shop.Item']);
  expect(schemas['shop.Item_Insert'].properties).toHaveProperty('Name');
});

test('reserving a field or a role, or closing devices, is no change of the stored schema', async () => {
  writeApp({ workspace: workspace.replaceAll(' RESERVED', ''), extensions }, app.folder);
  writeFiles({ 'app.json': '{"name": "acme/store", "devices": false}' }, app.folder);
  await app.restart();
  expect(app.logs.map(({ message }) => message)).not.toContain('The stored schema was changed');
  await ok(shop.post('docs/shop.Item', { Featured: true }));
});
