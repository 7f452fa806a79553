import { afterAll, beforeEach, describe, expect, test } from 'vitest';
import { createChild, ok, request } from '../support/client.js';
import { writeApp } from '../support/folders.js';
import { startMailServer } from '../support/mail.js';
import { startApp } from '../support/server.js';
import { expectError, HOUR, newAddress, rolesOf } from './store.js';

const KIND = 'shop.Settings';
const mail = await startMailServer({ hideSTARTTLS: true });
const folder = writeApp({
  workspace: `
    DESCRIPTOR Settings (
      Name varchar,
      Plan varchar DEFAULT 'free' RESERVED,
      Extras TABLE Extra (Label varchar, Paid bool RESERVED)
    );
    ROLE Clerk; ROLE Guard; RESERVED ROLE Billing; ROLE Finance;
    TYPE Key (Role varchar NOT NULL);
    EXTENSION ENGINE WASM (QUERY IssueKey(Key) RETURNS any; QUERY Who RETURNS any);
    GRANT Billing TO Finance;
    GRANT SELECT ON TABLE Settings TO sys.WorkspaceOwner;
    GRANT EXECUTE ON QUERY IssueKey TO sys.WorkspaceOwner;
    GRANT EXECUTE ON QUERY Who TO sys.Everyone;`,
  extensions: `export default { queries: {
    IssueKey: ({ args, tokens }) => [{ token: tokens.issue({ roles: [args.Role], seconds: 60 }) }],
    Who: ({ caller }) => [{ roles: caller.roles }],
  } };`,
});
const app = await startApp(folder, { smtp: mail.url });
afterAll(() => app.close().then(mail.close));

let shop, operator;
beforeEach(async () => {
  shop = await app.newWorkspace(KIND);
  operator = shop.as(app.systemToken());
});

async function expectReserved(pending) {
  const { body } = await expectError(pending, 403, /reserved for the operator/);
  expect(body.code).toBe('reserved');
  return body;
}

const TEXT = { EmailTemplate: `text:\${VerificationCode} #\${InviteID}#`, EmailSubject: 'Hello' };
const invite = (by, Email, Roles) =>
  by.post('commands/sys.InitiateInvitationByEMail', {
    args: { Email, Roles, ExpireDatetime: app.clock.now() + HOUR, ...TEXT },
  });
const updateRoles = (by, InviteID, Roles) =>
  by.post('commands/sys.InitiateUpdateInviteRoles', { args: { InviteID, Roles, ...TEXT } });
const patchSubject = (by, { subjectId }, fields) => by.patch(`docs/sys.Subject/${subjectId}`, fields);

async function joined(by, roles, user = undefined) {
  user ??= await app.user();
  await ok(invite(by, user.login, roles));
  const { text, code } = await mail.take(user.login);
  const InviteID = Number(/#(\d+)#/.exec(text)[1]);
  await shop.as(user.token).command('sys.InitiateJoinWorkspace', { InviteID, VerificationCode: code });
  return Object.assign(shop.as(user.token), { InviteID });
}

test.each(['shop.Billing', 'shop.Clerk, shop.Finance'])('only the operator gives %s', async (Roles) => {
  const [invited, listed] = [await joined(shop, 'shop.Clerk'), await app.member(shop, 'shop.Clerk')];
  const subject = (Login) => ({ Login, SubjectKind: 1, Roles });
  const ways = [
    (by) => by.post('docs/sys.Subject', subject(shop.owner.login)),
    (by) => by.post('docs/sys.Subject', subject('sys.Guest')),
    (by) => patchSubject(by, listed, { Roles }),
    (by) => by.post('docs/sys.Invite', { Email: newAddress(), State: 2, Roles }),
    (by) => invite(by, newAddress(), Roles),
    (by) => updateRoles(by, invited.InviteID, Roles),
  ];
  for (const way of ways) await expectReserved(way(shop));
  const cuds = [{ fields: { 'sys.ID': 1, 'sys.QName': 'sys.Subject', ...subject(newAddress()) } }];
  const v1 = `${app.url}/api/${app.name}/${shop.wsid}/c.sys.CUD`;
  expect((await request('POST', v1, { token: shop.token, body: { cuds } })).status).toBe(403);

  for (const way of ways) await ok(way(operator));
  for (const holder of [shop, invited, listed]) expect(await rolesOf(holder)).toContain('shop.Billing');
  await expectReserved(invite(shop, newAddress(), Roles));
});

test("an app's code puts a reserved role into an API token only for a caller who holds it", async () => {
  const issue = (by) => by.get('queries/shop.IssueKey', { args: { Role: 'shop.Finance' } });
  await expectReserved(issue(shop));
  await ok(issue(operator));
  await operator.create('sys.Subject', { Login: shop.owner.login, SubjectKind: 1, Roles: 'shop.Billing' });
  expect(await rolesOf(shop.as((await ok(issue(shop))).results[0].token))).toContain('shop.Billing');
});

test('an enriched token does not carry a reserved role into a child workspace', async () => {
  await operator.create('sys.Subject', { Login: shop.owner.login, SubjectKind: 1, Roles: 'shop.Clerk,shop.Finance' });
  const child = await createChild(shop, KIND);
  const [{ EnrichedToken }] = await shop.query('sys.EnrichPrincipalToken');
  expect(await rolesOf(child.as(EnrichedToken))).toEqual(['shop.Clerk', 'sys.WorkspaceOwner']);
});

describe("a member's reserved role", () => {
  test("stays through an owner's changes of their roles, until the operator takes it", async () => {
    const member = await app.member(shop, 'shop.Billing', 'shop.Clerk');
    await ok(patchSubject(shop, member, { Roles: 'shop.Guard' }));
    expect(await rolesOf(member)).toEqual(['shop.Billing', 'shop.Guard']);
    await ok(patchSubject(shop, member, { Roles: 'shop.Billing,shop.Clerk' }));
    await expectReserved(patchSubject(shop, member, { Roles: 'shop.Finance' }));

    const { InviteID } = await joined(shop, 'shop.Guard', member.user);
    expect(await rolesOf(member)).toEqual(['shop.Billing', 'shop.Guard']);
    await ok(updateRoles(shop, InviteID, 'shop.Clerk'));
    expect(await rolesOf(member)).toEqual(['shop.Billing', 'shop.Clerk']);
    await ok(updateRoles(operator, InviteID, 'shop.Clerk'));
    expect(await rolesOf(member)).toEqual(['shop.Clerk']);
  });

  test('cannot be handed to someone else, and nor can an invitation to it', async () => {
    const member = await app.member(shop, 'shop.Billing');
    await expectReserved(patchSubject(shop, member, { Login: shop.owner.login }));
    await expectReserved(patchSubject(shop, member, { Login: shop.owner.login, Roles: 'shop.Clerk' }));
    await expectReserved(patchSubject(shop, member, { ProfileWSID: shop.owner.profileWSID }));
    await ok(invite(operator, newAddress(), 'shop.Billing'));
    const [{ 'sys.ID': id }] = await shop.list('sys.Invite');
    await expectReserved(shop.patch(`docs/sys.Invite/${id}`, { Email: shop.owner.login }));
  });

  test('ends with the membership, and an owner cannot bring it back', async () => {
    const [listed, user] = [await app.member(shop, 'shop.Billing'), await app.user()];
    await ok(patchSubject(shop, listed, { 'sys.IsActive': false }));
    await expectReserved(patchSubject(shop, listed, { 'sys.IsActive': true }));
    await ok(patchSubject(shop, listed, { Roles: 'shop.Clerk' }));
    await ok(patchSubject(shop, listed, { 'sys.IsActive': true }));
    expect(await rolesOf(listed)).toEqual(['shop.Clerk']);

    const { InviteID } = await joined(operator, 'shop.Billing', user);
    await shop.command('sys.InitiateCancelAcceptedInvite', { InviteID });
    expect(await rolesOf(await joined(shop, 'shop.Clerk', user))).toEqual(['shop.Clerk']);
  });
});

test.each([
  [{ Name: 'Mine', Plan: 'gold' }, 'Plan'],
  [{ Plan: '' }, 'Plan'],
  [{ Extras: [{ Label: 'Support', Paid: true }] }, 'Paid'],
])('only the operator creates a workspace with %j, and a refusal creates nothing', async (data, field) => {
  const { profile } = shop.owner;
  const args = { WSName: 'Branch', WSKind: KIND, WSKindInitializationData: JSON.stringify(data) };
  expect((await expectReserved(profile.post('commands/sys.InitChildWorkspace', { args }))).field).toContain(field);
  const plain = await createChild(
    profile,
    KIND,
    { Name: 'Mine', Plan: null, Extras: [{ Label: 'Support' }] },
    'Branch',
  );
  expect(await plain.read(KIND, 0)).toMatchObject({ Plan: 'free' });
  await createChild(profile.as(app.systemToken()), KIND, data);
});
