import { afterAll, describe, expect, test } from 'vitest';
import { createChild, ok } from '../support/client.js';
import { expectError, expectLimit, HOUR, newAddress, startStore, tally, times } from './store.js';

const app = await startStore();
await app.restart({ trustProxy: ['loopback'], smtp: undefined });
afterAll(() => app.close());

const JOINED = 4;

const invite = (shop, email, more = {}) =>
  shop.post('commands/sys.InitiateInvitationByEMail', { args: app.invitation(email, more) });
const sibling = (shop) => createChild(shop.owner.profile, 'shop.StoreDescriptor');
const from = (ip) => ({ 'X-Forwarded-For': ip });
const askToSignUp = (email, ip) =>
  app.api().send('POST', 'users/verifications', { body: { email }, headers: from(ip) });
const askToReset = (Email, ip) =>
  app.registry(Email).send('GET', 'queries/registry.InitiateResetPasswordByEmail', {
    query: { args: { AppName: app.name, Email } },
    headers: from(ip),
  });
const askForField = ({ profile }, Email) =>
  profile.get('queries/sys.InitiateEmailVerification', {
    args: { Entity: 'shop.Customer', Field: 'Email', Email, TargetWSID: 1 },
  });

describe('one login', () => {
  test('sends one mailbox 20 invitations an hour, from all its workspaces and under any spelling', async () => {
    const shop = await app.newWorkspace();
    const shops = [shop, await sibling(shop), await sibling(shop)];
    const spellings = ['ada@gmail.com', ' ADA@gmail.com', 'a.d.a@gmail.com', 'ada+x@googlemail.com'];
    const responses = await times(24, (index) => invite(shops[index % 3], spellings[index % 4]));
    expect(tally(responses)).toEqual({ 200: 20, 429: 4 });
    expect((await expectError(invite(shop, 'ada+y@gmail.com'), 429, /one recipient/)).body.code).toBe('rate_limited');
    await ok(invite(shop, 'bob@gmail.com'));
    await ok(invite(await app.newWorkspace(), 'ada@gmail.com'));
  });

  test('pays for the mails about changed roles, and for those of its devices and API tokens', async () => {
    const shop = await app.newWorkspace();
    const email = newAddress();
    const InviteID = await shop.create('sys.Invite', { Email: email, State: JOINED });
    const args = { InviteID, Roles: 'shop.Guard', EmailTemplate: 'text:Changed', EmailSubject: 'Roles' };
    const update = () => shop.post('commands/sys.InitiateUpdateInviteRoles', { args });
    expect(tally(await times(21, update))).toEqual({ 200: 20, 429: 1 });

    const other = await sibling(shop);
    const [{ token }] = await other.query('shop.IssueKey', { Roles: 'shop.Recruiter', Seconds: 60 });
    await expectLimit(invite(other.as(token), email, { Roles: 'shop.Guard' }), 180);
    const { profileWSID, principalToken } = await ok(
      app.post('auth/login', await ok(app.api(shop.token).post('devices'))),
    );
    await expectLimit(invite(app.workspace(profileWSID, principalToken), email, { Roles: 'sys.BLOBUploader' }), 180);
  });

  test('sends 500 invitations an hour in all, unlike the operator', async () => {
    const shop = await app.newWorkspace();
    const shops = [shop, await sibling(shop)];
    // Invitations to members are refused, so that they count without filling the mail server.
    const members = [];
    for (const each of shops) {
      for (let index = 0; index < 13; index++) {
        members.push([each, newAddress()]);
        await each.create('sys.Invite', { Email: members.at(-1)[1], State: JOINED });
      }
    }
    expect(tally(await times(499, (index) => invite(...members[index % 26])))).toEqual({ 400: 499 });
    await ok(invite(shops[0], newAddress()));
    await expectError(invite(shops[1], newAddress()), 429, /500 invitation mails of one login/);
    await ok(invite(shops[1].as(app.systemToken()), newAddress()));
    app.clock.advance(HOUR);
    await ok(invite(shop.as(await app.signIn(shop.owner.login)), newAddress()));
  });

  test('that has sent someone all it can leaves them their codes', async () => {
    const [shop, { login }] = [await app.newWorkspace(), await app.user()];
    expect(tally(await times(21, () => invite(shop, login)))).toEqual({ 200: 20, 429: 1 });
    expect(tally(await times(11, () => askForField(shop.owner, login)))).toEqual({ 200: 10, 429: 1 });
    await ok(askToSignUp(login, '203.0.113.1'));
    await ok(askToReset(login, '203.0.113.1'));
    await ok(askForField(await app.user(), login));
  });
});

test('one mailbox gets 60 invitations an hour from all logins', async () => {
  const email = newAddress();
  const shops = await times(4, () => app.newWorkspace());
  expect(tally(await times(64, (index) => invite(shops[index % 4], email)))).toEqual({ 200: 60, 429: 4 });
});

test.each([
  ['signing up', askToSignUp],
  ['a reset', askToReset],
])('one mailbox gets 10 codes an hour for %s from one IP address, and 30 from all', async (_, ask) => {
  const spelling = (name, index) => (index % 2 ? name : name.replace('@', `+${index}@`));
  const email = newAddress();
  expect(tally(await times(12, (index) => ask(spelling(email, index), '203.0.113.2')))).toEqual({ 200: 10, 429: 2 });
  await ok(ask(email, '203.0.113.3'));
  const spread = await times(21, (index) => ask(spelling(email, index), `198.51.100.${index}`));
  expect(tally(spread)).toEqual({ 200: 19, 429: 2 });
});
