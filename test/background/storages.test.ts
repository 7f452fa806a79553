import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { afterAll, expect, onTestFinished, test, vi } from 'vitest';
import { ok } from '../support/client.js';
import { writeFiles } from '../support/folders.js';
import { startApp } from '../support/server.js';
import { add, eventually, hookedApp, SUMMING } from './hooks.js';

const workspace = `
  ROLE Clerk;
  TABLE Photo INHERITS sys.CDoc (File blob);
  TYPE Place (Street varchar);
  TYPE Parcel (Weight int64, Seal bytes, To Place);
  EXTENSION ENGINE BUILTIN (
    COMMAND Ship(Parcel) RETURNS Parcel;
    QUERY Look() RETURNS void;
    SYNC PROJECTOR AtOnce AFTER EXECUTE ON Ship;
    PROJECTOR Later AFTER EXECUTE ON Ship;
  );
  ${SUMMING}
  GRANT SELECT ON TABLE Item TO Clerk;
  GRANT EXECUTE ON ALL COMMANDS TO sys.WorkspaceOwner;
  GRANT EXECUTE ON ALL QUERIES TO sys.WorkspaceOwner;`;
const { hooks, folder } = hookedApp(
  { workspace },
  { commands: ['Ship'], queries: ['Look'], projectors: ['Count', 'AtOnce', 'Later'] },
);
const app = await startApp(folder, { secrets: { 'stripe-key': 'from the option' } });
const ws = await app.newWorkspace();

const web = createServer(async (request, response) => {
  if (request.url === '/large') return response.end(Buffer.alloc(20 * 1024 * 1024 + 1));
  if (request.url === '/silent') return web.emit('silence');
  const { method, headers } = request;
  const echo = JSON.stringify({
    method,
    type: headers['content-type'],
    key: headers['x-key'],
    body: await text(request),
  });
  response.writeHead(request.url === '/missing' ? 404 : 200, { 'X-Shop': 'open' }).end(echo);
});
await once(web.listen(0, '127.0.0.1'), 'listening');
const WEB = `http://127.0.0.1:${web.address().port}`;
afterAll(async () => {
  await app.close();
  web.close().closeAllConnections();
});

/** Runs `work` as the code of a query. Gives what it returned, or the response if the query failed. */
async function inQuery(work, client = ws) {
  let outcome: unknown;
  hooks.Look = async (context) => {
    outcome = await work(context);
  };
  const { status, body } = await client.get('queries/shop.Look');
  return status === 200 ? outcome : { status, message: body.message };
}

const PARCEL = { Weight: 5n, Seal: Buffer.from('wax'), To: [{ Street: 'High Street' }] };

test('each kind of extension gets its own storages and no others', async () => {
  const seen = {};
  const all = ['secrets.get', 'events.get', 'events.read', 'views.read', 'views.put', 'http.request', 'mail.send'];
  const more = ['federation.command', 'records.create', 'tokens.issue'];
  for (const name of ['Ship', 'Look', 'AtOnce', 'Later']) {
    hooks[name] = (context) => {
      seen[name] = [...all, ...more]
        .filter((path) => path.split('.').reduce((at, key) => at?.[key], context))
        .join(' ');
    };
  }
  await ws.command('shop.Ship', {});
  await ws.query('shop.Look');
  await eventually(() => seen).toEqual({
    Ship: 'secrets.get events.get records.create tokens.issue',
    Look: 'secrets.get events.get events.read views.read http.request federation.command tokens.issue',
    AtOnce: 'secrets.get events.get views.put',
    Later: `${all.join(' ')} federation.command`,
  });
});

test('an async projector gets the same event as a sync one', async () => {
  const seen = {};
  for (const name of ['AtOnce', 'Later']) hooks[name] = ({ event }) => Object.assign(seen, { [name]: event });
  hooks.Ship = ({ records }) => void records.create('shop.Item', { Qty: 3 });
  await ws.command('shop.Ship', { ...PARCEL, Seal: 'd2F4' });
  expect(seen.AtOnce).toMatchObject({ args: PARCEL, changes: [{ isNew: true, record: { Qty: 3 } }] });
  await eventually(() => seen.Later).toEqual(seen.AtOnce);
});

test('events are read by offset and in ranges, from this workspace only', async () => {
  const own = await app.newWorkspace();
  await add(own, 1, 2, 3);
  const read = async ({ events }) => {
    const amounts = [];
    for await (const { changes } of events.read(3n)) amounts.push(changes[0].record.Qty);
    return [amounts, await events.get(2), await events.get(5)];
  };
  const second = { offset: 2, time: app.clock.now(), command: 'sys.CUD', changes: [{ record: { Qty: 1 } }] };
  expect(await inQuery(read, own)).toMatchObject([[2, 3], second, undefined]);
  expect(await inQuery(({ events }) => events.get(1.5))).toEqual({
    status: 500,
    message: expect.stringContaining('not an integer'),
  });
});

test('secrets come from the option or a folder, then from the environment', async () => {
  vi.stubEnv('VERANDA_SECRET_STRIPE_KEY', 'hidden');
  vi.stubEnv('VERANDA_SECRET_OTHER_KEY', 'from the environment');
  onTestFinished(() => void vi.unstubAllEnvs());
  const both = ({ secrets }) => ['stripe-key', 'other.key'].map((name) => secrets.get(name));
  expect(await inQuery(both)).toEqual(['from the option', 'from the environment']);
  expect(await inQuery(({ secrets }) => secrets.get('absent'))).toEqual({
    status: 500,
    message: 'shop.Look needs the secret absent, which the server was not given',
  });
  const secrets = writeFiles({ 'stripe-key': 'from a file\n', 'nested/other.key': 'ignored' });
  await expect(app.restart({ secrets: `${secrets}/absent` })).rejects.toThrow('--secrets cannot be read');
  await app.restart({ secrets });
  expect(await inQuery(both)).toEqual(['from a file', 'from the environment']);
});

test.for([
  [{}, { method: 'GET', body: '' }],
  [{ json: { n: 2n ** 62n } }, { method: 'POST', type: 'application/json', body: '{"n":4611686018427387904}' }],
  [
    { method: 'PATCH', json: [], headers: { 'Content-Type': 'application/json-patch+json', 'X-Key': 'k' } },
    { method: 'PATCH', type: 'application/json-patch+json', key: 'k', body: '[]' },
  ],
  [{ body: Buffer.from('raw') }, { method: 'POST', body: 'raw' }],
])('an HTTP request arrives as it was made (%#)', async ([request, arrived]) => {
  expect((await inQuery(({ http }) => http.request(WEB, request))).json()).toEqual(arrived);
});

test('any HTTP status is an answer; one that is too large or too late fails the call', async () => {
  const fetched = (path) => inQuery(({ http }) => http.request(WEB + path));
  expect(await fetched('/missing')).toMatchObject({ status: 404, ok: false, headers: { 'x-shop': 'open' } });
  expect(await fetched('/large')).toEqual({ status: 500, message: expect.stringContaining('more than 20971520') });
  const late = fetched('/silent');
  await once(web, 'silence');
  app.clock.advance(10_000);
  expect(await late).toEqual({ status: 503, message: expect.stringContaining('time limit') });
});

test('a projector runs commands in another workspace, and reads their results as it reads records', async () => {
  const other = await app.newWorkspace();
  const answers = [];
  hooks.Ship = ({ args }) => args;
  hooks.Later = async ({ workspace, federation }) => {
    if (workspace.id !== ws.wsid) return;
    const cuds = [{ fields: { 'sys.ID': 1, 'sys.QName': 'shop.Item', Qty: 7 } }];
    answers.push(await federation.command(other.wsid, 'shop.Ship', PARCEL));
    answers.push(await federation.command(BigInt(other.wsid), 'sys.CUD', {}, { cuds }));
  };
  await ws.command('shop.Ship', {});
  await eventually(() => answers).toMatchObject([{ offset: 2, result: PARCEL }, { offset: 3 }]);
  expect(await other.read('shop.Item', answers[1].newIDs[1])).toMatchObject({ Qty: 7 });
  hooks.Later = undefined;
});

test("a command elsewhere is held to a given token's grants, and its refusal reaches the caller", async () => {
  const other = await app.newWorkspace();
  hooks.Ship = ({ records }) => void records.create('shop.Item', { Qty: 1 });
  const ship = (options) => inQuery(({ federation }) => federation.command(other.wsid, 'shop.Ship', {}, options));
  expect(await ship({ token: ws.token })).toMatchObject({ status: 403 });
  expect(await ship({ app: 'acme/absent' })).toMatchObject({ status: 400 });
  expect(await other.list('shop.Item')).toEqual([]);
  expect(await ship({ token: other.token })).toMatchObject({ offset: 2 });
});

test('a BLOB of another workspace is read by its ID', async () => {
  const other = await app.newWorkspace();
  const upload = { body: 'a picture', headers: { 'Content-Type': 'image/png' } };
  const { BlobID } = await ok(other.send('POST', 'docs/shop.Photo/blobs/File', upload));
  await other.create('shop.Photo', { File: BlobID });
  const read = (id, options) => inQuery(({ federation }) => federation.readBlob(other.wsid, id, options));
  expect(await read(BlobID)).toEqual({ contentType: 'image/png', bytes: Buffer.from('a picture') });
  expect(await read(BlobID, { token: ws.token })).toMatchObject({ status: 403 });
  expect(await read(BlobID + 100)).toMatchObject({ status: 404 });
});

test('an issued token has its roles in one workspace, for its lifetime', async () => {
  const issue = (roles, seconds) => inQuery(({ tokens }) => tokens.issue({ roles, seconds }));
  const token = await issue(['shop.Clerk'], 60);
  const statusIn = async (client) => (await client.as(token).get('cdocs/shop.Item')).status;
  expect([await statusIn(ws), await statusIn(await app.newWorkspace())]).toEqual([200, 403]);
  app.clock.advance(61_000);
  expect(await statusIn(ws)).toBe(401);
  expect(await issue(['sys.WorkspaceOwner'], 60)).toMatchObject({ status: 500 });
  expect(await issue(['shop.Clerk'], 0)).toMatchObject({ status: 500 });
});
