import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createChild, ok } from '../support/client.js';
import { PASSWORD } from '../support/server.js';
import { expectError, expectLimit, HOUR, newAddress, rolesOf, startStore, statusOf, tally, times } from './store.js';

const OWNER = ['shop.Clerk', 'sys.WorkspaceOwner'];
const KIND = 'shop.StoreDescriptor';

let app;

beforeAll(async () => {
  app = await startStore();
});
afterAll(() => app.close());

const enriched = async (client) => (await client.query('sys.EnrichPrincipalToken'))[0].EnrichedToken;
const apiToken = async (shop, Roles = 'shop.Clerk', Seconds = 60) =>
  (await shop.query('shop.IssueKey', { Roles, Seconds }))[0].token;

describe('each place takes its own kinds of token and no other', () => {
  const KINDS = [
    ...['principal', 'enriched', 'api', 'system', 'registry system'],
    ...['field code', 'sign-up code', 'reset code'],
    ...['field proof', 'sign-up proof', 'reset proof', 'profile proof for sign-up', 'profile proof for reset'],
  ];
  const RESET = 'registry.ResetPasswordByEmailUnloggedParams';
  let shop, email, tokens, codes, ProfileWSID;

  const checkReset = (VerificationToken, VerificationCode) =>
    app.registry(email).get('queries/sys.IssueVerifiedValueTokenForResetPassword', {
      args: { VerificationToken, VerificationCode, ProfileWSID, AppName: app.name },
    });

  beforeAll(async () => {
    shop = await app.newWorkspace();
    const { profile } = shop.owner;
    email = (await app.user()).login;
    const field = await app.challenge(profile, shop.wsid);
    const signUp = await app.askForCode(email);
    const [reset] = await app
      .registry(email)
      .query('sys.InitiateResetPasswordByEmail', { AppName: app.name, Email: email });
    ProfileWSID = reset.ProfileWSID;
    codes = {
      'field code': field.VerificationCode,
      'sign-up code': signUp.code,
      'reset code': (await app.mail.take(email)).code,
    };
    const forRegistry = (Entity) => app.verify(profile, 1, { Entity, Email: email, ForRegistry: true });
    tokens = {
      principal: shop.token,
      enriched: await enriched(shop),
      api: await apiToken(shop),
      system: app.systemToken(),
      'registry system': app.server.systemToken('sys/registry'),
      'field code': field.VerificationToken,
      'sign-up code': signUp.verificationToken,
      'reset code': reset.VerificationToken,
      'field proof': await app.verify(profile, shop.wsid),
      'sign-up proof': await app.prove(email),
      'reset proof': (await ok(checkReset(reset.VerificationToken, codes['reset code']))).results[0].VerifiedValueToken,
      'profile proof for sign-up': await forRegistry('registry.CreateEmailLoginParams'),
      'profile proof for reset': await forRegistry(RESET),
    };
  });

  /** The right code after each try keeps the limit of three checks from hiding the answer. */
  async function checkField(VerificationToken, VerificationCode) {
    const { profile } = shop.owner;
    const response = await profile.get('queries/sys.IssueVerifiedValueToken', {
      args: { VerificationToken, VerificationCode },
    });
    const right = { VerificationToken: tokens['field code'], VerificationCode: codes['field code'] };
    await profile.query('sys.IssueVerifiedValueToken', right);
    return response;
  }

  test.each([
    [
      'a request',
      (token) => shop.as(token).get('cdocs/shop.Item'),
      401,
      200,
      ['principal', 'enriched', 'api', 'system'],
    ],
    ['a refresh', (token) => app.api(token).post('auth/refresh'), 401, 200, ['principal', 'enriched']],
    [
      'a request to the registry',
      (token) => app.registry(email, token).get('docs/sys.WorkspaceDescriptor/0'),
      401,
      200,
      ['registry system'],
    ],
    ['a verifiable field', (Email) => shop.post('docs/shop.Customer', { Email }), 400, 201, ['field proof']],
    ["a field's code check", checkField, 400, 200, ['field code']],
    [
      "a sign-up's code check",
      (verificationToken, code) => app.post('users/verifications/confirm', { verificationToken, code }),
      400,
      200,
      ['sign-up code'],
    ],
    ["a reset's code check", checkReset, 400, 200, ['reset code']],
    [
      'a sign-up, here of a login that is taken',
      (verifiedEmailToken) => app.post('users', { verifiedEmailToken, password: PASSWORD, displayName: 'Ada' }),
      400,
      409,
      ['sign-up proof', 'profile proof for sign-up'],
    ],
    [
      'users/reset-password',
      (verifiedEmailToken) => app.post('users/reset-password', { verifiedEmailToken, newPassword: PASSWORD }),
      400,
      200,
      ['sign-up proof'],
    ],
    [
      'registry.ResetPasswordByEmail',
      (Email) =>
        app.registry(email).post('commands/registry.ResetPasswordByEmail', {
          args: { AppName: app.name },
          unloggedArgs: { Email, NewPwd: PASSWORD },
        }),
      400,
      200,
      ['reset proof'],
    ],
  ])('%s', async (_, send, refused, taken, own) => {
    const statuses = {};
    for (const kind of KINDS) statuses[kind] = await statusOf(send(tokens[kind], codes[kind] ?? '123456'));
    expect(statuses).toEqual(Object.fromEntries(KINDS.map((kind) => [kind, own.includes(kind) ? taken : refused])));
  });
});

describe('an enriched token', () => {
  test("brings the owner's roles into direct children, level by level", async () => {
    const shop = await app.newWorkspace();
    const [branch, elsewhere] = [await createChild(shop, KIND), await app.newWorkspace()];
    const token = await enriched(shop);
    const kiosk = await createChild(branch.as(token), KIND);
    expect(await rolesOf(branch)).toEqual([]);
    expect(await rolesOf(branch.as(token))).toEqual(OWNER);
    expect(await rolesOf(kiosk)).toEqual([]);
    expect(await rolesOf(elsewhere.as(token))).toEqual([]);
    expect(await rolesOf(kiosk.as(await enriched(branch.as(token))))).toEqual(OWNER);
    expect(await rolesOf(branch.as((await ok(app.api(token).post('auth/refresh'))).principalToken))).toEqual([]);
  });

  test('goes through at most eight levels', async () => {
    let level = await app.newWorkspace();
    for (let depth = 0; depth < 8; depth++) level = (await createChild(level, KIND)).as(await enriched(level));
    expect(await rolesOf(level)).toEqual(OWNER);
    await expectError(level.get('queries/sys.EnrichPrincipalToken'), 400, /8 levels/);
  });

  test('follows the membership, and ends with it', async () => {
    const shop = await app.newWorkspace();
    const deputy = await app.joined(shop, 'shop.Deputy');
    const branch = (await createChild(shop, KIND)).as(await enriched(deputy));
    expect(await rolesOf(branch)).toContain('sys.WorkspaceOwner');
    const { InviteID } = deputy;
    const mail = { EmailTemplate: 'text:Changed', EmailSubject: 'Roles' };
    await shop.command('sys.InitiateUpdateInviteRoles', { InviteID, Roles: 'shop.Guard', ...mail });
    expect(await rolesOf(branch)).toEqual(['shop.Guard']);
    await expectError(deputy.get('queries/sys.EnrichPrincipalToken'), 403);
    await shop.command('sys.InitiateCancelAcceptedInvite', { InviteID });
    expect(await rolesOf(branch)).toEqual([]);
  });

  test('ends with its workspace, and with the password', async () => {
    const shop = await app.newWorkspace();
    const branch = (await createChild(shop, KIND)).as(await enriched(shop));
    await shop.command('sys.InitiateDeactivateWorkspace');
    expect(await rolesOf(branch)).toEqual([]);
    await ok(app.post('users/change-password', { login: shop.owner.login, oldPassword: PASSWORD, newPassword: 'new' }));
    await expectError(branch.get('queries/shop.Who'), 401, /ended/);
  });
});

describe('an API token', () => {
  test('has its roles in one workspace, for its lifetime', async () => {
    const shop = await app.newWorkspace();
    const token = await apiToken(shop, 'shop.Clerk,shop.Guard', 7200);
    expect(await rolesOf(shop.as(token))).toEqual(['shop.Clerk', 'shop.Guard']);
    expect(await rolesOf((await createChild(shop, KIND)).as(token))).toEqual([]);
    await expectError(shop.owner.profile.as(token).get('docs/sys.UserProfile/0'), 403);
    await expectError(shop.as(token).post('commands/sys.InitiateLeaveWorkspace', {}), 400, /user or a device/);
    app.clock.advance(2 * HOUR - 1000);
    await shop.as(token).create('shop.Item', {});
    app.clock.advance(1000);
    await expectError(shop.as(token).get('cdocs/shop.Item'), 401, /expired/);
  });

  test.each([
    ['sys.WorkspaceOwner', 60],
    ['shop.Nope', 60],
    ['shop.Clerk', 0],
    ['shop.Clerk', 2e9],
  ])('for %s and %i seconds is a fault of the extension', async (Roles, Seconds) => {
    const shop = await app.newWorkspace();
    await expectError(shop.get('queries/shop.IssueKey', { args: { Roles, Seconds } }), 500, /token/);
  });
});

describe('a device', () => {
  async function newDevice(token) {
    const response = await app.api(token).post('devices');
    expect(response.status).toBe(201);
    const { principalToken, profileWSID } = await ok(app.post('auth/login', response.body));
    return { ...response.body, token: principalToken, profile: app.workspace(profileWSID, principalToken) };
  }

  test('signs in to a profile of its own, and has rights elsewhere only while the app allows it', async () => {
    const [shop, other] = [await app.newWorkspace(), await app.newWorkspace()];
    const device = await newDevice(shop.token);
    expect(await device.profile.read('sys.WorkspaceDescriptor', 0)).toMatchObject({ WSKind: 'sys.DeviceProfile' });
    expect(await shop.as(device.token).query('shop.Who')).toMatchObject([{ kind: 'device' }]);
    expect(await rolesOf(shop.as(device.token))).toEqual([]);
    const till = await shop.create('shop.Till', { Login: device.login });
    expect(await rolesOf(shop.as(device.token))).toEqual(OWNER);
    expect(await rolesOf(other.as(device.token))).toEqual([]);
    await expectError(shop.owner.profile.as(device.token).get('docs/sys.UserProfile/0'), 403);
    await ok(shop.delete(`docs/shop.Till/${till}`));
    expect(await rolesOf(shop.as(device.token))).toEqual([]);
  });

  test('is not what a user becomes by being listed as one', async () => {
    const [shop, user] = [await app.newWorkspace(), await app.user({ login: newAddress() })];
    await shop.create('shop.Till', { Login: user.login });
    expect(await rolesOf(shop.as(user.token))).toEqual([]);
  });

  test('is registered with a token and no body', async () => {
    await expectError(app.post('devices'), 401);
    await expectError(app.api((await app.user()).token).post('devices', { login: 'mine' }), 400, /body/);
  });

  test('one caller registers 100 an hour', async () => {
    const api = app.api((await app.user()).token);
    expect(tally(await times(101, () => api.post('devices')))).toEqual({ 201: 100, 429: 1 });
    await expectLimit(api.post('devices'), 36);
  });
});
