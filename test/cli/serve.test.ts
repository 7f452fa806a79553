import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { createChild, ok, request, workspaceClient } from '../support/client.js';
import { serve, veranda } from '../support/command.js';
import { writeApp, writeFiles } from '../support/folders.js';
import { newStore, storeFlags } from '../support/stores.js';

const workspace = 'TABLE Item INHERITS sys.CDoc (Name varchar); ROLE Clerk; GRANT ALL ON TABLE Item TO Clerk;';
const declaring = 'EXTENSION ENGINE WASM (COMMAND Restock; QUERY Report RETURNS void);';

const STACK_LINE = /^\s+at /m;

const appUrl = (server) => `${server.url}/api/v2/apps/acme/store`;
const clientOf = (server, wsid, token) => workspaceClient(() => appUrl(server), wsid, token);
const signIn = (server, login, password) =>
  request('POST', `${appUrl(server)}/auth/login`, { body: { login, password } });
const claimsOf = (token) => JSON.parse(Buffer.from(token.split('.')[1], 'base64url').toString());
const variablesOf = (store) =>
  Object.fromEntries(Object.entries(store).map(([name, value]) => [`VERANDA_${name.toUpperCase()}`, value]));

async function output(args, options) {
  const { code, stdout, stderr } = await veranda(args, options);
  expect(code, stderr).toBe(0);
  return stdout;
}

async function expectFailure(args, options, message) {
  const { code, stderr } = await veranda(args, options);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(STACK_LINE);
  expect(code).toBe(1);
}

async function serveInTest(args, options) {
  const server = await serve(args, options);
  onTestFinished(() => server.stop());
  return server;
}

describe('beside a running server', () => {
  let folder, flags, server;

  beforeAll(async () => {
    folder = writeApp({ workspace });
    flags = storeFlags(await newStore());
    server = await serve([folder, ...flags]);
  });
  afterAll(() => server.stop());

  test('it listens on loopback and answers /api/check', async () => {
    expect(server.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
    expect((await request('GET', `${server.url}/api/check`)).text).toBe('ok');
  });

  test.each([
    [[], 600],
    [['--ttl', '90'], 90],
  ])('token %j prints a system token for %i seconds, and nothing else', async (more, seconds) => {
    const printed = await output(['token', folder, ...flags, ...more]);
    expect(printed).toMatch(/^\S+\n$/);
    const { iat, exp } = claimsOf(printed);
    expect(exp - iat).toBe(seconds);
    expect((await clientOf(server, 1, printed.trim()).get('docs/sys.WorkspaceDescriptor/0')).status).toBe(200);
  });

  test('user add makes a user who can sign in at once, with the global roles given', async () => {
    const add = ['user', 'add', folder, 'Ada@Example.com', ...flags, '--role', 'shop.Clerk', '--role', 'sys.Developer'];
    expect((await signIn(server, 'ada@example.com', ' two words ')).status).toBe(401);
    const printed = await output(add, { input: ' two words \r\nignored\n' });
    const { principalToken, profileWSID } = await ok(signIn(server, 'ada@example.com', ' two words '));
    expect(printed).toBe(`Created ada@example.com, with the profile workspace ${profileWSID}.\n`);
    expect(claimsOf(principalToken).roles).toEqual(['shop.Clerk', 'sys.Developer']);
    const shop = await createChild(clientOf(server, profileWSID, principalToken), 'shop.StoreDescriptor');
    expect((await shop.post('docs/shop.Item', {})).status).toBe(201);

    await expectFailure(add, { input: 'another' }, /ada@example.com is taken/);
    expect((await signIn(server, 'ada@example.com', 'another')).status).toBe(401);
  });

  test.each([
    ['an unknown role', ['bo', '--role', 'shop.Nope'], 'secret', /no role "shop.Nope".*shop.Clerk/],
    ['a malformed login', ['b o'], 'secret', /not a valid login/],
    ['no password', ['bo'], '', /password/],
  ])('user add refuses %s', async (_, args, input, message) => {
    await expectFailure(['user', 'add', folder, ...args, ...flags], { input }, message);
    expect((await signIn(server, args[0], input)).status).toBe(401);
  });

  test('a second server cannot take its port', async () => {
    const args = ['serve', folder, ...storeFlags(await newStore()), '--port', new URL(server.url).port];
    await expectFailure(args, {}, /port is in use/);
  });
});

test('users and tokens made before the first start work, and what was answered survives a kill', async () => {
  const [folder, env] = [writeApp({ workspace }), variablesOf(await newStore())];
  const token = (await output(['token', folder], { env })).trim();
  await output(['user', 'add', folder, 'ada'], { env, input: 'secret' });
  const first = await serveInTest([folder], { env });
  const { principalToken, profileWSID } = await ok(signIn(first, 'ada', 'secret'));
  const { wsid } = await createChild(clientOf(first, profileWSID, principalToken), 'shop.StoreDescriptor');
  await clientOf(first, wsid, token).create('shop.Item', { Name: 'Tea' });
  await first.stop('SIGKILL');

  const second = await serveInTest([folder], { env });
  expect(await clientOf(second, wsid, token).list('shop.Item', { keys: 'Name' })).toEqual([{ Name: 'Tea' }]);
  expect((await clientOf(second, profileWSID, principalToken).get('docs/sys.UserProfile/0')).status).toBe(200);
  expect(await second.stop()).toBe(0);
  expect(second.logs.at(-1).msg).toBe('Stopping');
});

test('a flag wins over its variable, and an empty variable counts as not set', async () => {
  const env = { VERANDA_PORT: 'none', VERANDA_TTL: '', VERANDA_LOG_LEVEL: '' };
  const args = [writeApp({ workspace }), ...storeFlags(await newStore())];
  const server = await serveInTest(args, { env });
  const token = (await output(['token', ...args], { env })).trim();
  expect((await clientOf(server, 1, token).get('docs/sys.WorkspaceDescriptor/0')).status).toBe(200);
});

test('several apps are served side by side', async () => {
  const other = writeFiles({ 'app.json': '{"name": "acme/other"}' }, writeApp({ workspace }));
  const server = await serveInTest([writeApp({ workspace }), other, ...storeFlags(await newStore())]);
  for (const name of ['acme/store', 'acme/other']) {
    const url = `${server.url}/api/v2/apps/${name}/workspaces/1/queries/sys.Echo`;
    expect((await ok(request('GET', url, { query: { args: { Text: name } } }))).results[0].Res).toBe(name);
  }
});

test.each([
  ['the flag', ['--allow-unimplemented'], {}],
  ['its variable', [], { VERANDA_ALLOW_UNIMPLEMENTED: 'true' }],
])('with %s, an extension without code is a warning and answers 501', async (_, more, env) => {
  const outside = `ALTER WORKSPACE sys.AppWorkspaceWS (${declaring});`;
  const args = [writeApp({ workspace, outside }), ...storeFlags(await newStore())];
  const server = await serveInTest([...args, ...more], { env });
  expect(server.logs.filter(({ level }) => level === 'warn').map(({ msg }) => msg)).toEqual([
    expect.stringContaining('shop.Restock'),
    expect.stringContaining('shop.Report'),
    expect.stringContaining('Anyone can sign up, and the app has no quotas'),
  ]);
  const client = clientOf(server, 1, (await output(['token', ...args])).trim());
  expect((await client.post('commands/shop.Restock', {})).body).toMatchObject({ status: 501 });
  expect((await client.get('queries/shop.Report')).body).toMatchObject({ status: 501 });
});

test.each([
  ['extensions without code', undefined, {}, /shop.Restock[\s\S]*shop.Report[\s\S]*--allow-unimplemented/],
  ['the variable switched off', undefined, { VERANDA_ALLOW_UNIMPLEMENTED: 'false' }, /shop.Restock/],
  ['misspelt code', 'export default { commands: { ReStock() {} } };', {}, /ReStock has code/],
  ['a misspelt group', 'export default { command: {} };', {}, /exports "command"/],
  ['code that does not parse', 'export default {', {}, /extensions\.ts could not be loaded/],
  ['code without a default export', 'export const Restock = () => {};', {}, /export default/],
  ['a bad value in a variable', undefined, { VERANDA_LOG_LEVEL: 'loud' }, /VERANDA_LOG_LEVEL/],
])('%s stops the start with a plain message', async (_, extensions, env, message) => {
  const folder = writeApp({ workspace: declaring, extensions });
  await expectFailure(['serve', folder, '--port', '0', ...storeFlags(await newStore())], { env }, message);
});
