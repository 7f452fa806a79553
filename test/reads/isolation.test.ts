import { afterAll, beforeAll, expect, test } from 'vitest';
import { writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';

const workspace = `
  TABLE Buyer INHERITS sys.CDoc (Name varchar, UNIQUE (Name), Notes TABLE Note (Text varchar));
  TABLE Order INHERITS sys.CDoc (Buyer ref(Buyer), Anything ref);
  VIEW Names (Part int32, Name varchar, PRIMARY KEY ((Part), Name)) AS RESULT OF Copy;
  TYPE Pointer (Buyer ref(Buyer), Plain int64);
  EXTENSION ENGINE BUILTIN (
    SYNC PROJECTOR Copy AFTER INSERT ON Buyer INTENTS(sys.View(Names));
    COMMAND Rename(Pointer);
    QUERY Point(Pointer) RETURNS Pointer;
  );
  GRANT ALL ON ALL TABLES TO sys.WorkspaceOwner;
  GRANT DEACTIVATE ON ALL TABLES TO sys.WorkspaceOwner;
  GRANT SELECT ON ALL VIEWS TO sys.WorkspaceOwner;
  GRANT EXECUTE ON ALL COMMANDS TO sys.WorkspaceOwner;
  GRANT EXECUTE ON ALL QUERIES TO sys.WorkspaceOwner;`;

const extensions = `export default {
  projectors: { Copy: ({ event, views }) => views.put('shop.Names', { Part: 1, Name: event.changes[0].record.Name }) },
  commands: { Rename: ({ args, records }) => records.update('shop.Buyer', args.Buyer ?? Number(args.Plain), { Name: 'taken over' }) },
  queries: { Point: ({ args }) => [args] },
};`;

let app;
let mine;
let theirs;
let sameId;
let secretId;
let before;
const contents = () => theirs.list('shop.Buyer', { include: 'Notes' });

beforeAll(async () => {
  app = await startApp(writeApp({ workspace, extensions }));
  [mine, theirs] = [await app.newWorkspace(), await app.newWorkspace()];
  sameId = await theirs.create('shop.Buyer', { Name: 'secret', Notes: Array(20).fill({ Text: 'secret' }) });
  secretId = await theirs.create('shop.Buyer', { Name: 'secret too' });
  expect(await mine.create('shop.Buyer', { Name: 'mine' })).toBe(sameId);
  before = await contents();
});
afterAll(() => app.close());

test("every route of another user's workspace and profile is refused", async () => {
  const intruder = theirs.as(mine.token);
  const inProfile = app.workspace(theirs.owner.profileWSID, mine.token);
  const responses = await Promise.all([
    intruder.get('cdocs/shop.Buyer'),
    intruder.get(`docs/shop.Buyer/${secretId}`),
    intruder.get('views/shop.Names', { where: { Part: 1 } }),
    intruder.get('queries/shop.Point', { args: { Buyer: secretId }, include: 'Buyer' }),
    intruder.post('docs/shop.Buyer', { Name: 'x' }),
    intruder.post('docs/sys.Subject', { Login: mine.owner.login, SubjectKind: 1, Roles: 'sys.WorkspaceOwner' }),
    intruder.patch(`docs/shop.Buyer/${secretId}`, { Name: 'x' }),
    intruder.delete(`docs/shop.Buyer/${secretId}`),
    intruder.post('commands/shop.Rename', { args: { Buyer: secretId } }),
    intruder.post('commands/sys.CUD', { cuds: [{ 'sys.ID': secretId, fields: { Name: 'x' } }] }),
    inProfile.get('cdocs/sys.ChildWorkspace'),
    inProfile.get('docs/sys.UserProfile/0'),
    inProfile.post('commands/sys.InitChildWorkspace', { args: { WSName: 'x', WSKind: 'shop.StoreDescriptor' } }),
  ]);
  expect(responses.map(({ status }) => status)).toEqual(responses.map(() => 403));
  expect(await contents()).toEqual(before);
});

test("another workspace's ID can be neither read, changed nor referred to from one's own", async () => {
  const responses = await Promise.all([
    mine.get(`docs/shop.Buyer/${secretId}`),
    mine.patch(`docs/shop.Buyer/${secretId}`, { Name: 'x' }),
    mine.delete(`docs/shop.Buyer/${secretId}`),
    mine.post('commands/shop.Rename', { args: { Plain: secretId } }),
    mine.post('commands/shop.Rename', { args: { Buyer: secretId } }),
    mine.post('docs/shop.Order', { Buyer: secretId }),
    mine.post('docs/shop.Order', { Anything: secretId }),
    mine.post('docs/shop.Note', { 'sys.ParentID': secretId, 'sys.Container': 'Notes' }),
    mine.post('docs/shop.Buyer', { 'sys.WSID': theirs.wsid, Name: 'x' }),
    mine.get('cdocs/shop.Buyer', { where: { 'sys.WSID': theirs.wsid } }),
  ]);
  expect(responses.map(({ status }) => status)).toEqual([404, 404, 404, 404, 400, 400, 400, 400, 400, 400]);
  expect(await contents()).toEqual(before);
});

test('lists, filters, includes and uniques stay within the workspace, though IDs are the same', async () => {
  await mine.create('shop.Order', { Buyer: sameId, Anything: sameId });
  const seen = await Promise.all([
    mine.list('shop.Buyer', { where: { $or: [{ Name: 'secret' }, { Name: { $ne: 'x' } }] }, include: 'Notes' }),
    mine.list('shop.Order', { include: 'Buyer.Notes,Anything' }),
    mine.view('shop.Names', { where: { Part: 1 } }),
    mine.query('shop.Point', { Buyer: secretId }, { include: 'Buyer' }),
  ]);
  expect(seen.map((rows) => rows.length)).toEqual([1, 1, 1, 1]);
  expect(JSON.stringify(seen)).not.toContain('secret');
  expect(await mine.list('shop.Order', { where: { 'Buyer.Name': 'secret' } })).toEqual([]);
  expect(await mine.query('shop.Point', { Buyer: secretId }, { where: { 'Buyer.Name': 'secret too' } })).toEqual([]);
  expect((await mine.post('docs/shop.Buyer', { Name: 'secret' })).status).toBe(201);
});
