import { expect, onTestFinished, test } from 'vitest';
import { ok, request } from '../support/client.js';
import { writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';

const workspace = `
  ROLE Clerk;
  TABLE Deal INHERITS sys.CDoc (Invoice blob);
  TABLE Claim INHERITS sys.ODoc (Proof blob);
  EXTENSION ENGINE BUILTIN (COMMAND File(Claim));
  GRANT ALL ON TABLE Deal TO sys.WorkspaceOwner;
  GRANT sys.BLOBUploader TO Clerk;
  GRANT EXECUTE ON QUERY sys.DownloadBLOBAuthnz TO Clerk;
  GRANT EXECUTE ON COMMAND File TO Clerk;`;

test('a BLOB that waits for its field is already kept from those who may not read that field', async () => {
  const app = await startApp(writeApp({ workspace, extensions: 'export default { commands: { File() {} } };' }));
  onTestFinished(() => app.close());
  const store = await app.newWorkspace();
  const clerk = await app.member(store, 'shop.Clerk');
  const upload = async (client, field) => (await ok(client.post(`docs/${field}`, 'bytes'))).BlobID;
  const download = ({ token }, id) => request('GET', `${app.url}/blob/acme/store/${store.wsid}/${id}`, { token });
  const file = (Proof) => clerk.post('commands/shop.File', { args: { 'sys.ID': 1, Proof } });

  const invoice = await upload(store, 'shop.Deal/blobs/Invoice');
  expect((await download(store, invoice)).text).toBe('bytes');
  expect((await download(clerk, invoice)).status).toBe(403);
  expect((await file(invoice)).status).toBe(403);
  expect((await file(await upload(clerk, 'shop.Claim/blobs/Proof'))).status).toBe(200);
});
