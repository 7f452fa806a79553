import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { ok, request } from '../support/client.js';
import { openChannel } from '../support/events.js';
import { PASSWORD } from '../support/server.js';
import {
  expectError,
  expectLimit,
  HOUR,
  MINUTE,
  newAddress,
  otherCode,
  startStore,
  statusOf,
  tally,
  times,
} from './store.js';

let app;

beforeAll(async () => {
  app = await startStore();
});
beforeEach(() => app.clock.advance(HOUR));
afterAll(() => app.close());

const confirm = (body) => app.post('users/verifications/confirm', body);
const createUser = (verifiedEmailToken, more) =>
  app.post('users', { verifiedEmailToken, password: PASSWORD, displayName: 'Ada', ...more });
const change = (login, oldPassword, newPassword) =>
  app.post('users/change-password', { login, oldPassword, newPassword });
const reset = (verifiedEmailToken, newPassword) =>
  app.post('users/reset-password', { verifiedEmailToken, newPassword });
const readProfile = (user) => user.profile.get('docs/sys.UserProfile/0');

describe('signing up', () => {
  test('makes one person of an address in any spelling, and keeps markup in the name as text', async () => {
    const name = '<b>"Ada"</b>\r\nBcc: x';
    const ada = await app.signUp(' Ada@Example.COM ', name);
    expect((await ok(readProfile(ada))).DisplayName).toBe(name);
    await expectError(createUser(await app.prove('ADA@example.com'), { password: 'another' }), 409, /taken/);
    expect((await ok(app.trySignIn('ada@example.com'))).profileWSID).toBe(ada.profileWSID);
  });

  test.each([
    [{ password: '' }, /password/],
    [{ password: 'é'.repeat(513) }, /1024 bytes/],
    [{ displayName: 'a'.repeat(256) }, /DisplayName|displayName/],
    [{ displayName: 'a\0' }, /DisplayName|displayName/],
    [{ displayName: undefined }, /displayName/],
  ])('with bad input is refused, and the proof stays good (%#)', async (more, message) => {
    const proof = await app.prove(newAddress());
    await expectError(createUser(proof, more), 400, message);
    expect(await statusOf(createUser(proof))).toBe(201);
  });

  test('needs a proof that was made for this app within ten minutes', async () => {
    const email = newAddress();
    const verifiedEmailToken = await app.prove(email);
    await expectError(createUser(email), 400, /token/);
    const body = { verifiedEmailToken, password: PASSWORD, displayName: 'Ada', newPassword: PASSWORD };
    for (const [path, unused] of [
      ['users', 'newPassword'],
      ['users/reset-password', 'password'],
    ]) {
      const url = `${app.url}/api/v2/apps/acme/other/${path}`;
      await expectError(request('POST', url, { body: { ...body, [unused]: undefined } }), 400, /app acme\/store/);
    }
    app.clock.advance(10 * MINUTE);
    await expectError(createUser(verifiedEmailToken), 400, /expired/);
    await expectError(app.trySignIn(email), 401);
  });

  test('mails one address 10 codes an hour', async () => {
    const email = newAddress();
    const ask = (index) => app.post('users/verifications', { email: index % 2 ? email.toUpperCase() : email });
    expect(tally(await times(11, ask))).toEqual({ 200: 10, 429: 1 });
    await expectLimit(ask(0), 360);
  });

  test('gives an address three guesses, however many codes it is sent', async () => {
    const email = newAddress();
    const asked = [await app.askForCode(email), await app.askForCode(email)];
    const guess = (index) => confirm({ ...asked[index % 2], code: otherCode(asked[index % 2].code, index + 1) });
    expect(tally(await times(20, guess))).toEqual({ 400: 3, 429: 17 });
    await expectLimit(confirm(await app.askForCode(email)), 1200);
  });
});

describe('a new password', () => {
  test.each([
    ['by a change', (login) => change(login.toUpperCase(), PASSWORD, 'new one')],
    ['by a reset', async (login) => reset(await app.prove(login), 'new one')],
  ])("%s ends the old one, its tokens and its streams, and nobody else's", async (_, replace) => {
    const [user, bystander] = [await app.user(), await app.user()];
    const channel = await openChannel(app.api(user.token), [{ entity: 'sys.Heartbeat30', wsid: 0 }]);
    expect(await replace(user.login)).toMatchObject({ status: 200, text: '' });
    await expectError(readProfile(user), 401, /ended/);
    await expectError(app.api(user.token).post('auth/refresh'), 401, /ended/);
    await expectError(app.api(user.token).post('devices'), 401, /ended/);
    await expectError(app.trySignIn(user.login), 401);
    await channel.ended();
    await ok(user.profile.as(await app.signIn(user.login, 'new one')).get('docs/sys.UserProfile/0'));
    await ok(readProfile(bystander));
  });

  test('is tried once a minute for each login', async () => {
    const [user, other] = [await app.user(), await app.user()];
    await expectError(change(user.login, 'wrong', 'new one'), 401);
    await expectLimit(change(` ${user.login.toUpperCase()}`, PASSWORD, 'new one'), 60);
    await ok(change(other.login, PASSWORD, 'new one'));
    app.clock.advance(MINUTE);
    await expectError(change(user.login, PASSWORD, ''), 400, /password/i);
    await ok(readProfile(user));
    app.clock.advance(MINUTE);
    await ok(change(user.login, PASSWORD, 'new one'));
  });

  test('from a reset is not undone by a change that was under way', async () => {
    const { login } = await app.user();
    const proof = await app.prove(login);
    await Promise.all([change(login, PASSWORD, "the thief's"), ok(reset(proof, "the owner's"))]);
    await ok(app.trySignIn(login, "the owner's"));
  });

  test('for a proven address without a login is refused', async () => {
    await expectError(reset(await app.prove(newAddress()), 'new one'), 400, /no login/);
  });
});

test('ten failed sign-ins, even sent together, hold back the right password for a minute', async () => {
  const [{ login }, other] = [await app.user(), await app.user()];
  expect(tally(await times(14, (index) => app.trySignIn(login, `guess ${index}`)))).toEqual({ 401: 10, 429: 4 });
  await expectLimit(app.trySignIn(login.toUpperCase()), 60);
  await expectLimit(change(login, PASSWORD, 'new one'), 60);
  await ok(app.trySignIn(other.login));
  app.clock.advance(MINUTE);
  expect(tally(await times(3, () => app.trySignIn(login)))).toEqual({ 200: 3 });
});

test('a known and an unknown login get the same answers', async () => {
  async function answersFor(login) {
    const { verificationToken, code } = await app.askForCode(login);
    const steps = [
      () => confirm({ verificationToken, code: otherCode(code) }),
      ...Array(2).fill(() => change(login, 'wrong', 'new one')),
      ...Array(10).fill(() => app.trySignIn(login, 'wrong')),
    ];
    const answers = [];
    for (const step of steps) answers.push((await step()).body);
    return answers;
  }
  const known = await answersFor((await app.user()).login);
  expect(tally(known)).toEqual({ 400: 1, 401: 10, 429: 2 });
  expect(await answersFor(newAddress())).toEqual(known);
});

test("a flood of resets with one proof does not hold up another user's sign-in", async () => {
  const [{ login }, other] = [await app.signUp(newAddress()), await app.user()];
  app.clock.advance(HOUR);
  const proof = await app.prove(login);
  let answered = 0;
  const flood = times(40, () => reset(proof, 'another password').then(() => answered++));
  await expect.poll(() => answered, { timeout: 20_000, interval: 5 }).toBeGreaterThan(0);
  await app.signIn(other.login);
  expect(answered).toBeLessThan(30);
  await flood;
});
