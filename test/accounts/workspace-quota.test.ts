import { afterAll, expect, onTestFinished, test } from 'vitest';
import { appWorkspaceId } from '../../src/model/ids.js';
import { createChild, ok, request } from '../support/client.js';
import { writeApp, writeFiles } from '../support/folders.js';
import { startApp } from '../support/server.js';
import { DIALECT } from '../support/stores.js';
import { expectError, tally, times } from './store.js';

const KIND = 'shop.StoreDescriptor';
const schema = {
  workspace: `
    ROLE Deputy;
    TYPE Named (WSName varchar NOT NULL);
    EXTENSION ENGINE WASM (QUERY IssueKey RETURNS any; QUERY Branch(Named) RETURNS any);
    GRANT sys.WorkspaceOwner TO Deputy;
    GRANT EXECUTE ON QUERY IssueKey TO sys.WorkspaceOwner;
    GRANT EXECUTE ON QUERY Branch TO sys.WorkspaceOwner;`,
  outside: `ALTER WORKSPACE sys.AppWorkspaceWS (
    GRANT EXECUTE ON COMMAND sys.InitChildWorkspace TO sys.AuthenticatedUser;
  );`,
  extensions: `export default { queries: {
    IssueKey: ({ tokens }) => [{ token: tokens.issue({ roles: ['shop.Deputy'], seconds: 60 }) }],
    async *Branch({ args, federation, workspace }) {
      await federation.command(workspace.id, 'sys.InitChildWorkspace', { WSName: args.WSName, WSKind: '${KIND}' });
    },
  } };`,
};
const withQuota = (workspacesPerLogin, folder = writeApp(schema)) =>
  writeFiles({ 'app.json': JSON.stringify({ name: 'acme/store', quotas: { workspacesPerLogin } }) }, folder);

const app = await startApp(withQuota(3));
afterAll(() => app.close());

const create = (parent, more = {}, headers = {}) =>
  parent.send('POST', 'commands/sys.InitChildWorkspace', {
    body: { args: { WSName: crypto.randomUUID(), WSKind: KIND, ...more } },
    headers,
  });

async function expectFull(pending) {
  expect((await expectError(pending, 403, /quota of \d workspaces/)).body.code).toBe('quota_exceeded');
}

async function deviceProfile(token, on = app) {
  const session = await ok(on.api().post('auth/login', await ok(on.api(token).post('devices'))));
  return on.workspace(session.profileWSID, session.principalToken);
}

test('holds on every way of creating a workspace, and leaves other logins alone', async () => {
  const shop = await app.newWorkspace();
  const { profile } = shop.owner;
  const device = await deviceProfile((await deviceProfile(shop.token)).token);
  await ok(create(shop));
  await ok(create(device));

  const [{ token }] = await shop.query('shop.IssueKey');
  const parents = [profile, shop, device, shop.as(token), await deviceProfile(token)];
  parents.push(await app.member(shop, 'shop.Deputy'), app.workspace(appWorkspaceId(0), shop.token));
  for (const parent of parents) await expectFull(create(parent, { WSName: 'Refused' }));
  await expectFull(shop.get('queries/shop.Branch', { args: { WSName: 'Refused' } }));
  const v1 = await request('POST', `${app.url}/api/${app.name}/${profile.wsid}/c.sys.InitChildWorkspace`, {
    token: shop.token,
    body: { args: { WSName: 'Refused', WSKind: KIND } },
  });
  expect([v1.status, v1.text]).toEqual([403, expect.stringContaining('quota')]);
  await expectError(profile.get('queries/sys.QueryChildWorkspaceByName', { args: { WSName: 'Refused' } }), 404);

  await app.newWorkspace();
  await ok(create(profile.as(app.systemToken())));
});

test('counts what a login creates in an app workspace against that login', async () => {
  const [user, other] = [await app.user(), await app.user()];
  const shared = app.workspace(appWorkspaceId(1), user.token);
  expect(tally(await times(4, () => create(shared)))).toEqual({ 200: 3, 403: 1 });
  await expectFull(create(user.profile));
  await ok(create(shared.as(other.token)));
});

test('is exact for requests that come together, through different parents and nodes', async () => {
  const node = DIALECT === 'postgres' ? await startApp(app.folder, { store: app.store, clock: app.clock }) : app;
  if (node !== app) onTestFinished(node.close);
  const shop = await app.newWorkspace();
  const parents = [shop, shop.owner.profile, await deviceProfile(shop.token)].flatMap(({ wsid, token }) => [
    app.workspace(wsid, token),
    node.workspace(wsid, token),
  ]);
  expect(tally(await times(18, (index) => create(parents[index % 6])))).toEqual({ 200: 2, 403: 16 });
});

test('is not used by a refusal, a failed workspace or a repeat', async () => {
  const { profile } = await app.user();
  await ok(create(profile, { WSKindInitializationData: '{"Nope":1}' }));
  expect(tally(await times(6, () => create(profile, { WSName: 'Same' })))).toEqual({ 200: 1, 409: 5 });
  await ok(create(profile));
  const last = () => create(profile, { WSName: 'Last' }, { 'Idempotency-Key': 'last' });
  expect(await ok(last())).toEqual(await ok(last()));
  await expectFull(create(profile));
});

test('is freed by deactivating a workspace, but not by ending its parent or the device that made it', async () => {
  const shop = await app.newWorkspace();
  const device = await deviceProfile(shop.token);
  await ok(create(shop));
  await ok(create(device));
  await device.command('sys.InitiateDeactivateWorkspace');
  await expectFull(create(shop.owner.profile));
  await shop.command('sys.InitiateDeactivateWorkspace');
  await ok(create(shop.owner.profile));
  await expectFull(create(shop.owner.profile));
});

test('cannot be used up by a device of an API token, whose workspaces nobody could deactivate', async () => {
  const shop = await app.newWorkspace();
  const [{ token }] = await shop.query('shop.IssueKey');
  await expectError(create(await deviceProfile(token)), 403, /device of an API token/);
});

test('bounds deactivated workspaces too, since they keep their data', async () => {
  const { profile } = await app.user();
  for (let made = 0; made < 15; made++)
    await (await createChild(profile, KIND)).command('sys.InitiateDeactivateWorkspace');
  await expectError(create(profile), 403, /15 workspaces, deactivated ones included/);
});

test('counts the workspaces from before it was set', async () => {
  const earlier = await startApp(writeApp(schema));
  onTestFinished(earlier.close);
  const shop = await earlier.newWorkspace();
  await createChild(shop, KIND);
  await ok(create(await deviceProfile(shop.token, earlier)));
  withQuota(4, earlier.folder);
  await earlier.restart();
  await ok(create(shop));
  await expectFull(create(shop));
});
