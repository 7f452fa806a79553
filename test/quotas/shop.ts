import { expect } from 'vitest';
import { writeApp, writeFiles } from '../support/folders.js';

const workspace = `
  ROLE Clerk;
  TABLE Item INHERITS sys.CDoc (Name varchar, Picture blob, Parts TABLE Part (Qty int32));
  TABLE Brand INHERITS sys.CSingleton (Name varchar);
  TABLE Order INHERITS sys.ODoc (Lines TABLE Line (Qty int32));
  TYPE StockParams (Count int32);
  EXTENSION ENGINE BUILTIN (COMMAND Place(Order); COMMAND Stock(StockParams));
  GRANT SELECT, INSERT, UPDATE, DEACTIVATE ON ALL TABLES TO sys.WorkspaceOwner;
  GRANT EXECUTE ON ALL COMMANDS TO sys.WorkspaceOwner;`;

const extensions = `export default { commands: {
  Place() {},
  Stock({ args, records }) { for (let n = 0; n < args.Count; n++) records.create('shop.Item', {}); },
} };`;

export const writeShop = (quotas, folder = undefined, more = 'TABLE Memo INHERITS sys.CDoc (Text varchar);') =>
  writeFiles(
    { 'app.json': JSON.stringify({ name: 'acme/store', quotas }) },
    writeApp({ workspace: workspace + more, extensions }, folder),
  );

export async function expectQuotaExceeded(pending, message = /quota/) {
  expect(await pending).toMatchObject({
    status: 403,
    body: { code: 'quota_exceeded', message: expect.stringMatching(message) },
  });
}

export const statusesOf = async (pending) => (await Promise.all(pending)).map(({ status }) => status).sort();
