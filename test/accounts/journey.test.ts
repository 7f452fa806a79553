import { inspect } from 'node:util';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { createChild, ok } from '../support/client.js';
import { openChannel } from '../support/events.js';
import { PASSWORD } from '../support/server.js';
import { expectError, newAddress, otherCode, startStore } from './store.js';

let app;

beforeAll(async () => {
  app = await startStore();
});
afterAll(() => app.close());

test('two people sign up, work in one shop, and the one who is removed is refused at once', async () => {
  const ada = await app.signUp(' Ada@Example.COM ', 'Ada');
  const shop = await createChild(ada.profile, 'shop.StoreDescriptor', undefined, 'Corner shop');
  const sales = [{ entity: 'shop.Sales', wsid: shop.wsid }];
  const adaHears = await openChannel(app.api(ada.token), sales);

  const invitation = await app.invite(shop, 'BO@example.com ');
  const bo = await app.signUp('bo@example.com', 'Bo');
  const counter = shop.as(bo.token);
  await expectError(counter.get('cdocs/shop.Item'), 403);
  await counter.command('sys.InitiateJoinWorkspace', invitation);
  expect(await bo.profile.list('sys.JoinedWorkspace')).toMatchObject([
    { InvitingWorkspaceWSID: shop.wsid, WSName: 'Corner shop', Roles: 'shop.Clerk' },
  ]);
  const boHears = await openChannel(app.api(bo.token), sales);

  const picture = Buffer.from('89504e470d0a1a0a00ff', 'hex');
  const upload = () =>
    counter.send('POST', 'docs/shop.Item/blobs/Picture', { body: picture, headers: { 'Content-Type': 'image/png' } });
  const Item = await counter.create('shop.Item', { Name: 'Tea', Picture: (await ok(upload())).BlobID });
  const order = { 'sys.ID': 1, Item };
  const { currentWLogOffset: offset } = await counter.command('shop.Place', order);
  expect(await adaHears.update()).toEqual({ app: 'store', item: 'shop.Sales', wsid: shop.wsid, offset });
  expect(await boHears.update()).toMatchObject({ offset });
  expect((await shop.get(`docs/shop.Item/${Item}/blobs/Picture`)).bytes).toEqual(picture);

  await shop.command('sys.InitiateCancelAcceptedInvite', { InviteID: invitation.InviteID });
  await expectError(counter.post('commands/shop.Place', { args: order }), 403);
  await expectError(counter.get(`docs/shop.Item/${Item}/blobs/Picture`), 403);
  await expectError(upload(), 403);
  const later = await shop.command('shop.Place', order);
  expect(await adaHears.update()).toMatchObject({ offset: later.currentWLogOffset });
  await ok(counter.get('queries/sys.Echo', { args: { Text: 'still there' } }));
  expect(boHears.events).toEqual([]);
  adaHears.close();
  boHears.close();
});

test('no code, password or token reaches the log or the events', async () => {
  const email = newAddress();
  const proof = await app.askForCode(email);
  await app.post('users/verifications/confirm', { ...proof, code: otherCode(proof.code) });
  const { verifiedEmailToken } = await ok(app.post('users/verifications/confirm', proof));
  await ok(app.post('users', { verifiedEmailToken, password: 'first secret', displayName: 'Cy' }));
  await ok(
    app.registry(email).post('commands/registry.ChangePassword', {
      args: { Login: email, AppName: app.name },
      unloggedArgs: { OldPassword: 'first secret', NewPassword: PASSWORD },
    }),
  );
  const signIn = { Login: email, Password: PASSWORD, AppName: app.name };
  const [{ PrincipalToken, WSID }] = await app.registry(email).query('registry.IssuePrincipalToken', signIn);
  const profile = app.workspace(WSID, PrincipalToken);

  const shop = await app.newWorkspace();
  const invitation = await app.invite(shop, email);
  await shop.as(PrincipalToken).command('sys.InitiateJoinWorkspace', invitation);
  const challenge = await app.challenge(profile, shop.wsid);
  const [{ VerifiedValueToken }] = await profile.query('sys.IssueVerifiedValueToken', challenge);
  await shop.create('shop.Customer', { Email: VerifiedValueToken });

  const events = [await shop.query('shop.History'), await profile.as(app.systemToken()).query('shop.ProfileHistory')];
  const written = inspect([events, app.logs], { depth: null, maxArrayLength: null, maxStringLength: null });
  for (const present of ['sys.InitiateJoinWorkspace', 'sys.JoinedWorkspace', 'registry.IssuePrincipalToken']) {
    expect(written).toContain(present);
  }
  expect(written).not.toMatch(/first.secret|correct.horse|eyJ[\w-]+\.[\w-]+\./);
  for (const code of [proof.code, invitation.VerificationCode, challenge.VerificationCode]) {
    expect(written).not.toMatch(new RegExp(`\\D${code}['"%]|['"]${code}`));
  }
});
