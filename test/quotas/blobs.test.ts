import { expect, onTestFinished, test, vi } from 'vitest';
import { bytesOf, CHUNK, HOUR, NOTHING, PATIENT, PICTURE, startUpload, storedOf, upload } from '../blobs/gallery.js';
import { ok, request } from '../support/client.js';
import { startApp } from '../support/server.js';
import { DIALECT } from '../support/stores.js';
import { expectQuotaExceeded, statusesOf, writeShop } from './shop.js';

async function start(quotas) {
  const app = await startApp(writeShop(quotas));
  onTestFinished(app.close);
  return { app, shop: await app.newWorkspace() };
}

test('files of every kind share the quota to the byte, and each workspace has its own', async () => {
  const { app, shop } = await start({ blobBytesPerWorkspace: 100 });
  const inForm = (...sizes) => {
    const body = new FormData();
    for (const size of sizes) body.append('file', new Blob([bytesOf(size)], { type: 'image/png' }), 'a.png');
    return request('POST', `${app.url}/blob/acme/store/${shop.wsid}`, { token: shop.token, body });
  };
  await ok(upload(shop, PICTURE, bytesOf(30)));
  await ok(upload(shop, 'tblobs', bytesOf(30)));
  expect((await inForm(20, 21)).status).toBe(403);
  await ok(inForm(20, 10));
  for (const path of [PICTURE, 'tblobs']) await expectQuotaExceeded(upload(shop, path, bytesOf(11)), /100 bytes/);
  await ok(upload(shop, PICTURE, bytesOf(10)));
  expect(await storedOf(app.store, shop.wsid)).toEqual({ blobs: 5, uploads: 1, chunks: 5 });
  await ok(upload(await app.newWorkspace(), PICTURE, bytesOf(100)));
});

test('a temporary BLOB gives its room back when it expires', async () => {
  const { app, shop } = await start({ blobBytesPerWorkspace: 100 });
  const system = shop.as(app.systemToken());
  await ok(upload(system, 'tblobs', bytesOf(100)));
  app.clock.advance(23 * HOUR);
  await expectQuotaExceeded(upload(system, PICTURE, bytesOf(1)));
  app.clock.advance(HOUR);
  await ok(upload(system, PICTURE, bytesOf(100)));
});

test('a new quota counts the files that are there, which stay usable', async () => {
  const { app, shop } = await start(undefined);
  const { BlobID } = await ok(upload(shop, PICTURE, bytesOf(60)));
  await ok(upload(shop, 'tblobs', bytesOf(60)));
  writeShop({ blobBytesPerWorkspace: 100 }, app.folder);
  await app.restart();
  await expectQuotaExceeded(upload(shop, PICTURE, bytesOf(1)));
  const id = await shop.create('shop.Item', { Picture: BlobID });
  expect((await shop.get(`docs/shop.Item/${id}/blobs/Picture`)).bytes).toEqual(bytesOf(60));
});

test.runIf(DIALECT === 'sqlite')(
  'more files than one batch holds are all counted, and temporary ones are bounded in number',
  async () => {
    const { app, shop } = await start(undefined);
    for (let round = 0; round < 50; round++)
      await Promise.all(Array.from({ length: 20 }, () => ok(upload(shop, 'tblobs', 'x'))));
    writeShop({ blobBytesPerWorkspace: 1002 }, app.folder);
    await app.restart();
    await expectQuotaExceeded(upload(shop, 'tblobs', 'x'), /1000 temporary BLOBs/);
    await expectQuotaExceeded(upload(shop, PICTURE, 'xyz'), /2 left/);
    await ok(upload(shop, PICTURE, 'xy'));
  },
);

test('uploads that race, through every node, take exactly the room that is left', async () => {
  const { app, shop } = await start({ blobBytesPerWorkspace: 100 });
  const second = app.store.database ? await startApp(app.folder, { store: app.store }) : app;
  onTestFinished(second.close);
  const clients = [shop, second.workspace(shop.wsid, shop.token)];
  const racing = Array.from({ length: 12 }, (_, n) => upload(clients[n % 2], n % 3 ? PICTURE : 'tblobs', bytesOf(30)));
  expect(await statusesOf(racing)).toEqual([...Array(3).fill(201), ...Array(9).fill(403)]);
  expect(await storedOf(app.store, shop.wsid)).toMatchObject({ blobs: 3, chunks: 3 });
});

test('an upload is refused as soon as it outgrows the room, and leaves nothing', async () => {
  const { app, shop } = await start({ blobBytesPerWorkspace: CHUNK + 10 });
  const outgoing = startUpload(shop, PICTURE);
  outgoing.write(bytesOf(2 * CHUNK));
  await expectQuotaExceeded(outgoing.answer);
  outgoing.destroy();
  await vi.waitFor(async () => expect(await storedOf(app.store, shop.wsid)).toEqual(NOTHING), PATIENT);
});

test('the upload that filled the quota can be repeated under its idempotency key', async () => {
  const { shop } = await start({ blobBytesPerWorkspace: 100 });
  for (const path of [PICTURE, 'tblobs']) {
    const first = await ok(upload(shop, path, bytesOf(50), { 'Idempotency-Key': path }));
    expect(await ok(upload(shop, path, bytesOf(50), { 'Idempotency-Key': path }))).toEqual(first);
  }
  await expectQuotaExceeded(upload(shop, PICTURE, bytesOf(1), { 'Idempotency-Key': 'another' }));
});
