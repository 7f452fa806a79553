import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { pseudoWsidOf } from '../../src/model/ids.js';
import { ok } from '../support/client.js';
import { PASSWORD } from '../support/server.js';
import {
  claimsOf,
  expectError,
  expectLimit,
  HOUR,
  newAddress,
  otherCode,
  rolesOf,
  startStore,
  tally,
  times,
} from './store.js';

let app, AppName;

beforeAll(async () => {
  app = await startStore();
  AppName = app.name;
});
afterAll(() => app.close());

const create = (Login, more) =>
  app.administer('CreateLogin', { Login, SubjectKind: 1, ...more }, { Password: PASSWORD });
const setAlias = (Login, Alias) => app.administer('InitiateSetLoginAlias', { Login, Alias });
const issue = (Login, more, token) =>
  app.registry(Login, token).get('queries/registry.IssuePrincipalToken', {
    args: { Login, Password: PASSWORD, AppName, ...more },
  });
const first = async (pending) => (await ok(pending)).results[0];
const startReset = (Email, name = 'registry') =>
  app.registry(Email).get(`queries/${name}.InitiateResetPasswordByEmail`, { args: { AppName, Email } });
const checkReset = ({ VerificationToken, ProfileWSID }, VerificationCode, name = 'registry') =>
  app.registry('any').get(`queries/${name}.IssueVerifiedValueTokenForResetPassword`, {
    args: { VerificationToken, VerificationCode, ProfileWSID, AppName },
  });

async function resetPassword(email, NewPwd, name = 'registry') {
  const started = await first(startReset(email, name));
  const { code } = await app.mail.take(email.trim().toLowerCase());
  const { VerifiedValueToken } = await first(checkReset(started, code, name));
  await ok(
    app.inApp('sys/registry', started.CanonicalPseudoWSID).post(`commands/${name}.ResetPasswordByEmail`, {
      args: { AppName },
      unloggedArgs: { Email: VerifiedValueToken, NewPwd },
    }),
  );
}

describe('creating a login', () => {
  test('gives it a profile in the named app alone', async () => {
    await ok(create(' Clerk-7 ', { WSKindInitializationData: '{"DisplayName":"Seven"}', ProfileCluster: 1 }));
    const { PrincipalToken, WSID, WSError } = await first(issue('CLERK-7'));
    expect(WSError).toBe('');
    expect(await app.workspace(WSID, PrincipalToken).read('sys.UserProfile', 0)).toMatchObject({
      DisplayName: 'Seven',
    });
    await expectError(issue('clerk-7', { AppName: 'acme/other' }), 401);
    await expectError(create('clerk-7'), 409, /taken/);
    await ok(create('clerk-7', { AppName: 'acme/other', SubjectKind: 2 }));
  });

  test.each([
    [{ AppName: 'acme/none' }, /acme\/none/],
    [{ AppName: 'sys/registry' }, /no logins/],
    [{ SubjectKind: 3 }, /SubjectKind/],
    [{ ProfileCluster: 2 }, /ProfileCluster/],
    [{ WSKindInitializationData: '{"Age":3}' }, /Age/],
    [{ Login: 'sys.guest' }, /not a valid login/],
  ])('with %j is refused', async (more, message) => {
    await expectError(create('never', more), 400, message);
    await expectError(issue('never'), 401);
  });

  test('from an address takes its proof', async () => {
    const [email, { profile }] = [newAddress(), await app.user()];
    const send = (Email, more) =>
      app.administer('CreateEmailLogin', { Email, SubjectKind: 1, ...more }, { Password: PASSWORD }, email);
    const proof = await app.verify(profile, 1, {
      Entity: 'registry.CreateEmailLoginParams',
      Email: email,
      ForRegistry: true,
    });
    await expectError(send(email), 400, /VERIFIABLE/);
    await expectError(send(proof, { AppName: 'acme/other' }), 400, /app acme\/store/);
    await ok(send(proof));
    await ok(issue(email));
    await expectError(send(proof), 409, /taken/);
  });
});

test.each([
  'CreateLogin',
  'CreateEmailLogin',
  'UpdateGlobalRoles',
  'InitiateSetLoginAlias',
  'SetCanonicalLoginEnablement',
])("%s needs the registry's system token", async (name) => {
  for (const token of [undefined, app.systemToken(), (await app.user()).token]) {
    await expectError(app.registry('any', token).post(`commands/registry.${name}`, {}), 401);
  }
});

test('a token lasts up to 168 hours on request, and so do those that it is exchanged for', async () => {
  const { login, profile } = await app.user();
  for (const TTLHours of [169, -1]) await expectError(issue(login, { TTLHours }), 400, /168/);
  await expectError(issue(login, { Password: 'wrong' }), 401, /login or the password/);
  await expectError(issue(newAddress()), 401, /login or the password/);
  const { PrincipalToken } = await first(issue(login, { TTLHours: 168 }, 'a stale token'));
  app.clock.advance(167 * HOUR);
  const [{ NewPrincipalToken }] = await profile.as(PrincipalToken).query('sys.RefreshPrincipalToken');
  app.clock.advance(167 * HOUR);
  await expectError(app.api(PrincipalToken).post('auth/refresh'), 401, /expired/);
  expect((await ok(app.api(NewPrincipalToken).post('auth/refresh'))).expiresInSeconds).toBe(168 * 3600);
});

test('a password is changed once a minute, which ends its tokens', async () => {
  const { login, profile } = await app.user();
  const change = () =>
    app.registry(login).post('commands/registry.ChangePassword', {
      args: { Login: login, AppName },
      unloggedArgs: { OldPassword: PASSWORD, NewPassword: 'new one' },
    });
  await ok(change());
  await expectLimit(change(), 60);
  await expectError(profile.get('docs/sys.UserProfile/0'), 401, /ended/);
  await ok(issue(login, { Password: 'new one' }));
});

test('global roles are replaced from the next token on', async () => {
  const [shop, { login, token }] = [await app.newWorkspace(), await app.user({ roles: ['shop.Guard'] })];
  const update = (GlobalRoles, Login = login) => app.administer('UpdateGlobalRoles', { Login, GlobalRoles });
  await ok(update('shop.Clerk, shop.Recruiter'));
  await expectError(update('shop.Nope'), 400, /shop.Nope/);
  await expectError(update('shop.Clerk', 'nobody'), 401, /no login/);
  expect(await rolesOf(shop.as(token))).toEqual(['shop.Guard']);
  expect(await rolesOf(shop.as(await app.signIn(login)))).toEqual(['shop.Clerk', 'shop.Recruiter']);
  await ok(update(undefined));
  expect(await rolesOf(shop.as((await ok(app.api(token).post('auth/refresh'))).principalToken))).toEqual([]);
});

describe('resetting a password', () => {
  test.each(['sys', 'registry'])('works under the names of %s', async (name) => {
    const { login, profile } = await app.user();
    await resetPassword(` ${login.toUpperCase()}`, 'new one', name);
    await expectError(profile.get('docs/sys.UserProfile/0'), 401, /ended/);
    await expectError(issue(login), 401);
    await ok(issue(login, { Password: 'new one' }));
  });

  test("spends the limits of the login's profile", async () => {
    const { login, profile } = await app.user();
    const started = await first(startReset(login));
    const { code } = await app.mail.take(login);
    await expectError(checkReset({ ...started, ProfileWSID: 5 }, code), 400, /ProfileWSID/);
    expect(tally(await times(10, (index) => checkReset(started, otherCode(code, index + 1))))).toEqual({
      400: 3,
      429: 7,
    });
    const args = await app.challenge(profile, 1);
    await expectLimit(profile.get('queries/sys.IssueVerifiedValueToken', { args }), 1200);
    const bad = { Entity: 'shop.Customer', Field: 'Email', Email: 'bad', TargetWSID: 1 };
    await times(98, () => profile.get('queries/sys.InitiateEmailVerification', { args: bad }));
    await expectLimit(startReset(login), 36);
  });

  test('does not tell whether the login exists, not even through the WSID that it gives', async () => {
    const [known, unknown, asker] = [(await app.user()).login, newAddress(), await app.user()];
    async function answersFor(email) {
      const [started, again] = [await first(startReset(email)), await first(startReset(email))];
      expect(again.ProfileWSID).toBe(started.ProfileWSID);
      expect(started.CanonicalPseudoWSID).toBe(pseudoWsidOf(email));
      const { holder, ...claims } = claimsOf(started.VerificationToken);
      const answers = [holder, Object.keys(claims), Object.keys(claims.grants)];
      answers.push((await app.workspace(started.ProfileWSID, asker.token).get('docs/sys.UserProfile/0')).body);
      for (let tries = 0; tries < 4; tries++) answers.push((await checkReset(started, 'wrong')).body);
      return JSON.stringify(answers).replaceAll(started.ProfileWSID, 'WSID');
    }
    expect(await answersFor(unknown)).toBe(await answersFor(known));
    await app.mail.take(known);
    await app.mail.take(known);
    expect(app.mail.mails.flatMap((mail) => mail.recipients)).not.toContain(unknown);
  });
});

describe('an alias', () => {
  test('signs in and resets the password of the same person, until it is replaced or cleared', async () => {
    const [{ login, profileWSID }, alias, next] = [await app.user(), newAddress(), newAddress()];
    await ok(setAlias(login, ` ${alias.toUpperCase()}`));
    await ok(setAlias(login, alias));
    expect((await ok(app.trySignIn(alias))).profileWSID).toBe(profileWSID);
    await resetPassword(alias, 'new one');
    await ok(setAlias(login, next));
    await expectError(app.trySignIn(alias, 'new one'), 401);
    await ok(app.trySignIn(next, 'new one'));
    await ok(setAlias(login, undefined));
    await expectError(app.trySignIn(next, 'new one'), 401);
    await ok(app.trySignIn(login, 'new one'));
  });

  test('shares its names with the logins', async () => {
    const [ada, bo, alias] = [await app.user(), await app.user(), newAddress()];
    await ok(setAlias(ada.login, alias));
    await expectError(setAlias(bo.login, alias), 409, /taken/);
    await expectError(setAlias(ada.login, bo.login), 409, /taken/);
    await expectError(setAlias(ada.login, 'a b'), 400, /not a valid login/);
    await expectError(create(alias), 409, /taken/);
    expect((await ok(app.trySignIn(alias))).profileWSID).toBe(ada.profileWSID);
  });

  test('can be the only name that signs in or resets, so that a lost address cannot take the account', async () => {
    const [{ login }, alias] = [await app.user(), newAddress()];
    const enable = (Enabled) => app.administer('SetCanonicalLoginEnablement', { Login: login, Enabled });
    await ok(setAlias(login, alias));
    await ok(enable(false));
    await expectError(app.trySignIn(login), 401);
    const verifiedEmailToken = await app.prove(login);
    await expectError(app.post('users/reset-password', { verifiedEmailToken, newPassword: 'taken over' }), 400);
    await ok(app.trySignIn(alias));
    await ok(enable(true));
    await ok(app.trySignIn(login));
  });

  test('accepts an invitation, which is left with the workspace even after the alias has gone', async () => {
    const [shop, user, alias] = [await app.newWorkspace(), await app.user(), newAddress()];
    await ok(setAlias(user.login, alias));
    const args = await app.invite(shop, alias);
    await shop.as(user.token).command('sys.InitiateJoinWorkspace', args);
    expect(await shop.read('sys.Invite', args.InviteID)).toMatchObject({ Email: alias, ActualLogin: user.login });
    await ok(setAlias(user.login, undefined));
    expect(await rolesOf(shop.as(user.token))).toEqual(['shop.Clerk']);
    await shop.as(user.token).command('sys.InitiateLeaveWorkspace');
    expect((await shop.read('sys.Invite', args.InviteID)).State).toBe(9);
  });
});
