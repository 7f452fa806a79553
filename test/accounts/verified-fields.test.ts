import { createHash } from 'node:crypto';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { createTokens } from '../../src/engine/access/tokens.js';
import { createChild, ok } from '../support/client.js';
import { PASSWORD } from '../support/server.js';
import { DIALECT } from '../support/stores.js';
import { refusalsIn } from '../writes/refusals.js';
import {
  claimsOf,
  expectError,
  expectLimit,
  MINUTE,
  newAddress,
  otherCode,
  startStore,
  statusOf,
  tally,
  times,
} from './store.js';

let app, shop, profile, refuses;

beforeAll(async () => {
  app = await startStore();
});
beforeEach(async () => {
  shop = await app.newWorkspace();
  profile = shop.owner.profile;
  refuses = refusalsIn(app, shop, { 'shop.Customer': '', 'shop.Supplier': '' });
});
afterAll(() => app.close());

const initiate = (more, client = profile) =>
  client.get('queries/sys.InitiateEmailVerification', {
    args: { Entity: 'shop.Customer', Field: 'Email', Email: newAddress(), TargetWSID: shop.wsid, ...more },
  });
const check = (args, client = profile) => client.get('queries/sys.IssueVerifiedValueToken', { args });
const guess = (args, step = 1, client = profile) =>
  check({ ...args, VerificationCode: otherCode(args.VerificationCode, step) }, client);

describe('a verified value', () => {
  test('is stored in its normal form, by a create, a change or a command, as often as wanted', async () => {
    const Email = await app.verify(profile, shop.wsid, { Email: ' Ada@Example.COM ' });
    const [created, changed] = [await shop.create('shop.Customer', { Email }), await shop.create('shop.Customer', {})];
    await ok(shop.patch(`docs/shop.Customer/${changed}`, { Email }));
    expect(await shop.list('shop.Customer', { keys: 'id,Email' })).toEqual(
      [created, changed].map((id) => ({ id, Email: 'ada@example.com' })),
    );
    await ok(shop.patch(`docs/shop.Customer/${changed}`, { Email: null }));
    expect(await shop.read('shop.Customer', changed)).not.toHaveProperty('Email');

    const reader = await app.verify(profile, shop.wsid, { Entity: 'shop.Reader', Email: 'bo@example.com' });
    expect((await shop.command('shop.Subscribe', { Email: reader })).result).toEqual({ Email: 'bo@example.com' });
  });

  test.each([['ada@example.com'], ['ada'], [5]])('%j in its place is refused', async (Email) => {
    const id = await shop.create('shop.Customer', {});
    const cuds = [{ 'sys.ID': id, fields: { Email } }];
    await refuses(() => shop.post('docs/shop.Customer', { Email }), 400, /token/);
    await refuses(() => shop.patch(`docs/shop.Customer/${id}`, { Email }), 400, /token/);
    await refuses(() => shop.as(app.systemToken()).post('commands/sys.CUD', { cuds }), 400, /token/);
    await refuses(() => shop.post('commands/shop.Subscribe', { args: { Email } }), 400, /token/);
  });

  test('must fit the field', async () => {
    const Email = await app.verify(profile, shop.wsid, { Email: `${'a'.repeat(40)}@example.com` });
    await refuses(() => shop.post('docs/shop.Customer', { Email }), 400, /40/);
  });

  test('is refused for another field, table, workspace or app', async () => {
    const Email = await app.verify(profile, shop.wsid);
    await refuses(() => shop.post('docs/shop.Customer', { Spare: Email }), 400, /not for shop.Customer.Spare/);
    await refuses(() => shop.post('docs/shop.Supplier', { Email }), 400, /not for shop.Supplier.Email/);
    await refuses(() => shop.post('commands/shop.Subscribe', { args: { Email } }), 400, /not for shop.Reader/);
    const sibling = await createChild(profile, 'shop.StoreDescriptor');
    await expectError(sibling.post('docs/shop.Customer', { Email }), 400, /another workspace/);
    expect(await sibling.list('shop.Customer')).toEqual([]);

    const { profileWSID } = await app.server.addUser('acme/other', { login: newAddress(), password: PASSWORD });
    const abroad = app.inApp('acme/other', profileWSID, app.server.systemToken('acme/other'));
    const foreign = await app.verify(abroad, shop.wsid);
    await refuses(() => shop.post('docs/shop.Customer', { Email: foreign }), 400, /app acme\/other/);
  });

  test('ends after ten minutes, as does the code', async () => {
    const [Email, challenge] = [await app.verify(profile, shop.wsid), await app.challenge(profile, shop.wsid)];
    app.clock.advance(10 * MINUTE - 1000);
    await shop.create('shop.Customer', { Email });
    await ok(check(challenge));
    app.clock.advance(1000);
    await refuses(() => shop.post('docs/shop.Customer', { Email }), 400, /expired/);
    await expectError(check(challenge), 400, /expired/);
  });
});

describe('asking for a code', () => {
  test.each(['ada', 'a@b.com, c@d.com', 'Ada <a@b.com>', 'a@b.com\r\nBcc: c@d.com', `${'a'.repeat(250)}@b.co`])(
    '%j is no address',
    (Email) => expectError(initiate({ Email }), 400, /not an e-mail address/),
  );

  test.each([
    ['nl', 'Uw verificatiecode'],
    ['fr-CA', 'Votre code de vérification'],
    ['xx', 'Your verification code'],
  ])('in the language %s', async (Language, subject) => {
    const Email = newAddress();
    await ok(initiate({ Email, Language }));
    expect(await app.mail.take(Email)).toMatchObject({ subject, code: expect.any(String), recipients: [Email] });
  });

  test("is for the profile's owner, whose limit strangers do not use up", async () => {
    const [stranger, challenge] = [await app.user(), await app.challenge(profile, shop.wsid)];
    await expectError(initiate({}, profile.as(undefined)), 401);
    await expectError(initiate({}, profile.as(stranger.token)), 403);
    expect(tally(await times(4, () => check(challenge, profile.as(stranger.token))))).toEqual({ 403: 4 });
    await expectError(check(challenge, stranger.profile), 400, /someone else/);
    await ok(check(challenge));
  });

  test('gives a token from which the code cannot be worked out', async () => {
    const asked = await times(2, () => app.challenge(profile, shop.wsid));
    const [{ VerificationToken, VerificationCode: code }, second] = asked;
    const { seal, nonce, ...rest } = claimsOf(VerificationToken);
    expect(JSON.stringify(rest)).not.toMatch(new RegExp(`\\b${code}\\b`));
    expect(Object.keys(rest).sort()).toEqual(['app', 'exp', 'grants', 'holder', 'iat', 'kind', 'targetApp']);
    expect(claimsOf(second.VerificationToken).nonce).not.toBe(nonce);

    // A search through all the codes can succeed only if the right one matches.
    const texts = [code, nonce + code, code + nonce, JSON.stringify(['verification', nonce, code])];
    for (const algorithm of ['md5', 'sha1', 'sha256', 'sha512']) {
      for (const text of texts) expect(createHash(algorithm).update(text).digest('base64url')).not.toBe(seal);
    }
  });

  test("with a seal that takes the server's key, and differs between two tokens for one code", () => {
    const [ours, theirs] = [1, 2].map((byte) => createTokens(Buffer.alloc(32, byte), app.clock));
    const seal = ours.seal('verification', 'nonce', '123456');
    expect(ours.seal('verification', 'nonce', '123456')).toBe(seal);
    expect(ours.seal('verification', 'other', '123456')).not.toBe(seal);
    expect(theirs.seal('verification', 'nonce', '123456')).not.toBe(seal);
  });
});

describe('limits', () => {
  test('a profile asks for 100 codes an hour', async () => {
    expect(tally(await times(99, () => initiate({ Email: 'counts too' })))).toEqual({ 400: 99 });
    await ok(initiate());
    await expectLimit(initiate(), 36);
    await ok(initiate({}, (await app.user()).profile));
    app.clock.advance(36_000);
    await ok(initiate());
    await expectLimit(initiate(), 36);
  });

  test('after three wrong codes even the right one waits, also across a restart', async () => {
    const challenge = await app.challenge(profile, shop.wsid);
    for (const step of [1, 2, 3]) await expectError(guess(challenge, step), 400, /code is wrong/);
    await expectLimit(check(challenge), 1200);
    await app.restart();
    await expectLimit(check(await app.challenge(profile, shop.wsid)), 1200);
    app.clock.advance(20 * MINUTE);
    await ok(check(await app.challenge(profile, shop.wsid)));
  });

  test('a right code resets the counter', async () => {
    for (let round = 0; round < 3; round++) {
      const challenge = await app.challenge(profile, shop.wsid);
      expect([await statusOf(guess(challenge)), await statusOf(guess(challenge, 2))]).toEqual([400, 400]);
      await ok(check(challenge));
    }
  });

  test("a right code for one's own address buys no further guesses at another's", async () => {
    const [theirs, own] = await times(2, () => app.challenge(profile, shop.wsid));
    const statuses = [];
    for (const step of [1, 2, 3, 4, 0]) {
      statuses.push(await statusOf(guess(theirs, step)));
      await ok(check(own));
    }
    expect(statuses).toEqual([400, 400, 400, 429, 429]);
  });

  test('guesses sent together get three tries', async () => {
    const challenge = await app.challenge(profile, shop.wsid);
    expect(tally(await times(30, (index) => guess(challenge, index + 1)))).toEqual({ 400: 3, 429: 27 });
  });

  test.runIf(DIALECT === 'postgres')('guesses spread over two nodes get three tries', async () => {
    const node = await app.secondNode();
    const clients = [profile, node.workspace(profile.wsid, profile.token)];
    const challenge = await app.challenge(profile, shop.wsid);
    const responses = await times(30, (index) => guess(challenge, index + 1, clients[index % 2]));
    await node.close();
    expect(tally(responses)).toEqual({ 400: 3, 429: 27 });
  });
});
