import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createChild, ok } from '../support/client.js';
import { expectError, newAddress, rolesOf, startStore } from './store.js';

let app;

beforeAll(async () => {
  app = await startStore();
});
afterAll(() => app.close());

const deactivate = (client) => client.post('commands/sys.InitiateDeactivateWorkspace', {});

describe('a deactivated workspace', () => {
  test('answers 410 to all but the system, and shows as inactive to its owner and members', async () => {
    const shop = await app.newWorkspace();
    const [member, system] = [await app.joined(shop), shop.as(app.systemToken())];
    const [{ token: key }] = await shop.query('shop.IssueKey', { Roles: 'shop.Clerk', Seconds: 60 });
    await shop.create('shop.Item', { Name: 'Tea' });
    await expectError(deactivate(member), 403);
    await ok(deactivate(shop));

    for (const client of [shop, member, shop.as(key), shop.as(undefined)]) {
      await expectError(client.get('cdocs/shop.Item'), 410, /deactivated/);
      await expectError(client.post('docs/shop.Item', {}), 410, /deactivated/);
    }
    await expectError(deactivate(shop), 410);
    await expectError(deactivate(system), 409, /already/);
    expect(await system.list('shop.Item')).toMatchObject([{ Name: 'Tea' }]);
    const { Status, WSName, WSKind } = await system.read('sys.WorkspaceDescriptor', 0);
    expect(Status).toBe(2);
    expect(await shop.owner.profile.list('sys.ChildWorkspace')).toMatchObject([{ 'sys.IsActive': false }]);
    expect(await member.user.profile.list('sys.JoinedWorkspace')).toMatchObject([{ 'sys.IsActive': false }]);
    await expectError(shop.owner.profile.post('commands/sys.InitChildWorkspace', { args: { WSName, WSKind } }), 409);
  });

  test('is never an app workspace', async () => {
    const own = app.workspace(1, app.systemToken());
    await expectError(deactivate(own), 400, /app workspace/);
    expect((await own.read('sys.WorkspaceDescriptor', 0)).Status).toBe(0);
  });
});

describe('a deactivated profile', () => {
  test('ends the login, its alias and its tokens, and leaves its workspaces to their members', async () => {
    const [shop, Alias] = [await app.newWorkspace(), newAddress()];
    const [{ login, profile }, member] = [shop.owner, await app.joined(shop)];
    await ok(app.administer('InitiateSetLoginAlias', { Login: login, Alias }));
    await ok(deactivate(profile));
    await expectError(shop.get('cdocs/shop.Item'), 401, /ended/);
    for (const name of [login, Alias]) await expectError(app.trySignIn(name), 401);
    await expectError(profile.as(member.token).get('docs/sys.UserProfile/0'), 410);
    expect(await rolesOf(member)).toEqual(['shop.Clerk']);
    await app.signUp(Alias);
  });

  test('leaves nothing to whoever registers the login anew', async () => {
    const former = await app.user({ roles: ['shop.Guard'] });
    const owned = await createChild(former.profile, 'shop.StoreDescriptor');
    const [joined, assigned] = [await app.newWorkspace(), await app.newWorkspace()];
    await app.joined(joined, 'shop.Clerk', former);
    await assigned.create('sys.Subject', { Login: former.login, SubjectKind: 1, Roles: 'shop.Deputy' });
    await ok(deactivate(former.profile));

    const heir = await app.signUp(former.login);
    expect(heir.profileWSID).not.toBe(former.profileWSID);
    for (const shop of [owned, joined, assigned]) expect(await rolesOf(shop.as(heir.token))).toEqual([]);
    expect(await heir.profile.list('sys.JoinedWorkspace')).toEqual([]);
    await expectError(joined.as(former.token).get('cdocs/shop.Item'), 401, /ended/);
    expect(await joined.list('sys.Invite')).toMatchObject([{ State: 9 }]);
    expect(await assigned.list('sys.Subject')).toMatchObject([{ 'sys.IsActive': false }]);

    expect(await rolesOf(await app.joined(joined, 'shop.Recruiter', heir))).toEqual(['shop.Recruiter']);
    expect(await heir.profile.list('sys.JoinedWorkspace')).toMatchObject([{ InvitingWorkspaceWSID: joined.wsid }]);
  });
});
