import { inspect } from 'node:util';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { ok, request } from '../support/client.js';
import { writeApp, writeFiles } from '../support/folders.js';
import { PASSWORD, startApp } from '../support/server.js';

const workspace = `
  TABLE Item INHERITS sys.CDoc (Name varchar, UNIQUE (Name));
  TABLE Vault INHERITS sys.CDoc (Name varchar);
  TABLE Settings INHERITS sys.CSingleton (Motto varchar);
  GRANT ALL ON TABLE Item TO sys.WorkspaceOwner;
  GRANT ALL ON TABLE Settings TO sys.WorkspaceOwner;`;

const ABSENT = 2 ** 47 + 999_999;

let app, ada;

beforeAll(async () => {
  const folder = writeApp({ workspace });
  const other = writeFiles({ 'app.json': '{"name": "acme/other"}' }, writeApp({ workspace }));
  app = await startApp(folder, { apps: [folder, other] });
  ada = await app.user({ login: 'ada@example.com' });
});
afterAll(() => app.close());

const signIn = (login, password = PASSWORD) => app.api().post('auth/login', { login, password });
const refresh = (token) => app.api(token).post('auth/refresh');
const readProfile = (headers) => ada.profile.as(undefined).send('GET', 'docs/sys.UserProfile/0', { headers });
const bearer = (token) => ({ Authorization: `Bearer ${token}` });

describe('signing in', () => {
  test.each(['ada@example.com', ' Ada@Example.COM '])('%j gets a token for her profile', async (login) => {
    const body = await ok(signIn(login));
    expect(body).toEqual({ principalToken: expect.any(String), expiresInSeconds: 3600, profileWSID: ada.profileWSID });
    expect((await readProfile(bearer(body.principalToken))).status).toBe(200);
  });

  test.each([
    ['a wrong password', 'ada@example.com', 'wrong'],
    ['a password in another case', 'ada@example.com', PASSWORD.toUpperCase()],
    ['an empty password', 'ada@example.com', ''],
    ['an unknown login', 'nobody@example.com', PASSWORD],
    ['a login that cannot exist', 'a\0b é', PASSWORD],
  ])('%s gets the same 401', async (_, login, password) => {
    expect((await signIn(login, password)).body).toEqual({
      status: 401,
      code: expect.any(String),
      message: 'The login or the password is wrong',
    });
  });

  test.each([
    [{ login: 'ada@example.com' }, /password/],
    [{ login: 5, password: PASSWORD }, /login/],
    ['{"login"', /JSON/],
    [undefined, /body/],
  ])('the body %j is a 400', async (body, message) => {
    const response = await app.api().post('auth/login', body);
    expect(response.body).toMatchObject({
      status: 400,
      code: expect.any(String),
      message: expect.stringMatching(message),
    });
  });

  test('a stale token in the request is no obstacle', async () => {
    const response = await app.api('stale').post('auth/login', { login: ada.login, password: PASSWORD });
    expect(response.status).toBe(200);
  });

  test('a login belongs to one app', async () => {
    const body = { login: ada.login, password: PASSWORD };
    expect((await request('POST', `${app.url}/api/v2/apps/acme/other/auth/login`, { body })).status).toBe(401);
  });

  test('passwords and tokens are not logged', async () => {
    await ok(refresh((await ok(signIn(ada.login))).principalToken));
    const logged = inspect(app.logs, { depth: null, maxArrayLength: null });
    expect(logged).toContain('auth/refresh');
    expect(logged).not.toContain(PASSWORD);
    expect(logged).not.toContain(ada.token);
  });
});

describe('new logins', () => {
  const add = (login, more) => app.server.addUser(app.name, { login, password: PASSWORD, ...more });

  test.each(['', 'a b', '-a', 'a.', 'a..b', 'sys.Guest', 'é', 'a'.repeat(256)])('%j is not a valid login', (login) =>
    expect(add(login)).rejects.toMatchObject({ status: 400, message: expect.stringMatching(/not a valid login/) }),
  );

  test('a login that differs only in case and space is taken, and keeps its password', async () => {
    await expect(add(' ADA@example.com', { password: 'another' })).rejects.toMatchObject({ status: 409 });
    expect((await signIn(ada.login, 'another')).status).toBe(401);
  });

  test('of concurrent registrations of one login, one succeeds', async () => {
    const results = await Promise.allSettled([add('twin'), add('Twin'), add('TWIN')]);
    const created = results.filter(({ status }) => status === 'fulfilled');
    expect(created.map(({ value }) => value.profileWSID)).toEqual([(await ok(signIn('twin'))).profileWSID]);
  });
});

describe('presenting a token', () => {
  const basic = (pair) => ({ Authorization: `Basic ${btoa(pair)}` });
  const withClaims = (token, change) => {
    const [head, body, signature] = token.split('.');
    const claims = { ...JSON.parse(Buffer.from(body, 'base64url').toString()), ...change };
    return [head, Buffer.from(JSON.stringify(claims)).toString('base64url'), signature].join('.');
  };

  test.each([
    ['Bearer', (token) => bearer(token)],
    ['bearer in lower case', (token) => ({ Authorization: `bearer ${token}` })],
    ['Basic with any user', (token) => basic(`whoever:${token}`)],
    ['AccessToken', (token) => ({ AccessToken: token })],
    ['Bearer beside a bad AccessToken', (token) => ({ ...bearer(token), AccessToken: 'bad' })],
  ])('%s works', async (_, headers) => {
    expect((await readProfile(headers(ada.token))).status).toBe(200);
  });

  test.each([
    ['no token', () => ({}), /no token/],
    ['an empty token', () => ({ Authorization: 'Bearer' }), /malformed/],
    ['a malformed token', () => bearer('a.b.c'), /malformed/],
    ['a token with edited claims', () => bearer(withClaims(ada.token, { kind: 'system' })), /malformed/],
    ['a token without its signature', () => bearer(ada.token.replace(/[^.]+$/, '')), /malformed/],
    ['an unknown scheme', () => ({ Authorization: `Token ${ada.token}` }), /Bearer/],
    ['Basic with the password', () => basic(`${ada.login}:${PASSWORD}`), /malformed/],
    ['a bad Bearer beside a good AccessToken', () => ({ ...bearer('bad'), AccessToken: ada.token }), /malformed/],
    ["another app's token", () => bearer(app.server.systemToken('acme/other')), /acme\/other/],
  ])('%s is a 401', async (_, headers, message) => {
    expect((await readProfile(headers())).body).toEqual({
      status: 401,
      code: expect.any(String),
      message: expect.stringMatching(message),
    });
  });

  test("another server's token is a 401", async () => {
    const stranger = await startApp(app.folder);
    const token = stranger.systemToken();
    await stranger.close();
    expect((await readProfile(bearer(token))).status).toBe(401);
  });
});

test('a request with many faults is told of them in the order app, WSID, token, workspace, name, grant, body', async () => {
  const shop = await app.newWorkspace();
  const parts = { name: 'acme/none', wsid: 2n ** 63n, token: 'bad', table: 'shop.None', body: '{' };
  const steps = [
    [{ wsid: ABSENT }, 400, /acme\/none/],
    [{ name: app.name, wsid: 2n ** 63n }, 400, /wsid/i],
    [{ wsid: ABSENT }, 401, /malformed/],
    [{ token: undefined }, 401, /does not exist/],
    [{ token: shop.token }, 403, /does not exist/],
    [{ wsid: 2n ** 63n - 1n }, 403, /does not exist/],
    [{ wsid: shop.wsid }, 404, /shop.None/],
    [{ table: 'shop.Vault', token: undefined }, 401, /not granted/],
    [{ token: shop.token }, 403, /not granted/],
    [{ table: 'shop.Item' }, 400, /JSON/],
  ];
  for (const [mend, status, message] of steps) {
    const { name, wsid, token, table, body } = Object.assign(parts, mend);
    const url = `${app.url}/api/v2/apps/${name}/workspaces/${wsid}/docs/${table}`;
    expect((await request('POST', url, { token, body })).body).toMatchObject({
      status,
      code: expect.any(String),
      message: expect.stringMatching(message),
    });
  }
  expect(await ok(shop.post('docs/shop.Item', {}))).toMatchObject({ currentWLogOffset: 2 });
});

test('logins, tokens, records, uniques and counters survive a restart', async () => {
  const shop = await app.newWorkspace();
  const system = app.systemToken();
  await shop.create('shop.Item', { Name: 'Tea' });
  await shop.create('shop.Settings', { Motto: 'Hi' });
  await app.restart();
  const again = app.workspace(shop.wsid, shop.token);
  expect(await again.list('shop.Item', { keys: 'id,Name' })).toEqual([{ id: 200001, Name: 'Tea' }]);
  expect((await again.as(system).read('shop.Settings', 0)).Motto).toBe('Hi');
  expect((await again.post('docs/shop.Item', { Name: 'Tea' })).status).toBe(409);
  expect(await ok(again.post('docs/shop.Item', {}))).toEqual({ currentWLogOffset: 4, newIDs: { 1: 200002 } });
  expect((await ok(signIn(shop.owner.login))).profileWSID).toBe(shop.owner.profileWSID);
});

describe('lifetimes', () => {
  const statusWith = async (token) => (await readProfile(bearer(token))).status;

  test.each([
    ['no token', () => undefined],
    ['a malformed token', () => 'bad'],
    ['a system token', () => app.systemToken()],
  ])('refresh with %s is a 401', async (_, token) => {
    expect((await refresh(token())).status).toBe(401);
  });

  test('a token ends after an hour, and one refreshed in time gets a new hour', async () => {
    const first = await app.signIn(ada.login);
    app.clock.advance(3_599_000);
    const renewed = await ok(refresh(first));
    expect(renewed).toMatchObject({ expiresInSeconds: 3600, profileWSID: ada.profileWSID });
    app.clock.advance(1000);
    expect((await readProfile(bearer(first))).body).toEqual({
      status: 401,
      code: expect.any(String),
      message: 'The token has expired',
    });
    expect((await refresh(first)).status).toBe(401);
    app.clock.advance(3_598_000);
    expect(await statusWith(renewed.principalToken)).toBe(200);
    app.clock.advance(1000);
    expect(await statusWith(renewed.principalToken)).toBe(401);
  });

  test('a system token ends after ten minutes', async () => {
    const token = app.server.systemToken(app.name);
    app.clock.advance(599_000);
    expect(await statusWith(token)).toBe(200);
    app.clock.advance(1000);
    expect(await statusWith(token)).toBe(401);
  });
});
