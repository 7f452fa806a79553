import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { upload } from '../blobs/gallery.js';
import { ok, request } from '../support/client.js';
import { verandaInProcess } from '../support/command-in-process.js';
import { temporaryFolder } from '../support/folders.js';
import { startApp } from '../support/server.js';
import { newStore, storeFlags } from '../support/stores.js';
import { expectQuotaExceeded, statusesOf, writeShop } from './shop.js';

async function start(quotas, options = {}) {
  const app = await startApp(writeShop(quotas), options);
  onTestFinished(app.close);
  return { app, shop: await app.newWorkspace() };
}

const run = async (args) => expect(await verandaInProcess(args)).toMatchObject({ code: 0 });
const addItem = (shop) => shop.post('docs/shop.Item', { Name: 'a' });
const newItem = (id) => ({ fields: { 'sys.ID': id, 'sys.QName': 'shop.Item', Name: 'a' } });

async function addItems(shop, count) {
  for (let made = 0; made < count; made++) await ok(addItem(shop));
}

test('every way of adding records fills a workspace to its quota, and no further', async () => {
  const { app } = await start({ rowsPerWorkspace: 2 });
  const cuds = (count) => ({ cuds: Array.from({ length: count }, (_, index) => newItem(index + 1)) });
  const children = (count) => Array.from({ length: count - 1 }, (_, index) => ({ 'sys.ID': index + 2 }));
  const ways = [
    (shop, count) => shop.post('docs/shop.Item', { Name: 'a', Parts: children(count) }),
    (shop, count) => shop.post('commands/sys.CUD', cuds(count)),
    (shop, count) => shop.as(app.systemToken()).post('commands/sys.CUD', cuds(count)),
    (shop, count) => shop.post('commands/shop.Stock', { args: { Count: count } }),
    (shop, count) => shop.post('commands/shop.Place', { args: { 'sys.ID': 1, Lines: children(count) } }),
    ({ wsid, token }, count) =>
      request('POST', `${app.url}/api/acme/store/${wsid}/c.sys.CUD`, { token, body: cuds(count) }),
  ];
  for (const add of ways) {
    const shop = await app.newWorkspace();
    expect((await add(shop, 3)).status).toBe(403);
    await ok(add(shop, 2));
    expect((await add(shop, 1)).status).toBe(403);
    await expectQuotaExceeded(addItem(shop), /2 records/);
  }
});

test('a refused batch names the first change that has no room', async () => {
  const { shop } = await start({ rowsPerWorkspace: 2 });
  await addItems(shop, 1);
  const changes = Array(3).fill({ op: 'create', table: 'shop.Item', fields: { Name: 'a' } });
  expect((await shop.post('batch', { changes })).body).toMatchObject({ code: 'quota_exceeded', field: 'changes[1]' });
  expect(await shop.list('shop.Item')).toHaveLength(1);
});

test('members and files are counted apart from the records of the app', async () => {
  const { app, shop } = await start({ rowsPerWorkspace: 2 });
  await app.member(shop, 'shop.Clerk');
  await addItems(shop, 2);
  await ok(upload(shop, 'docs/shop.Item/blobs/Picture', 'x'));
  await expectQuotaExceeded(upload(shop, 'docs/shop.Item/blobs/Picture', 'x'), /members, invitations, files/);
  await expectQuotaExceeded(
    shop.post('docs/sys.Subject', { Login: 'a@example.com', SubjectKind: 1, Roles: 'shop.Clerk' }),
  );
});

test('a new quota counts what is there, and a workspace over it can still read and update', async () => {
  const { app, shop } = await start(undefined);
  await addItems(shop, 4);
  writeShop({ rowsPerWorkspace: 3 }, app.folder);
  await app.restart();
  expect(app.logs.map(({ message }) => message)).not.toContain('The stored schema was changed');

  await expectQuotaExceeded(addItem(shop));
  const [{ 'sys.ID': id }] = await shop.list('shop.Item');
  await ok(shop.patch(`docs/shop.Item/${id}`, { Name: 'b' }));
  await ok(shop.delete(`docs/shop.Item/${id}`));
  await expectQuotaExceeded(addItem(shop));
  await ok(shop.post('docs/shop.Brand', { Name: 'a singleton' }));

  writeShop({ rowsPerWorkspace: 5 }, app.folder);
  await app.restart();
  await addItems(shop, 1);
  await expectQuotaExceeded(addItem(shop));
});

test('writes that race, through every node, take exactly the room that is left', async () => {
  const { app, shop } = await start({ rowsPerWorkspace: 7 });
  const second = app.store.database ? await startApp(app.folder, { store: app.store }) : app;
  onTestFinished(second.close);
  const clients = [shop, second.workspace(shop.wsid, shop.token)];
  await app.member(shop, 'shop.Clerk');
  const statuses = await statusesOf(Array.from({ length: 20 }, (_, index) => addItem(clients[index % 2])));
  expect(statuses).toEqual([...Array(7).fill(201), ...Array(13).fill(403)]);
});

test('the count survives a backup, and a dropped table gives its room back', async () => {
  const { app, shop } = await start({ rowsPerWorkspace: 3 });
  await shop.create('shop.Memo', {});
  await addItems(shop, 2);
  await app.close();
  const [file, store] = [join(temporaryFolder(), 'backup'), await newStore()];
  await run(['backup', file, ...storeFlags(app.store)]);
  await run(['restore', file, ...storeFlags(store)]);
  await app.restart(store);
  await expectQuotaExceeded(addItem(shop));

  await app.close();
  writeShop({ rowsPerWorkspace: 3 }, app.folder, '');
  await run(['migrate', app.folder, '--drop', 'shop.Memo', '--yes', ...storeFlags(store)]);
  await app.restart(store);
  await addItems(shop, 1);
  await expectQuotaExceeded(addItem(shop));
});
