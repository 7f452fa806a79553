import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createChild, ok } from '../support/client.js';
import { writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';
import { refusalsIn } from '../writes/refusals.js';

const workspace = `
  DESCRIPTOR (City varchar NOT NULL, Seats int64 DEFAULT 10 CHECK (Seats > 0));
  TABLE Item INHERITS sys.CDoc (Name varchar);
  GRANT ALL ON ALL TABLES TO sys.WorkspaceOwner;`;

const outside = `
  ABSTRACT WORKSPACE Base ();
  ALTER WORKSPACE sys.AppWorkspaceWS (TABLE Notice INHERITS sys.CDoc (Text varchar));`;

const CLUSTER = 2 ** 47;
const KIND = 'shop.StoreDescriptor';
const OSLO = '{"City":"Oslo"}';

let app, ada, bo, refuses;

beforeAll(async () => {
  app = await startApp(writeApp({ workspace, outside }));
  [ada, bo] = [await app.user(), await app.user()];
  refuses = refusalsIn(app, ada.profile, { 'sys.ChildWorkspace': '', 'sys.UserProfile': '' });
});
afterAll(() => app.close());

describe('a profile', () => {
  test('has a WSID in the range of user workspaces, and its owner sets their display name', async () => {
    expect(ada.profileWSID).toBeGreaterThanOrEqual(CLUSTER + 131071);
    expect(ada.profileWSID).toBeLessThan(2 * CLUSTER);
    const id = (await ada.profile.read('sys.UserProfile', 0))['sys.ID'];
    await ok(ada.profile.patch(`docs/sys.UserProfile/${id}`, { DisplayName: 'Ada' }));
    expect((await ada.profile.read('sys.UserProfile', 0)).DisplayName).toBe('Ada');
    await refuses(() => ada.profile.as(bo.token).patch(`docs/sys.UserProfile/${id}`, { DisplayName: 'Bo' }), 403, /./);
  });

  test('lacks the tables of other workspace types', () =>
    refuses(() => ada.profile.post('docs/shop.Item', {}), 404, /shop.Item/));

  test('keeps its sys.WorkspaceDescriptor from being edited, even with a system token', async () => {
    const before = await ada.profile.read('sys.WorkspaceDescriptor', 0);
    const path = `docs/sys.WorkspaceDescriptor/${before['sys.ID']}`;
    for (const token of [ada.token, app.systemToken()]) {
      await refuses(() => ada.profile.as(token).patch(path, { OwnerWSID: bo.profileWSID }), 403, /server/);
    }
    expect(await ada.profile.read('sys.WorkspaceDescriptor', 0)).toEqual(before);
  });
});

describe('app workspaces', () => {
  const at = (wsid) => app.workspace(wsid, app.systemToken());

  test.each([
    [0, 0],
    [1, 1],
    [65535, 5],
    [CLUSTER + 13, 3],
    [2n ** 62n + 27n, 7],
    [CLUSTER + 65536 + 9, 9],
  ])('the WSID %s leads to number %i', async (wsid, index) => {
    const about = await at(wsid).read('sys.WorkspaceDescriptor', 0);
    expect(about).toMatchObject({ WSID: CLUSTER + 65536 + index, WSKind: 'sys.AppWorkspace' });
  });

  test('there are ten, each with its own records', async () => {
    await at(4).create('shop.Notice', { Text: 'a' });
    expect(await at(14).list('shop.Notice')).toHaveLength(1);
    expect(await at(5).list('shop.Notice')).toEqual([]);
    expect((await at(CLUSTER + 65536 + 10).get('cdocs/shop.Notice')).status).toBe(403);
  });

  test('no user owns them', async () => {
    expect((await at(1).as(ada.token).get('docs/sys.WorkspaceDescriptor/0')).status).toBe(403);
  });
});

describe('child workspaces', () => {
  const init = (args, client = ada.profile) => client.post('commands/sys.InitChildWorkspace', { args });
  const find = async (WSName) => (await ada.profile.query('sys.QueryChildWorkspaceByName', { WSName }))[0];

  test('one is ready when the command answers, with its descriptor filled', async () => {
    const args = { WSName: 'Café', WSKind: KIND, WSKindInitializationData: OSLO };
    const { newIDs } = await ok(init({ ...args, WSClusterID: 1 }));
    const found = await find('Café');
    expect(found).toMatchObject({ ...args, WSError: '', TemplateName: '' });
    expect(await ada.profile.read('sys.ChildWorkspace', newIDs[1])).toMatchObject({ ...args, WSID: found.WSID });

    const child = app.workspace(found.WSID, ada.token);
    expect(await child.read(KIND, 0)).toMatchObject({ City: 'Oslo', Seats: 10 });
    expect(await child.read('sys.WorkspaceDescriptor', 0)).toMatchObject({
      ...args,
      WSID: found.WSID,
      OwnerWSID: ada.profileWSID,
      OwnerID: newIDs[1],
      OwnerApp: app.name,
      CreatedAtMs: app.clock.now(),
      Status: 0,
    });
    expect(await ok(child.post('docs/shop.Item', {}))).toEqual({ currentWLogOffset: 2, newIDs: { 1: 200001 } });
  });

  test('a name is taken once per parent, also by concurrent calls', async () => {
    const args = { WSName: 'Twice', WSKind: KIND, WSKindInitializationData: OSLO };
    const responses = await Promise.all([init(args), init(args), init(args)]);
    expect(responses.map(({ status }) => status).sort()).toEqual([200, 409, 409]);
    await refuses(() => init(args), 409, /Twice/);
    expect((await createChild(bo.profile, KIND, { City: 'Rome' }, 'Twice')).wsid).not.toBe((await find('Twice')).WSID);
  });

  test.each([
    [{ WSKind: 'shop.Store' }, /shop.StoreDescriptor/],
    [{ WSKind: 'shop.Item' }, /WSKind/],
    [{ WSKind: 'shop.BaseDescriptor' }, /WSKind/],
    [{ WSKind: 'sys.UserProfile' }, /WSKind/],
    [{ WSName: '' }, /WSName/],
  ])('%j is a 400', (args, message) => refuses(() => init({ WSName: 'Never', WSKind: KIND, ...args }), 400, message));

  test('data of over 1024 bytes is a 400', () =>
    refuses(() => init({ WSName: 'Never', WSKind: KIND, WSKindInitializationData: OSLO.padEnd(1025) }), 400, /1024/));

  test('only the owner creates and finds them', async () => {
    const intruder = ada.profile.as(bo.token);
    const query = { args: { WSName: 'Never' } };
    await refuses(() => init({ WSName: 'Never', WSKind: KIND }, intruder), 403, /EXECUTE/);
    expect((await intruder.get('queries/sys.QueryChildWorkspaceByName', query)).status).toBe(403);
    expect((await ada.profile.get('queries/sys.QueryChildWorkspaceByName', query)).status).toBe(404);
  });

  test.each([
    ['no data', undefined, /City is NOT NULL/],
    ['broken JSON', '{"City"', /not valid JSON/],
    ['an emoji for JSON', '😀', /not valid JSON/],
    ['an array', '[]', /object/],
    ['an unknown field', '{"City":"Oslo","Town":1}', /Town/],
    ['a broken CHECK', '{"City":"Oslo","Seats":0}', /Seats > 0/],
    ['an unknown template', OSLO, /template "grand"/, 'grand'],
  ])('%s leaves a workspace with WSError that takes no commands', async (WSName, data, message, TemplateName) => {
    await ok(init({ WSName, WSKind: KIND, WSKindInitializationData: data, TemplateName }));
    const { WSID, WSError } = await find(WSName);
    expect(WSError).toMatch(message);
    const broken = app.workspace(WSID, ada.token);
    expect((await broken.post('docs/shop.Item', {})).status).toBe(403);
    expect(await broken.list('shop.Item')).toEqual([]);
  });
});
