import { afterAll, beforeAll, expect, test } from 'vitest';
import { pseudoWsidOf } from '../../../src/model/ids.js';
import { claimsOf, HOUR, MINUTE, newAddress, otherCode, startStore } from '../../accounts/store.js';
import { ok } from '../../support/client.js';
import { PASSWORD } from '../../support/server.js';
import { expectError, v1 } from './shop.js';

const AppName = 'acme/store';

let app;
beforeAll(async () => {
  app = await startStore();
});
afterAll(() => app.close());

const registryAt = (wsid, token = undefined) => v1(app, { wsid, token }, 'sys/registry');
const registry = (login, token = undefined) => registryAt(pseudoWsidOf(login), token);
const system = (login) => registry(login, app.server.systemToken('sys/registry'));
const trySignIn = (Login, Password, more = {}) =>
  registry(Login).post('q.registry.IssuePrincipalToken', {
    args: { Login, Password, AppName, ...more },
    elements: [{ fields: ['PrincipalToken', 'WSID', 'WSError'] }],
  });

async function signIn(login, password = PASSWORD, more = {}) {
  const [[[[token, wsid, error]]]] = (await ok(trySignIn(login, password, more))).sections[0].elements;
  expect(error).toBe('');
  return { token, wsid };
}

test('the system creates a login, which signs in through both APIs', async () => {
  const Login = newAddress();
  const body = {
    args: { Login, AppName, SubjectKind: 1, WSKindInitializationData: '{"DisplayName":"Ada"}', ProfileCluster: 1 },
    unloggedArgs: { Password: PASSWORD },
  };
  await expectError(registry(Login).post('c.registry.CreateLogin', body), 401);
  await expectError(trySignIn(Login, PASSWORD), 401);
  await ok(system(Login).post('c.registry.CreateLogin', body));
  await expectError(system(Login).post('c.CreateLogin', body), 409);
  await expectError(trySignIn(Login, 'wrong'), 401);

  const profile = await signIn(Login);
  expect((await ok(app.trySignIn(Login))).profileWSID).toBe(profile.wsid);
  expect(await v1(app, profile).values('sys.Collection', { Schema: 'sys.UserProfile' }, ['DisplayName'])).toEqual([
    ['Ada'],
  ]);
});

test('the system sets roles and an alias, and turns the first name off', async () => {
  const { login: Login, profileWSID } = await app.user();
  const call = (name, more) => ok(system(Login).post(`c.registry.${name}`, { args: { Login, AppName, ...more } }));
  await call('UpdateGlobalRoles', { GlobalRoles: 'shop.Clerk' });
  await call('InitiateSetLoginAlias', { Alias: 'second' });
  await call('SetCanonicalLoginEnablement', { Enabled: false });
  await expectError(trySignIn(Login, PASSWORD), 401);
  const { token, wsid } = await signIn('second');
  expect(wsid).toBe(profileWSID);
  const shop = v1(app, { wsid: (await app.newWorkspace()).wsid, token });
  expect((await shop.values('shop.Who', {}, ['roles']))[0][0]).toContain('shop.Clerk');
});

test('a refreshed token has the same lifetime, and outlives the first', async () => {
  const first = await signIn((await app.user()).login, PASSWORD, { TTLHours: 2 });
  const refresh = (profile) => v1(app, profile).values('sys.RefreshPrincipalToken', undefined, ['NewPrincipalToken']);
  app.clock.advance(HOUR);
  const [[token]] = await refresh(first);
  expect(claimsOf(token).exp).toBe(claimsOf(first.token).exp + 3600);
  app.clock.advance(HOUR + MINUTE);
  await expectError(v1(app, first).post('q.sys.RefreshPrincipalToken'), 401, /expired/);
  expect(await refresh({ ...first, token })).toHaveLength(1);
  await expectError(v1(app, { ...first, token: (await app.user()).token }).post('q.sys.RefreshPrincipalToken'), 403);
});

test('a password changes once a minute, whatever token is still being sent', async () => {
  const { login: Login } = await app.user();
  const change = (OldPassword, NewPassword) =>
    registry(Login, 'stale').post('c.ChangePassword', {
      args: { Login, AppName },
      unloggedArgs: { OldPassword, NewPassword },
    });
  await ok(change(PASSWORD, 'second one'));
  expect((await expectError(change('second one', 'third one'), 429)).headers.get('retry-after')).toBe('60');
  await expectError(trySignIn(Login, PASSWORD), 401);
  await signIn(Login, 'second one');
});

test.each(['sys.', 'registry.', ''])('a password is reset by mail with the prefix %j', async (prefix) => {
  const { login: Email, profile } = await app.user();
  const [[VerificationToken, ProfileWSID, wsid]] = await registry(Email).values(
    `${prefix}InitiateResetPasswordByEmail`,
    { AppName, Email },
    ['VerificationToken', 'ProfileWSID', 'CanonicalPseudoWSID'],
  );
  const { code } = await app.mail.take(Email);
  const exchange = `${prefix}IssueVerifiedValueTokenForResetPassword`;
  const args = { VerificationToken, ProfileWSID, AppName, VerificationCode: code };
  const guess = { args: { ...args, VerificationCode: otherCode(code) } };
  await expectError(registry(Email).post(`q.${exchange}`, guess), 400, /code/);
  const [[proof]] = await registry(Email).values(exchange, args, ['VerifiedValueToken']);

  const reset = (sent) =>
    registryAt(wsid).post(`c.${prefix}ResetPasswordByEmail`, {
      args: { AppName },
      unloggedArgs: { Email: sent, NewPwd: 'new one' },
    });
  await expectError(reset(Email), 400, /token/);
  await signIn(Email);
  await ok(reset(proof));
  await signIn(Email, 'new one');
  await expectError(trySignIn(Email, PASSWORD), 401);
  await expectError(v1(app, profile).post('q.sys.RefreshPrincipalToken'), 401);
});

test('an address that is proven by mail becomes a login', async () => {
  const profile = v1(app, (await app.user()).profile);
  const Email = newAddress();
  const target = { Entity: 'registry.CreateEmailLoginParams', Field: 'Email', TargetWSID: pseudoWsidOf(Email) };
  const [[VerificationToken]] = await profile.values(
    'sys.InitiateEmailVerification',
    { ...target, Email, ForRegistry: true },
    ['VerificationToken'],
  );
  const args = { VerificationToken, VerificationCode: (await app.mail.take(Email)).code, ForRegistry: true };
  const [[proof]] = await profile.values('sys.IssueVerifiedValueToken', args, ['VerifiedValueToken']);
  const body = { args: { Email: proof, AppName, SubjectKind: 1 }, unloggedArgs: { Password: PASSWORD } };
  await ok(system(Email).post('c.registry.CreateEmailLogin', body));
  await signIn(Email);
});
