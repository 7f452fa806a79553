import { hash } from '@node-rs/argon2';
import { afterAll, describe, expect, test } from 'vitest';
import { openHost } from '../../src/host/host.js';
import { updateLogin } from '../../src/sys/accounts/logins.js';
import { ok } from '../support/client.js';
import { PASSWORD } from '../support/server.js';
import { expectError, MINUTE, rolesOf, startStore } from './store.js';

const app = await startStore();
afterAll(() => app.close());

async function first(pending) {
  return (await ok(pending)).results[0];
}

const askRegistry = (name, args) =>
  app.registry('anyone').get(`queries/registry.${name}`, { args: { AppName: app.name, ...args } });

describe('an address', () => {
  // The first spelling is also the one that the mail server reports.
  test.each([
    ['sys.admin@example.com', 'SYS.Admin@Example.com'],
    ['-ada@example.com', ' -ADA@example.com '],
    ["o'brien`s+shop@example.com", "O'Brien`s+Shop@example.com"],
    ['ada@münchen.example', 'ada@xn--mnchen-3ya.example'],
    ['bob@münchen.example', 'Bob@MU\u0308NCHEN.example'],
    ['josé@example.com', 'JOSE\u0301@example.com'],
    ['用户@例子.example', '用户@例子。example'],
  ])('such as %s signs up, joins and resets its password, also spelt %s', async (address, spelling) => {
    const { verificationToken } = await ok(app.post('users/verifications', { email: spelling }));
    const { code } = await app.mail.take(address);
    const proof = await ok(app.post('users/verifications/confirm', { verificationToken, code }));
    const newUser = { ...proof, password: PASSWORD, displayName: 'Someone' };
    await ok(app.post('users', newUser));
    await expectError(app.administer('CreateLogin', { Login: address, SubjectKind: 1 }, { Password: 'x' }), 409);

    const [invited, listed] = [await app.newWorkspace(), await app.newWorkspace()];
    const token = await app.signIn(spelling);
    await invited.as(token).command('sys.InitiateJoinWorkspace', await app.invite(invited, address));
    await listed.create('sys.Subject', { Login: spelling, SubjectKind: 1, Roles: 'shop.Guard' });
    expect([await rolesOf(invited.as(token)), await rolesOf(listed.as(token))]).toEqual([
      ['shop.Clerk'],
      ['shop.Guard'],
    ]);

    const started = await first(askRegistry('InitiateResetPasswordByEmail', { Email: spelling }));
    const { VerifiedValueToken } = await first(
      askRegistry('IssueVerifiedValueTokenForResetPassword', {
        VerificationToken: started.VerificationToken,
        ProfileWSID: started.ProfileWSID,
        VerificationCode: (await app.mail.take(address)).code,
      }),
    );
    await ok(
      app.inApp('sys/registry', started.CanonicalPseudoWSID).post('commands/registry.ResetPasswordByEmail', {
        args: { AppName: app.name },
        unloggedArgs: { Email: VerifiedValueToken, NewPwd: 'new one' },
      }),
    );
    await expectError(invited.as(token).get('cdocs/shop.Item'), 401, /ended/);
    await ok(askRegistry('IssuePrincipalToken', { Login: address, Password: 'new one' }));
  });

  test.each([
    ['an invisible character', 'a\u200bda@example.com'],
    ['a reversal of direction', 'a\u202eda@example.com'],
    ['a line separator', 'a\u2028da@example.com'],
    ['half a character', 'a\ud800@example.com'],
    ['a path after its domain', 'ada@münchen.example/x'],
    ['an escape in its domain', 'ada@mü%6echen.example'],
    ['more than 254 bytes', `${'é'.repeat(125)}@example.com`],
    ['a pile of accents', `a${'\u0301\u0323'.repeat(100_000)}@example.com`],
  ])('with %s is refused', async (_, email) => {
    await expectError(app.post('users/verifications', { email }), 400, /not an e-mail address/);
    await expectError(app.trySignIn(email), 401);
  });
});

describe('a password', () => {
  const [COMPOSED, DECOMPOSED] = ['Grüße, Zoë, 한글'.normalize('NFC'), 'Grüße, Zoë, 한글'.normalize('NFD')];
  const MIXED = `Gru\u0308ße, Zoë, 한글`;

  test.each([
    ['composed', COMPOSED, DECOMPOSED],
    ['decomposed', DECOMPOSED, COMPOSED],
    ['partly composed', MIXED, DECOMPOSED],
  ])('that was set %s is the same however it is typed', async (_, set, typed) => {
    const login = `login-${crypto.randomUUID()}`;
    await app.server.addUser(app.name, { login, password: set });
    await ok(app.trySignIn(login, typed));
    await ok(askRegistry('IssuePrincipalToken', { Login: login, Password: typed }));
    await expectError(app.trySignIn(login, 'Gruße, Zoe, 한글'), 401);
    await ok(app.post('users/change-password', { login, oldPassword: typed, newPassword: `${typed}!` }));
    await ok(app.trySignIn(login, `${set}!`));
  });

  test('is measured in its composed form, and keeps its spaces and case', async () => {
    const { login } = await app.user();
    const change = (oldPassword, newPassword) => app.post('users/change-password', { login, oldPassword, newPassword });
    await expectError(change(PASSWORD, 'é'.repeat(513)), 400, /1024 bytes/);
    app.clock.advance(MINUTE);
    await ok(change(PASSWORD, ` A${'e\u0301'.repeat(511)}`));
    await ok(app.trySignIn(login, ` A${'é'.repeat(511)}`));
    await expectError(app.trySignIn(login, `A${'é'.repeat(511)}`), 401);
    await expectError(app.trySignIn(login, ` a${'é'.repeat(511)}`), 401);
  });

  test('whose hash is of the very text that was sent still signs in', async () => {
    const [decomposed, mixed] = [await app.user(), await app.user()];
    const host = await openHost({ apps: [app.folder], ...app.store }, console, 'visit');
    for (const [{ login }, password] of [
      [decomposed, DECOMPOSED],
      [mixed, MIXED],
    ]) {
      const passwordHash = await hash(password);
      await updateLogin(host.runtimes.get(app.name), login, () => ({ passwordHash }));
    }
    await host.close();
    await ok(app.trySignIn(mixed.login, MIXED));
    await ok(app.trySignIn(decomposed.login, DECOMPOSED));
    await ok(app.trySignIn(decomposed.login, COMPOSED));
  });
});
