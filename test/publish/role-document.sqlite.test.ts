import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { spec } from '../../generated/v2/spec.gen.js';
import { ok } from '../support/client.js';
import { writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';
import { writeBistro } from './bistro.js';
import { expectLintClean, jsonSchemaOf, operationsOf, servedDocument } from './documents.js';
import { rolesToCheck } from './role-contract.js';

let app;

beforeAll(async () => {
  app = await startApp(writeBistro());
});
afterAll(() => app.close());

const documentOf = (role) => servedDocument(app, 'shop.Store', role);
const schemasOf = async (role) => (await documentOf(role)).components.schemas;
const operationOf = async (role, id) => operationsOf(await documentOf(role)).find((found) => found.operationId === id);
const idsOf = (document) => operationsOf(document).map(({ operationId }) => operationId);
const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
const ordinary = ({ properties }) => Object.keys(properties).filter((name) => !name.startsWith('sys.'));

test('a document names its app, role and owner, and groups operations by feature', async () => {
  const document = await documentOf('shop.Waiter');
  expect(document).toMatchObject({ openapi: '3.0.0', servers: [{ url: '/api/v2' }] });
  expect(document.info).toEqual({
    title: 'store: Waiter OpenAPI 3.0',
    version: '1.0.0',
    description: 'Takes orders and keeps the tables.',
    contact: { name: 'acme' },
  });
  expect(document.tags.map(({ name }) => name)).toEqual([
    ...['Authentication', 'Users', 'Devices', 'Menu', 'Sales', 'shop'],
    ...['Documents', 'BLOBs', 'Notifications', 'Diagnostics', 'Members', 'Schemas'],
  ]);
  expect(document.paths['/apps/acme/store/workspaces/{wsid}/docs/shop.Article/{id}'].get).toMatchObject({
    operationId: 'getArticle',
    tags: ['Menu'],
    description: 'Something that can be ordered.',
    security: [{ BearerAuth: [] }],
    'x-veranda': { operation: 'readDocument', resource: 'shop.Article' },
  });
  expect(Object.keys(document.components.schemas)).toEqual(
    expect.arrayContaining(['Error', 'PrincipalToken', 'CreateDeviceResult', 'BlobCreateResult', 'sys.ANY']),
  );
});

test('a role has what it inherits and what anonymous callers have, less what is revoked', async () => {
  const waiter = idsOf(await documentOf('shop.Waiter'));
  const trainee = idsOf(await documentOf('shop.Trainee'));
  expect(waiter).toEqual(expect.arrayContaining(['listCategories', 'placeOrder', 'readSales', 'getOrder', 'hours']));
  expect(waiter.filter((id) => !trainee.includes(id))).toEqual([
    'downloadOrderSignature',
    'salesOfYear',
    'deactivateSeat',
    'createTemporaryBlob',
  ]);
});

test('a document says nothing of the tables and fields that the role cannot use', async () => {
  const text = JSON.stringify(await documentOf('shop.Guest'));
  expect(text.match(/Cost|Stock|Supplier|Seat|VariantNote/g)).toBeNull();
});

test('whoever asks is shown the same document, with the routes for users and devices', async () => {
  const tagged = (document) =>
    operationsOf(document)
      .filter(({ tags }) => ['Users', 'Devices'].includes(tags[0]))
      .map(({ tags, path }) => `${tags} ${path.replace('/apps/acme/store/', '')}`);
  expect(await ok(app.api().get('schemas/shop.Store/roles/shop.Waiter'))).toEqual(await documentOf('shop.Waiter'));
  expect(tagged(await documentOf('shop.Waiter'))).toEqual([
    ...['Users users/verifications', 'Users users/verifications/confirm', 'Users users'],
    ...['Users users/change-password', 'Users users/reset-password', 'Devices devices'],
  ]);
});

test("an app's operation keeps its ID where a route for schemas has the same", async () => {
  const workspace = 'ROLE Reader; TABLE RoleSchema INHERITS sys.CDoc (); GRANT SELECT ON TABLE RoleSchema TO Reader;';
  const other = await startApp(writeApp({ workspace }));
  const operations = operationsOf(await servedDocument(other, 'shop.Store', 'shop.Reader').finally(other.close));
  const sourceOf = (id) =>
    operations.filter(({ operationId }) => operationId === id).map((found) => found['x-veranda'].operation);
  expect([sourceOf('listRoleSchemas'), sourceOf('listRoleSchemasPage')]).toEqual([
    ['listDocuments'],
    ['listRoleSchemas'],
  ]);
});

test('a query that ignores tokens offers to include only what anonymous callers may read', async () => {
  const workspace = `ROLE Clerk; TABLE Maker INHERITS sys.CDoc (Name varchar); TYPE Offer (Maker ref(Maker));
    EXTENSION ENGINE WASM (QUERY Open() RETURNS Offer; QUERY Closed() RETURNS Offer);
    GRANT EXECUTE ON QUERY Open TO sys.Anonymous; GRANT EXECUTE ON QUERY Closed TO Clerk; GRANT SELECT ON TABLE Maker TO Clerk;`;
  const other = await startApp(writeApp({ workspace }), { allowUnimplemented: true });
  const operations = operationsOf(await servedDocument(other, 'shop.Store', 'shop.Clerk').finally(other.close));
  const noteOf = (id) =>
    operations.find(({ operationId }) => operationId === id).parameters.find(({ name }) => name === 'include')
      .description;
  expect(noteOf('closed')).toContain('can start with `Maker`');
  expect(noteOf('open')).not.toContain('Maker');
  expect(noteOf('open')).toContain('ignores any token');
});

test("a blob field's download goes with its table, and takes a cookie", async () => {
  expect(await operationOf('shop.Guest', 'downloadArticlePicture')).toMatchObject({
    route: 'docs/shop.Article/{id}/blobs/Picture',
    tags: ['Menu'],
    description: 'How it looks on the plate.',
    security: [{ BearerAuth: [] }, { CookieAuth: [] }],
    'x-veranda': { operation: 'readBlob', resource: 'shop.Article', field: 'Picture' },
  });
  const upload = await operationOf('shop.Waiter', 'uploadArticlePicture');
  expect(upload.security).toEqual([{ BearerAuth: [] }]);
  expect(jsonSchemaOf(upload.responses[201])).toEqual(ref('BlobCreateResult'));
});

test('channels are offered to those who are signed in, for the views that they may read', async () => {
  const entitiesOf = async (role) =>
    (await operationOf(role, 'subscribe'))?.parameters.find(({ name }) => name === 'entity').schema.enum;
  expect(await entitiesOf('shop.Manager')).toEqual([
    'shop.Sales',
    'shop.Turns',
    'sys.CollectionView',
    'sys.Heartbeat30',
  ]);
  expect(await entitiesOf('shop.Waiter')).toEqual(['shop.Sales', 'sys.Heartbeat30']);
  expect(await entitiesOf('shop.Guest')).toEqual(['sys.Heartbeat30']);
  expect(await entitiesOf('sys.Anonymous')).toBeUndefined();
});

describe('components', () => {
  test('hold only the granted fields', async () => {
    const schemas = await schemasOf('shop.Trainee');
    expect(ordinary(schemas['shop.Article_Select'])).toEqual([
      'Name',
      'Price',
      'Picture',
      'Category',
      'Source',
      'Variants',
    ]);
    expect(ordinary(schemas['shop.Article_Update'])).toEqual(['Stock']);
    expect(schemas['shop.Article']).toBeUndefined();
    expect(schemas['shop.Article_Select'].properties.Source.oneOf.slice(1)).toEqual([ref('shop.Category')]);
  });

  test('go by the bare name, for reading and creating alike where one schema fits both', async () => {
    const bodyOf = async (id) => jsonSchemaOf((await operationOf('shop.Manager', id)).requestBody);
    expect(await bodyOf('createSettings')).toEqual(ref('shop.Settings'));
    expect(await bodyOf('createArticle')).toEqual(ref('shop.Article_Insert'));
    expect(await bodyOf('updateSettings')).toEqual(ref('shop.Settings_Update'));
    expect((await bodyOf('placeOrder')).properties).toEqual({ args: ref('shop.Order') });
    expect((await bodyOf('mirror')).properties).toEqual({ args: ref('shop.Both') });
  });

  test('tell input from output', async () => {
    const schemas = await schemasOf('shop.Manager');
    expect(schemas['shop.Article'].required).toEqual(expect.arrayContaining(['sys.ID', 'Name', 'Price', 'Stock']));
    expect(schemas['shop.Article_Insert']).toMatchObject({
      required: ['Name', 'Price'],
      properties: { Stock: { default: 5 }, Code: { maxLength: 8, pattern: '^[A-Z]+$' }, Photo: { format: 'byte' } },
    });
    const { required, properties } = schemas['shop.Article_Update'];
    expect([required, properties.Name.nullable, properties.Cost.nullable]).toEqual([undefined, undefined, true]);
    expect(schemas['shop.Supplier'].properties.Email.maxLength).toBe(255);
    expect(schemas['shop.Supplier_Insert'].properties.Email.maxLength).toBeUndefined();
    expect(schemas['shop.OrderLine'].required).toEqual(['sys.ID', 'Article', 'Qty']);
  });
});

test('the examples work as they are, unless they need the ID of a record', async () => {
  const store = await app.newWorkspace();
  const manager = await app.member(store, 'shop.Manager');
  const operations = operationsOf(await documentOf('shop.Manager')).filter(
    ({ route, tags, operationId }) =>
      route && !route.includes('{') && !tags.includes('Workspaces') && operationId !== 'initiateLeaveWorkspace',
  );
  const refused = {};
  for (const { operationId, method, route, parameters, requestBody } of operations) {
    const query = Object.fromEntries(parameters.map(({ name, example }) => [name, example]));
    const body = Object.values(requestBody?.content ?? {})[0]?.example;
    const response = await manager.send(method, route, { query, body });
    if (response.status >= 300) refused[operationId] = response.status;
  }
  expect(refused).toEqual({
    ...{ restock: 400, createSeat: 400, createVariant: 400, createVariantNote: 400 },
    ...{ cancelSentInvite: 400, initiateCancelAcceptedInvite: 400 },
    ...{ initiateJoinWorkspace: 400, initiateUpdateInviteRoles: 400, getCDoc: 404 },
  });
});

test('a batch offers the changes that the role may make, and none to a role that only reads', async () => {
  const kindsOf = async (role) =>
    jsonSchemaOf((await operationOf(role, 'writeBatch')).requestBody).properties.changes.items.oneOf;
  const own = (await kindsOf('shop.Trainee')).map(({ properties: { op, table } }) => `${op.enum} ${table.enum}`);
  expect(own).toEqual(['create shop.Seat', 'update shop.Article', 'update shop.Seat']);
  expect(await operationOf('shop.Guest', 'writeBatch')).toBeUndefined();
  const { fields } = (await kindsOf('shop.Manager')).find(({ title }) => title === 'create shop.Settings').properties;
  expect(fields.properties['sys.ID']).toMatchObject({ minimum: 1, maximum: 65535 });
  expect(fields.properties['sys.ID'].readOnly).toBeUndefined();
});

test('versions, retries and paging are declared where they apply', async () => {
  const document = await documentOf('shop.Manager');
  const traitsOf = ({ parameters = [], responses }) => {
    const [success] = Object.values(responses);
    const names = [parameters.map(({ name }) => name), Object.keys({ ...responses, ...success.headers })];
    const all = [...names.flat(), ...Object.keys(jsonSchemaOf(success)?.properties ?? {})];
    return all.filter((name) => /^(If-|Idem|ETag|304|412|count$|cursor|nextCursor)/.test(name)).join(' ');
  };
  const paged = 'count cursor count nextCursor';
  expect(Object.fromEntries(operationsOf(document).map((found) => [found.operationId, traitsOf(found)]))).toMatchObject(
    {
      getArticle: 'If-None-Match 304 ETag',
      createArticle: 'Idempotency-Key ETag',
      updateArticle: 'If-Match Idempotency-Key 412 ETag',
      deactivateArticle: 'If-Match Idempotency-Key 412 ETag',
      writeBatch: 'Idempotency-Key 412',
      placeOrder: 'Idempotency-Key',
      ...{ listArticles: paged, readSales: paged, salesOfYear: paged, login: '' },
    },
  );
  expect(Object.keys(document.components.headers)).toEqual(['ETag', 'PreferenceApplied']);
});

test('a command that takes raw text is described so', async () => {
  const { requestBody } = await operationOf('shop.Manager', 'import');
  expect(requestBody.content['text/plain'].schema).toEqual({ type: 'string', maxLength: 65535 });
  const manager = await app.member(await app.newWorkspace(), 'shop.Manager');
  const headers = { 'Content-Type': 'text/plain' };
  expect((await ok(manager.send('POST', 'commands/shop.Import', { body: '{no', headers }))).result).toEqual({
    length: 3,
  });
});

test("what is added to the API's spec shows up in the documents", async () => {
  const { parameters } = spec.paths['/apps/{owner}/{app}/workspaces/{wsid}/cdocs/{table}'].get;
  const { properties } = spec.components.schemas.List;
  const header = { name: 'X-Added', in: 'header', description: 'Added.', schema: { type: 'string' } };
  parameters.push(header);
  properties.added = { type: 'integer' };
  try {
    // A server builds each document once.
    await app.restart();
    const list = await operationOf('shop.Guest', 'listArticles');
    expect(list.parameters).toContainEqual(header);
    expect(jsonSchemaOf(list.responses[200]).properties.added).toEqual({ type: 'integer' });
  } finally {
    parameters.pop();
    delete properties.added;
    await app.restart();
  }
});

test('names that clash are told apart, and the same for every role', async () => {
  const workspace = `
    ROLE Few;
    TABLE Box INHERITS sys.CDoc (Size int32);
    TABLE Boxes INHERITS sys.CDoc (Size int32);
    TABLE Box_Update INHERITS sys.CDoc (Other int32);
    TABLE Invite INHERITS sys.CDoc (Size int32);
    TABLE price_entry INHERITS sys.CDoc (Size int32);
    EXTENSION ENGINE BUILTIN (COMMAND CreateBox; COMMAND Login; COMMAND URLCheck);
    GRANT EXECUTE ON COMMAND CreateBox TO Few;`;
  const clashing = await startApp(writeApp({ workspace }), { allowUnimplemented: true });
  try {
    const document = await servedDocument(clashing, 'shop.Store', 'sys.System');
    const ids = idsOf(document);
    expect(new Set(ids).size).toBe(ids.length);
    expect(ids).toEqual(
      expect.arrayContaining([
        'login',
        'shopLogin',
        'createShopBox',
        'shopCreateBox',
        'listShopBoxes',
        'listShopBoxes2',
      ]),
    );
    expect(ids).toEqual(
      expect.arrayContaining(['listInvites', 'listSysInvites', 'listPriceEntries', 'urlCheck', 'cud']),
    );
    expect(idsOf(await servedDocument(clashing, 'shop.Store', 'shop.Few'))).toContain('shopCreateBox');
    expect(ordinary(document.components.schemas['shop.Box_Update'])).toEqual(['Other']);
    expect(ordinary(document.components.schemas['shop.Box_Update_'])).toEqual(['Size']);
  } finally {
    await clashing.close();
  }
});

test("every role's document passes Redocly's lint", async () => {
  const documents = [...rolesToCheck(app.folder, 'shop.Store'), 'sys.System'].map((role) =>
    servedDocument(app, 'shop.Store', role),
  );
  documents.push(servedDocument(app, 'sys.UserProfileWS', 'sys.ProfileOwner'));
  documents.push(ok(app.api().get('schemas/shop.Store/roles/shop.Waiter')));
  expectLintClean(await Promise.all(documents));
});
