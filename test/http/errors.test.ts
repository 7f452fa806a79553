import { afterAll, beforeAll, expect, test } from 'vitest';
import { ApiError } from '../../src/publish/client/runtime/error.js';
import { operationsOf, servedDocument } from '../publish/documents.js';
import { request } from '../support/client.js';
import { writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';

const workspace = `
  TABLE Item INHERITS sys.CDoc (Name varchar);
  TYPE Row (N int32);
  EXTENSION ENGINE WASM (COMMAND Refuse(); QUERY Falter() RETURNS Row);
  GRANT ALL ON ALL TABLES TO sys.WorkspaceOwner;
  GRANT EXECUTE ON COMMAND Refuse TO sys.WorkspaceOwner;
  GRANT EXECUTE ON QUERY Falter TO sys.WorkspaceOwner;`;
const extensions = `
  import { VerandaError } from 'veranda';
  const refusal = () => new VerandaError(409, 'Taken', { code: 'name_taken', field: 'Name' });
  export default {
    commands: { Refuse() { throw refusal(); } },
    queries: { *Falter() { for (let N = 0; N < 600; N++) yield { N }; throw refusal(); } },
  };`;

let app;
let store;
beforeAll(async () => {
  app = await startApp(writeApp({ workspace, extensions }));
  store = await app.newWorkspace();
});
afterAll(() => app.close());

const v1 = (path, body) =>
  request('POST', `${app.url}/api/${app.name}/${store.wsid}/${path}`, { token: store.token, body });

test("an error's code and field reach both APIs, also beside the rows of a list", async () => {
  const told = { status: 409, message: 'Taken', code: 'name_taken', field: 'Name' };
  expect((await store.post('commands/shop.Refuse', {})).body).toEqual(told);
  expect((await store.get('queries/shop.Falter')).body).toEqual({ results: expect.any(Array), error: told });

  const toldByV1 = { HTTPStatus: 409, QName: 'sys.Error', Message: 'Taken', Code: 'name_taken', Field: 'Name' };
  expect((await v1('c.shop.Refuse', {})).body).toEqual({ 'sys.Error': toldByV1 });
  const { body } = await v1('q.shop.Falter', { elements: [{ fields: ['N'] }] });
  expect(body).toEqual({ sections: expect.any(Array), 'sys.Error': toldByV1 });
});

test.each([
  ['GET', 'cdocs/shop.Item', { query: { nope: 1 } }, 'unknown_parameter', 'nope'],
  ['GET', 'cdocs/shop.Item', { query: { limit: -1 } }, 'invalid_parameter', 'limit'],
  ['GET', 'docs/shop.Item/one', {}, 'invalid_parameter', 'id'],
  ['PATCH', 'docs/shop.Item/1', { body: {}, headers: { 'If-Match': '7' } }, 'invalid_parameter', 'if-match'],
  ['POST', 'batch', { body: {} }, 'required', 'changes'],
  ['POST', 'batch', { body: { changes: [{ op: 'drop', table: 'shop.Item' }] } }, 'invalid_value', 'changes[0].op'],
  ['POST', 'batch', { body: { changes: [{ op: 'create', table: 'a', 'x/y': 1 }] } }, 'unknown_field', 'changes[0].x/y'],
  ['POST', 'batch', { body: [] }, 'invalid_value', undefined],
  ['GET', 'nothing', {}, 'unknown_route', undefined],
])('%s %s with %j is refused as %s of %s', async (method, path, options, code, field) => {
  const { body } = await store.send(method, path, options);
  expect([body.code, body.field]).toEqual([code, field]);
});

test('a plain-text error of API v1 has its code and field in headers', async () => {
  const url = `${app.url}/blob/${app.name}/${store.wsid}`;
  const { headers } = await request('POST', url, { token: store.token, query: { 名: 1 }, body: 'x' });
  expect([headers.get('x-error-code'), headers.get('x-error-field')]).toEqual(['unknown_parameter', '%E5%90%8D']);
});

test("the typed client's error has the code and the field", async () => {
  const response = await fetch(`${store.url}/commands/shop.Refuse`, {
    method: 'POST',
    headers: { Authorization: `Bearer ${store.token}` },
  });
  expect(new ApiError(response, await response.json())).toMatchObject({ code: 'name_taken', field: 'Name' });
});

test("a role's document describes them, and a 429 for each operation", async () => {
  const document = await servedDocument(app, 'shop.Store', 'sys.WorkspaceOwner');
  expect(Object.keys(document.components.schemas.Error.properties)).toEqual(expect.arrayContaining(['code', 'field']));
  expect(operationsOf(document).filter(({ responses }) => !responses[429])).toEqual([]);
});
