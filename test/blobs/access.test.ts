import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { ok } from '../support/client.js';
import { startApp } from '../support/server.js';
import { addPicture, addTemporary, NOTHING, PICTURE, storedOf, upload, uploadId, writeGallery } from './gallery.js';

let app, shop, viewer;

beforeAll(async () => {
  app = await startApp(writeGallery());
  shop = await app.newWorkspace();
  viewer = await app.member(shop, 'shop.Viewer');
});
afterAll(() => app.close());

async function expectRefusal(pending, status, message) {
  expect((await pending).body).toMatchObject({ status, message: expect.stringMatching(message) });
}

describe('attaching', () => {
  async function expectNoItem(fields, status, message) {
    const before = await shop.list('shop.Item');
    await expectRefusal(shop.post('docs/shop.Item', fields), status, message);
    expect(await shop.list('shop.Item')).toEqual(before);
  }

  test('an upload is a sys.BLOB record that learns which record holds it', async () => {
    const { status, body } = await upload(shop, PICTURE, 'x');
    expect(status).toBe(201);
    const owner = { OwnerRecord: 'shop.Item', OwnerRecordField: 'Picture' };
    expect(await shop.read('sys.BLOB', body.BlobID)).toMatchObject(owner);
    const id = await shop.create('shop.Item', { Picture: body.BlobID });
    expect(await shop.read('sys.BLOB', body.BlobID)).toMatchObject({ ...owner, OwnerRecordID: id });
    expect((await shop.patch(`docs/sys.BLOB/${body.BlobID}`, { OwnerRecordID: 0 })).status).toBe(403);
  });

  test('a BLOB goes only into the table and field for which it was uploaded', async () => {
    await expectNoItem({ Invoice: await uploadId(shop) }, 403, /another field/);
    await expectNoItem({ Picture: await uploadId(shop, 'docs/shop.Brand/blobs/Picture') }, 403, /another field/);
  });

  test('a BLOB goes into one record only, and a refused write does not use it up', async () => {
    const Photo = await uploadId(shop, 'docs/shop.Part/blobs/Photo', 'nested');
    await expectNoItem({ Parts: [{ Photo }, { Photo }] }, 403, /already attached/);
    const { newIDs } = await ok(shop.post('docs/shop.Item', { Parts: [{ Photo }] }));
    expect((await shop.get(`docs/shop.Part/${newIDs[2]}/blobs/Photo`)).text).toBe('nested');
    await expectNoItem({ Parts: [{ Photo }] }, 403, /already attached/);
  });

  test('of racing writes, one gets the BLOB', async () => {
    const Picture = await uploadId(shop);
    const answers = await Promise.all([1, 2, 3].map(() => shop.post('docs/shop.Item', { Picture })));
    expect(answers.map(({ status }) => status).sort()).toEqual([201, 403, 403]);
  });

  test('a change can set, keep and unset a BLOB, under the same rules', async () => {
    const [item, other] = [await shop.create('shop.Item', {}), await shop.create('shop.Item', {})];
    const Picture = await uploadId(shop, PICTURE, 'later');
    const read = () => shop.get(`docs/shop.Item/${item}/blobs/Picture`);
    await expectRefusal(shop.patch(`docs/shop.Item/${item}`, { Invoice: Picture }), 403, /another field/);
    await ok(shop.patch(`docs/shop.Item/${item}`, { Picture }));
    await ok(shop.patch(`docs/shop.Item/${item}`, { Picture, Name: 'sent whole' }));
    await ok(shop.patch(`docs/shop.Item/${item}`, { Name: 'renamed' }));
    expect((await read()).text).toBe('later');
    await ok(shop.patch(`docs/shop.Item/${item}`, { Picture: null }));
    await expectRefusal(read(), 400, /holds no BLOB/);
    await expectRefusal(shop.patch(`docs/shop.Item/${other}`, { Picture }), 403, /already attached/);
  });

  test('a field takes only the ID of a BLOB', async () => {
    await expectNoItem({ Picture: await shop.create('shop.Item', {}) }, 400, /sys.BLOB/);
    await expectNoItem({ Picture: 999_999 }, 400, /no such record/);
  });

  test("a singleton's BLOB is read with the ID 0", async () => {
    await shop.create('shop.Brand', { Picture: await uploadId(shop, 'docs/shop.Brand/blobs/Picture', 'logo') });
    expect((await shop.get('docs/shop.Brand/0/blobs/Picture')).text).toBe('logo');
  });

  test('an ODoc takes any BLOB, but none from a field that the caller may not read', async () => {
    const file = (client, Proof) => client.post('commands/shop.File', { args: { 'sys.ID': 1, Proof } });
    const Invoice = await uploadId(shop, 'docs/shop.Item/blobs/Invoice', 'secret');
    await shop.create('shop.Item', { Invoice });
    await expectRefusal(file(viewer, Invoice), 403, /Invoice/);
    const { newIDs } = await ok(file(shop, Invoice));
    expect((await shop.get(`docs/shop.Claim/${newIDs[1]}/blobs/Proof`)).text).toBe('secret');
    await ok(file(viewer, await uploadId(shop)));
  });
});

test('a route that names no blob field says so', async () => {
  const empty = await app.newWorkspace();
  const id = await empty.create('shop.Item', {});
  await expectRefusal(upload(empty, 'docs/shop.Item/blobs/Nope', 'x'), 400, /Nope/);
  await expectRefusal(upload(empty, 'docs/shop.Item/blobs/Name', 'x'), 400, /not a blob field/);
  await expectRefusal(upload(empty, 'docs/shop.Nope/blobs/Picture', 'x'), 404, /shop.Nope/);
  await expectRefusal(upload(empty, `${PICTURE}?name=a`, 'x'), 400, /name/);
  await expectRefusal(upload(empty, 'tblobs', 'x', { TTL: '2d' }), 400, /1d/);
  await expectRefusal(empty.get(`docs/shop.Item/${id}/blobs/Nope`), 400, /Nope/);
  await expectRefusal(empty.get(`docs/shop.Item/${id}/blobs/Name`), 400, /not a blob field/);
  for (const absent of [0, id + 1, 2n ** 63n - 1n]) {
    await expectRefusal(empty.get(`docs/shop.Item/${absent}/blobs/Picture`), 404, /shop.Item/);
  }
  for (const suuid of ['a'.repeat(43), '%00', 'b'.repeat(500)]) {
    await expectRefusal(empty.get(`tblobs/${suuid}`), 404, /no BLOB/);
  }
  expect(await storedOf(app.store, empty.wsid)).toEqual(NOTHING);
});

describe('grants', () => {
  test.each([PICTURE, 'tblobs'])('uploading to %s needs sys.BLOBUploader and nothing else', async (path) => {
    const own = await app.newWorkspace();
    expect((await upload(own.as(), path, 'x')).status).toBe(401);
    expect((await upload(await app.member(own, 'shop.Viewer'), path, 'x')).status).toBe(403);
    expect(await storedOf(app.store, own.wsid)).toEqual(NOTHING);
    expect((await upload(await app.member(own, 'shop.Photographer'), path, 'x')).status).toBe(201);
  });

  test('reading needs SELECT on the field', async () => {
    const id = await shop.create('shop.Item', {
      Picture: await uploadId(shop, PICTURE, 'public'),
      Invoice: await uploadId(shop, 'docs/shop.Item/blobs/Invoice'),
    });
    expect((await viewer.get(`docs/shop.Item/${id}/blobs/Picture`)).text).toBe('public');
    await expectRefusal(viewer.get(`docs/shop.Item/${id}/blobs/Invoice`), 403, /Invoice/);
    const photographer = await app.member(shop, 'shop.Photographer');
    await expectRefusal(photographer.get(`docs/shop.Item/${id}/blobs/Picture`), 403, /SELECT/);
  });

  test('a temporary BLOB is for the owner, and its route leads to no other BLOB', async () => {
    const path = await addTemporary(shop, 'draft', { TTL: '1d' });
    expect(path).toMatch(/^tblobs\/[\w-]{43}$/);
    expect((await shop.get(path)).text).toBe('draft');
    await expectRefusal(viewer.get(path), 403, /DownloadBLOBAuthnz/);
    expect((await shop.get(`tblobs/${await uploadId(shop)}`)).status).toBe(404);
  });

  test('the functions that stand for these rights cannot be called', async () => {
    await expectRefusal(shop.post('commands/sys.UploadBLOBHelper', {}), 403, /cannot be called/);
    await expectRefusal(shop.post('commands/sys.RegisterTempBLOB1d', {}), 403, /cannot be called/);
    await expectRefusal(shop.get('queries/sys.DownloadBLOBAuthnz'), 403, /cannot be called/);
  });

  test('workspaces share no BLOB, even under equal IDs', async () => {
    const [one, two] = [await app.newWorkspace(), await app.newWorkspace()];
    const path = await addPicture(one, 'one');
    expect((await two.get(path)).status).toBe(404);
    expect(await addPicture(two, 'two')).toBe(path);
    expect([(await one.get(path)).text, (await two.get(path)).text]).toEqual(['one', 'two']);
    expect((await one.as(two.token).get(path)).status).toBe(403);
    expect((await two.get(await addTemporary(one, 'x'))).status).toBe(404);
    await expectRefusal(two.post('docs/shop.Item', { Picture: await uploadId(one) }), 400, /must refer to sys.BLOB/);
  });

  test('a deactivated workspace neither takes nor gives BLOBs', async () => {
    const own = await app.newWorkspace();
    const paths = [await addPicture(own, 'x'), await addTemporary(own, 'x')];
    await own.command('sys.InitiateDeactivateWorkspace');
    for (const path of paths) expect((await own.get(path)).status).toBe(410);
    for (const path of [PICTURE, 'tblobs']) expect((await upload(own, path, 'x')).status).toBe(410);
  });
});

test('a LIMIT on the commands that stand for uploading bounds the uploads', async () => {
  const limited = await startApp(
    writeGallery(`RATE Once 1 PER HOUR PER WORKSPACE;
      LIMIT Kept ON COMMAND sys.UploadBLOBHelper WITH RATE Once;
      LIMIT Passing ON COMMAND sys.RegisterTempBLOB1d WITH RATE Once;`),
  );
  onTestFinished(() => limited.close());
  const own = await limited.newWorkspace();
  for (const path of [PICTURE, 'tblobs']) {
    expect([(await upload(own, path, 'x')).status, (await upload(own, path, 'x')).status]).toEqual([201, 429]);
  }
  expect(await storedOf(limited.store, own.wsid)).toMatchObject({ blobs: 2, chunks: 2 });
});

describe('the cookie', () => {
  test.each(['Bearer ', 'Bearer%20', 'Bearer+'])('starting with "%s" opens all BLOB routes', async (start) => {
    const headers = { Cookie: `theme=dark; Authorization=${start}${shop.token}; odd=%` };
    for (const add of [addTemporary, (_, body) => addPicture(shop, body)]) {
      expect((await shop.as().send('GET', await add(shop.as(), 'crumb', headers), { headers })).text).toBe('crumb');
    }
    expect((await upload(shop.as(), PICTURE, 'x', headers)).status).toBe(201);
  });

  test('yields to a header, and is checked like one', async () => {
    const path = await addTemporary(shop, 'x');
    const withCookie = (client, token) =>
      client.send('GET', path, { headers: { Cookie: `Authorization=Bearer ${token}` } });
    expect((await withCookie(viewer, shop.token)).status).toBe(403);
    expect((await withCookie(shop, 'stale')).status).toBe(200);
    expect((await withCookie(shop.as(), 'stale')).status).toBe(401);
  });

  test('counts on no other route', async () => {
    const headers = { Cookie: `Authorization=Bearer%20${shop.token}` };
    const before = await shop.list('shop.Item');
    const subscriptions = [{ entity: 'sys.CollectionView', wsid: shop.wsid }];
    const answers = await Promise.all([
      shop.as().send('GET', 'cdocs/shop.Item', { headers }),
      shop.as().send('POST', 'docs/shop.Item', { headers, body: {} }),
      app.api().send('POST', 'auth/refresh', { headers }),
      app.api().send('POST', 'notifications', { headers, body: { subscriptions } }),
    ]);
    expect(answers.map(({ status }) => status)).toEqual([401, 401, 401, 401]);
    expect(await shop.list('shop.Item')).toEqual(before);
  });
});

test('a misspelt field gets no hint that names a hidden one', async () => {
  const path = `docs/shop.Item/${await shop.create('shop.Item', {})}/blobs/invoice`;
  expect((await shop.get(path)).text).toContain('Invoice');
  expect((await viewer.get(path)).text).not.toContain('Invoice');
});
