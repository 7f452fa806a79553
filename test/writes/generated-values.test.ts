// For a longer run, set VERANDA_TEST_SEED and VERANDA_TEST_RUNS, the number of cases for each route.
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { fieldTypes } from '../../src/model/field-types/table.js';
import { parseExact } from '../../src/publish/client/runtime/json.js';
import { clientAt, ok } from '../support/client.js';
import { verandaInProcess } from '../support/command-in-process.js';
import { temporaryFolder, writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';
import { DIALECT, newStore, POSTGRES_URL, storeFlags } from '../support/stores.js';
import { FIELDS, members, standsFor } from './generated-values.js';

const seed = Number(process.env.VERANDA_TEST_SEED ?? 1);
const numRuns = Number(process.env.VERANDA_TEST_RUNS ?? 15);
const timeout = 60_000 + numRuns * 1000;

const declared = (names) => names.map((name) => `${name} ${FIELDS[name].type}`).join();
const [ALL, PLAIN] = [Object.keys(FIELDS), Object.keys(FIELDS).filter((name) => name !== 'File')];

const workspace = `
  DESCRIPTOR (${declared(ALL)});
  TABLE Sample INHERITS sys.CDoc (${declared(ALL)}, INDEX (Long), INDEX (F32, Text), INDEX (Data));
  TABLE Order INHERITS sys.ODoc (${declared(ALL)});
  TYPE Values (${declared(PLAIN)});
  VIEW Copies (P int32, Offset int64, Args varchar(65535), ${declared(PLAIN)}, PRIMARY KEY ((P), Offset)) AS RESULT OF Copy;
  EXTENSION ENGINE BUILTIN (
    COMMAND Typed(Values); COMMAND Ordered(Order); COMMAND Untyped(any);
    SYNC PROJECTOR Copy AFTER INSERT OR UPDATE ON (Sample, StoreDescriptor) INTENTS(sys.View(Copies));
  );
  GRANT ALL ON ALL TABLES TO sys.WorkspaceOwner;`;

const extensions = `
  const plain = (row) => Object.fromEntries(Object.entries(row).filter(([name]) => !/^sys\\.|^File$/.test(name)));
  const own = (row) => Object.fromEntries(Object.entries(row).filter(([name]) => !name.startsWith('sys.')));
  const show = (args) => JSON.stringify(Object.entries(args), (_, value) => (typeof value === 'bigint' ? value + 'n' : value));
  const store = ({ args, records }) => void records.create('shop.Sample', own(args));
  export default {
    commands: { Typed: store, Ordered: store, Untyped: store },
    projectors: { Copy({ event: { offset, args, changes }, views }) {
      const { record } = changes.find(({ table }) => /Sample|StoreDescriptor/.test(table));
      views.put('shop.Copies', { P: 1, Offset: offset, Args: show(args), ...plain(record) });
    } },
  };`;

let app, token, shop, v1, record;
const wsids = [];

beforeAll(async () => {
  app = await startApp(writeApp({ workspace, extensions }));
  token = app.systemToken();
  const { wsid, owner } = await app.newWorkspace();
  shop = Object.assign(app.workspace(wsid, token), { profile: app.workspace(owner.profileWSID, token) });
  v1 = clientAt(() => `${app.url}/api/${app.name}/${wsid}`, token);
  record = await shop.create('shop.Sample', {});
  wsids.push(wsid);
});
afterAll(() => app.close());

/** Each route sends the members, and says where the record is if it was accepted. */
async function sampleOf(pending, id = undefined) {
  const { status, text, body } = await pending;
  expect(status, text).toBeLessThan(500);
  if (status >= 400) return undefined;
  return {
    client: shop,
    table: 'shop.Sample',
    id: id ?? Object.values(body.newIDs).at(-1),
    offset: body.currentWLogOffset,
  };
}
const updating = (send) => async (fields) => {
  const id = await shop.create('shop.Sample', {});
  return sampleOf(send(fields, id), id);
};
const batch = (change) => shop.post('batch', `{"changes":[{"table":"shop.Sample",${change}}]}`);

const ROUTES = {
  'a create': (fields) => sampleOf(shop.post('docs/shop.Sample', `{${fields}}`)),
  'a PATCH': updating((fields, id) => shop.patch(`docs/shop.Sample/${id}`, `{${fields}}`)),
  'a create in a batch': (fields) => sampleOf(batch(`"op":"create","fields":{${fields}}`)),
  'an update in a batch': updating((fields, id) => batch(`"op":"update","id":${id},"fields":{${fields}}`)),
  'a typed argument': (fields) => sampleOf(shop.post('commands/shop.Typed', `{"args":{${fields}}}`)),
  'an ODoc': (fields) => sampleOf(shop.post('commands/shop.Ordered', `{"args":{"sys.ID":1,${fields}}}`)),
  'an untyped argument': (fields) => sampleOf(shop.post('commands/shop.Untyped', `{"args":{${fields}}}`)),
  'a create in cuds': (fields) =>
    sampleOf(v1.post('c.sys.CUD', `{"cuds":[{"fields":{"sys.ID":1,"sys.QName":"shop.Sample",${fields}}}]}`)),
  'an update in cuds': updating((fields, id) =>
    v1.post('c.sys.CUD', `{"cuds":[{"sys.ID":${id},"fields":{${fields}}}]}`),
  ),
  'a command of API v1': (fields) => sampleOf(v1.post('c.shop.Typed', `{"args":{${fields}}}`)),
  async 'the data of a new workspace'(fields) {
    const [table, WSName] = ['shop.StoreDescriptor', crypto.randomUUID()];
    const args = { WSName, WSKind: table, WSKindInitializationData: `{${fields}}` };
    const { status, text } = await shop.profile.post('commands/sys.InitChildWorkspace', { args });
    expect(status < 500 && status !== 403 && status !== 429, text).toBe(true);
    const [child] = status < 400 ? await shop.profile.query('sys.QueryChildWorkspaceByName', { WSName }) : [];
    if (!child || child.WSError) return undefined;
    wsids.push(child.WSID);
    const client = app.workspace(child.WSID, token);
    return { client, table, id: (await client.read(table, 0))['sys.ID'], offset: 1 };
  },
};

async function journalOf(client, From, Till) {
  const args = { From, Till, EventTypes: 'all', RangeUnit: 'Offset' };
  const { results, error } = await ok(client.get('queries/sys.Journal', { args }));
  expect(error).toBeUndefined();
  return results;
}

const textOf = (pairs) => pairs.map(([name, text]) => `"${name}":${text}`).join();

/** What finds a value that was sent. Lists are found by their first item, and json only by being set. */
function filterFor([name, text]) {
  if (text === 'null' || !(name === 'Custom' || FIELDS[name].item)) return [name, text];
  const first = FIELDS[name].item && /^\[("(?:[^"\\]|\\.)*"|[^,\]]+)/.exec(text)?.[1];
  return [name, first ? `{"$has":${first}}` : '{"$exists":true}'];
}

async function withIds(sent) {
  const upload =
    sent.some(([, text]) => text === '$upload') && (await ok(shop.post('docs/shop.Sample/blobs/File', 'bytes')));
  const ids = new Map([
    ['$record', record],
    ['$user', shop.profile.wsid],
    ['$upload', upload?.BlobID],
  ]);
  return sent.map(([name, text]) => [name, String(ids.get(text) ?? text)]);
}

test('every field type is generated', () => {
  const types = new Set(
    Object.values(FIELDS).map(({ type }) => (type.endsWith('[]') ? 'list' : type.replace(/\(.*/, '').toLowerCase())),
  );
  expect([...types].sort()).toEqual(Object.keys(fieldTypes).sort());
});

test.each(Object.keys(ROUTES).map((route, index) => [route, index] as const))(
  'a value sent in %s is refused with a 4xx, or is read back, found, journalled and saved again',
  async (route, index) => {
    const outcomes = new Set();
    const property = fc.asyncProperty(members, async (generated) => {
      const sent = await withIds(generated);
      const fields = textOf(sent);
      const stored = await ROUTES[route](fields);
      outcomes.add(stored ? 'accepted' : 'refused');
      if (!stored) return;
      const { client, table, id, offset } = stored;
      const { body: read, text: readText } = await client.get(`docs/${table}/${table === 'shop.Sample' ? id : 0}`);
      // An argument of the type `any` has doubles.
      const exact = route === 'an untyped argument' ? sent.filter(([name]) => name !== 'Custom') : sent;
      for (const [name, text] of exact) expect(standsFor(name, read[name], text, readText), readText).toBe(true);
      const filters = sent.map(filterFor);
      expect(await client.list(table, { where: `{${textOf([['id', id], ...filters])}}` })).toEqual([read]);
      const copied = textOf([['P', 1], ['Offset', offset], ...filters.filter(([name]) => name !== 'File')]);
      expect(await client.view('shop.Copies', { where: `{${copied}}` })).toHaveLength(1);
      const [{ Event }] = await journalOf(client, offset, offset);
      expect((parseExact(Event) as { cuds: object[] }).cuds).toContainEqual(
        expect.objectContaining({ fields: expect.objectContaining(read) }),
      );
      await ok(client.patch(`docs/${table}/${id}`, readText));
    });
    await fc.assert(property, { seed: seed * 100 + index, numRuns });
    expect([...outcomes].sort()).toEqual(['accepted', 'refused']);
  },
  timeout,
);

async function contentsOf(server) {
  const contents = [];
  for (const wsid of wsids) {
    const client = server.workspace(wsid, token);
    const lists = ['shop.Sample', 'shop.StoreDescriptor'].map((table) => client.list(table));
    contents.push(
      await Promise.all([...lists, client.view('shop.Copies', { where: { P: 1 } }), journalOf(client, 1, 1e9)]),
    );
  }
  return contents;
}

async function run(store, ...args) {
  const { code, stderr } = await verandaInProcess([...args, ...storeFlags(store)]);
  expect(code, stderr).toBe(0);
}

test(
  'all that was accepted is the same after a restore on the other database, and a rebuild from the log there',
  async () => {
    const before = await contentsOf(app);
    expect(app.logs.filter(({ level }) => level === 'error')).toEqual([]);
    const file = join(temporaryFolder(), 'values.backup');
    const store = await newStore(DIALECT === 'sqlite' && POSTGRES_URL ? 'postgres' : 'sqlite');
    await run(app.store, 'backup', file);
    await run(store, 'restore', file);
    const restored = await startApp(app.folder, { store, clock: app.clock });
    expect(await contentsOf(restored).finally(restored.close)).toEqual(before);
    await run(store, 'migrate', app.folder, '--yes', '--rebuild', 'shop.Copies');
    const rebuilt = await startApp(app.folder, { store, clock: app.clock });
    onTestFinished(rebuilt.close);
    expect(await contentsOf(rebuilt)).toEqual(before);
  },
  timeout,
);
