import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { workspaceClient } from '../support/client.js';
import { manualClock } from '../support/clock.js';
import { serve, veranda } from '../support/command.js';
import { temporaryFolder } from '../support/folders.js';
import { startApp } from '../support/server.js';
import { DIALECT, newStore, POSTGRES_URL, storeFlags } from '../support/stores.js';
import {
  addPicture,
  addTemporary,
  bytesOf,
  CHUNK,
  HOUR,
  NOTHING,
  PATIENT,
  PICTURE,
  startUpload,
  storedOf,
  uploadId,
  writeGallery,
} from './gallery.js';

let app;

beforeAll(async () => {
  app = await startApp(writeGallery(), { clock: manualClock(Date.now()) });
});
afterAll(() => app.close());

/** A client whose token outlasts the hours that these tests skip. */
const newShop = async (node = app) => (await node.newWorkspace()).as(node.systemToken());

const expectStored = (shop, counts, node = app) =>
  expect.poll(() => storedOf(node.store, shop.wsid), PATIENT).toEqual(counts);

/** As `expectStored`, with the minutes passing in which the clean-up runs. */
async function expectSwept(shop, counts, node = app) {
  const afterMinute = () => {
    node.clock.advance(60_000);
    return storedOf(node.store, shop.wsid);
  };
  await expect.poll(afterMinute, PATIENT).toEqual(counts);
}

test('a temporary BLOB lasts a day and is then deleted, while the others stay', async () => {
  const shop = await newShop();
  const [temporary, kept] = [await addTemporary(shop, bytesOf(70 * CHUNK)), await addPicture(shop, 'kept')];
  const Picture = await uploadId(shop, PICTURE, 'attached late');
  app.clock.advance(24 * HOUR - 1);
  expect((await shop.get(temporary)).bytes.equals(bytesOf(70 * CHUNK))).toBe(true);
  app.clock.advance(1);
  expect((await shop.get(temporary)).status).toBe(404);
  await expectSwept(shop, { blobs: 2, chunks: 2, uploads: 0 });
  expect((await shop.get(kept)).text).toBe('kept');
  const id = await shop.create('shop.Item', { Picture });
  expect((await shop.get(`docs/shop.Item/${id}/blobs/Picture`)).text).toBe('attached late');
});

test('an upload may take hours while it keeps moving', async () => {
  const shop = await newShop();
  const whole = bytesOf(3 * CHUNK);
  const sending = startUpload(shop, 'tblobs');
  for (const chunks of [1, 2, 3]) {
    sending.write(whole.subarray((chunks - 1) * CHUNK, chunks * CHUNK));
    await expectStored(shop, { blobs: 0, uploads: 1, chunks });
    app.clock.advance(0.9 * HOUR);
  }
  const { body } = await sending.end().answer;
  expect((await shop.get(`tblobs/${body.blobSUUID}`)).bytes.equals(whole)).toBe(true);
});

test.each([
  [PICTURE, ''],
  [PICTURE, 'more'],
  ['tblobs', ''],
  ['tblobs', 'more'],
])('an upload to %s that stood still for an hour does not become a BLOB by ending with "%s"', async (path, rest) => {
  const shop = await newShop();
  const sending = startUpload(shop, path);
  sending.write(bytesOf(CHUNK));
  await expectStored(shop, { blobs: 0, uploads: 1, chunks: 1 });
  app.clock.advance(HOUR);
  await expectSwept(shop, NOTHING);
  expect((await sending.end(rest).answer).status).toBe(408);
  await expectStored(shop, NOTHING);
});

test('what a killed server left of an upload is deleted', async () => {
  const node = await startApp(app.folder, { clock: manualClock(Date.now()) });
  onTestFinished(() => node.close());
  const shop = await newShop(node);
  await node.close();
  const doomed = await serve([node.folder, ...storeFlags(node.store)]);
  onTestFinished(() => doomed.stop('SIGKILL'));
  const client = workspaceClient(() => `${doomed.url}/api/v2/apps/${node.name}`, shop.wsid, shop.token);
  const kept = await addPicture(client, 'acknowledged');
  startUpload(client, PICTURE).write(bytesOf(3 * CHUNK));
  await expectStored(shop, { blobs: 1, uploads: 1, chunks: 4 }, node);
  await doomed.stop('SIGKILL');

  await node.restart();
  node.clock.advance(HOUR);
  await expectSwept(shop, { blobs: 1, uploads: 0, chunks: 1 }, node);
  expect((await shop.get(kept)).text).toBe('acknowledged');
});

test.each(POSTGRES_URL ? ['sqlite', 'postgres'] : ['sqlite'])('a backup restores BLOBs into %s', async (dialect) => {
  const source = await startApp(app.folder);
  onTestFinished(() => source.close());
  const shop = await newShop(source);
  const headers = { 'Content-Type': 'image/png', 'Blob-Name': Buffer.from('菜单.png').toString('latin1') };
  const paths = [
    await addPicture(shop, bytesOf(9 * CHUNK + 1), headers),
    await addPicture(shop, bytesOf(0)),
    await addTemporary(shop, bytesOf(5)),
  ];
  const [file, store] = [join(temporaryFolder(), 'backup'), await newStore(dialect)];
  expect((await veranda(['backup', file, ...storeFlags(source.store)])).code).toBe(0);
  expect((await veranda(['restore', file, ...storeFlags(store)])).code).toBe(0);

  const restored = await startApp(app.folder, { store });
  onTestFinished(() => restored.close());
  const copy = restored.workspace(shop.wsid, shop.token);
  const about = ({ status, headers }) => [status, ...['content-type', 'blob-name', 'etag'].map((n) => headers.get(n))];
  for (const path of paths) {
    const [before, after] = [await shop.get(path), await copy.get(path)];
    expect(about(after)).toEqual([200, ...about(before).slice(1)]);
    expect(after.bytes.equals(before.bytes)).toBe(true);
  }
  restored.clock.advance(24 * HOUR);
  await expectSwept(copy, { blobs: 2, uploads: 0, chunks: 11 }, restored);
});

test.runIf(DIALECT === 'postgres')('what one node took, another attaches and serves', async () => {
  const other = await startApp(app.folder, { store: app.store, clock: app.clock });
  onTestFinished(() => other.close());
  const here = await newShop();
  const there = other.workspace(here.wsid, here.token);
  const whole = bytesOf(CHUNK + 7);
  const id = await there.create('shop.Item', { Picture: await uploadId(here, PICTURE, whole) });
  for (const path of [`docs/shop.Item/${id}/blobs/Picture`, await addTemporary(here, whole)]) {
    expect((await there.get(path)).bytes.equals(whole)).toBe(true);
  }
});
