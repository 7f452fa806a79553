import { afterAll, expect, test } from 'vitest';
import { writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';
import { operationsOf, servedDocument } from './documents.js';

const workspace = `
  ROLE Clerk;
  TABLE Box INHERITS sys.CDoc (Size int32, Scan blob, Parts TABLE Part (Size int32));
  TABLE Shelf INHERITS sys.CDoc (Size int32, Photo blob);
  EXTENSION ENGINE BUILTIN (COMMAND Count; COMMAND Dust);
  RATE Once 1 PER MINUTE PER WORKSPACE PER SUBJECT;
  LIMIT Counting ON COMMAND Count WITH RATE Once;
  LIMIT NewParts INSERT ON TABLE Part WITH RATE Once;
  LIMIT Looking SELECT, DEACTIVATE ON TABLE Shelf WITH RATE Once;
  LIMIT Reviving ACTIVATE ON TABLE Box WITH RATE Once;
  LIMIT Parking ON COMMAND sys.RegisterTempBLOB1d WITH RATE Once;
  GRANT SELECT, INSERT, UPDATE, DEACTIVATE ON ALL TABLES TO Clerk;
  GRANT EXECUTE ON ALL COMMANDS TO Clerk;
  GRANT EXECUTE ON COMMAND sys.CUD TO Clerk;
  GRANT sys.BLOBUploader TO Clerk;`;
const app = await startApp(
  writeApp({ workspace, extensions: 'export default { commands: { Count() {}, Dust() {} } };' }),
);
afterAll(() => app.close());

test('the 429 of an operation names a rate exactly if a LIMIT can refuse it', async () => {
  const store = await app.newWorkspace();
  const system = store.as(app.systemToken());
  const clerk = await app.member(store, 'shop.Clerk');
  const upload = async (place) => (await system.post(`docs/${place}`, 'bytes')).body.BlobID;
  const box = await system.create('shop.Box', { Scan: await upload('shop.Box/blobs/Scan') });
  const address = { 'sys.ParentID': box, 'sys.Container': 'Parts' };
  const ids = {
    'shop.Box': box,
    'shop.Part': await system.create('shop.Part', address),
    'shop.Shelf': await system.create('shop.Shelf', { Photo: await upload('shop.Shelf/blobs/Photo') }),
  };
  const bodies = {
    createPart: address,
    updateShelf: { 'sys.IsActive': false },
    cud: { cuds: [{ fields: { 'sys.ID': 1, 'sys.QName': 'shop.Part', ...address } }] },
  };
  const operations = operationsOf(await servedDocument(app, 'shop.Store', 'shop.Clerk')).filter(
    ({ route }) => route && (!/\/sys\.|Descriptor/.test(route) || route.endsWith('CUD')),
  );

  const refused = [];
  for (const { operationId, method, route, requestBody, 'x-veranda': about } of operations) {
    const body = bodies[operationId] ?? (requestBody && (requestBody.content['application/json']?.example ?? 'bytes'));
    const send = async () => (await clerk.send(method, route.replace('{id}', ids[about.resource]), { body })).status;
    app.clock.advance(60_000);
    expect(await send(), operationId).toBeLessThan(300);
    if ((await send()) === 429) refused.push(operationId);
  }
  const listed = operations.filter(({ responses }) => responses[429].description?.includes('Calls are limited'));
  expect(listed.map(({ operationId }) => operationId)).toEqual(refused);
  expect(refused).toEqual(expect.arrayContaining(['count', 'createBox', 'downloadShelfPhoto', 'createTemporaryBlob']));
  expect(listed[0].responses[429].description).toContain('1 in 60 s for each caller in each workspace');
});
