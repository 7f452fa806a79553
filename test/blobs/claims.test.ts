import { afterAll, beforeAll, expect, test } from 'vitest';
import { ok, request } from '../support/client.js';
import { writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';
import { uploadId } from './gallery.js';

const workspace = `
  ROLE Customer;
  TABLE Ticket INHERITS sys.CDoc (File blob, Invoice blob, Text varchar);
  TYPE OpenParams (File int64, Field varchar DEFAULT 'File');
  EXTENSION ENGINE BUILTIN (COMMAND Open(OpenParams));
  GRANT EXECUTE ON COMMAND Open TO Customer;
  GRANT SELECT(File) ON TABLE Ticket TO Customer;
  GRANT sys.BLOBUploader TO Customer;`;
const extensions = `export default { commands: {
  async Open({ args, blobs, records }) {
    records.create('shop.Ticket', { File: await blobs.claim('shop.Ticket', args.Field, args.File) });
  },
} };`;
const FILE = 'docs/shop.Ticket/blobs/File';

let app, shop, ada, bob;

beforeAll(async () => {
  app = await startApp(writeApp({ workspace, extensions }));
  shop = await app.newWorkspace();
  [ada, bob] = await Promise.all([app.member(shop, 'shop.Customer'), app.member(shop, 'shop.Customer')]);
});
afterAll(() => app.close());

const open = (client, File, Field = undefined) => client.post('commands/shop.Open', { args: { File, Field } });

test("a command attaches its caller's own upload once, and nobody else's at any time", async () => {
  const id = await uploadId(ada, FILE, 'private');
  const notYours = { status: 403, body: { field: 'File', message: expect.stringContaining('uploaded no such') } };
  expect(await open(bob, id)).toMatchObject(notYours);
  const { newIDs } = await ok(open(ada, id));
  expect((await ada.get(`docs/shop.Ticket/${newIDs[1]}/blobs/File`)).text).toBe('private');
  for (const other of [id, id + 1000, newIDs[1], -1, 2n ** 62n]) expect(await open(bob, other)).toMatchObject(notYours);
  expect((await open(ada, id)).body).toMatchObject({ status: 403, message: expect.stringContaining('already') });
});

test('an upload for another field is refused, and one through API v1 fits any', async () => {
  const invoice = await uploadId(ada, 'docs/shop.Ticket/blobs/Invoice');
  expect((await open(ada, invoice)).body).toMatchObject({
    status: 403,
    message: expect.stringContaining('another field'),
  });
  const options = { token: ada.token, body: 'x', query: { name: 'a.txt', mimeType: 'text/plain' } };
  const unbound = Number((await request('POST', `${app.url}/blob/acme/store/${shop.wsid}`, options)).text);
  expect((await open(bob, unbound)).status).toBe(403);
  await ok(open(ada, unbound));
});

test('a batch names the change whose BLOB it cannot take', async () => {
  const Invoice = await uploadId(ada, FILE);
  const changes = [{}, { Invoice }].map((fields) => ({ op: 'create', table: 'shop.Ticket', fields }));
  const { body } = await shop.as(app.systemToken()).post('batch', { changes });
  expect(body).toMatchObject({ status: 403, field: 'changes[1].fields.Invoice' });
});

test('no ID is no file, and the operator may attach the upload of anyone', async () => {
  for (const none of [undefined, 0]) await ok(open(ada, none));
  await ok(open(shop.as(app.systemToken()), await uploadId(ada, FILE)));
});

test('naming a field that holds no BLOB is a fault of the code', async () => {
  expect((await open(ada, 1, 'Text')).body).toMatchObject({
    status: 500,
    message: expect.stringContaining('not a blob field'),
  });
});
