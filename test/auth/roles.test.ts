import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createChild, ok } from '../support/client.js';
import { writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';
import { refusalsIn } from '../writes/refusals.js';

const workspace = `
  TABLE Item INHERITS sys.CDoc (Name varchar);
  ROLE Clerk; ROLE Recruiter; ROLE Deputy;
  EXTENSION ENGINE WASM (COMMAND Who RETURNS any; COMMAND Knock RETURNS any; QUERY Peek RETURNS any);
  GRANT EXECUTE ON COMMAND Who TO sys.Everyone;
  GRANT EXECUTE ON COMMAND Knock TO sys.Anonymous;
  GRANT EXECUTE ON QUERY Peek TO sys.Anonymous;
  GRANT ALL ON TABLE Item TO Clerk;
  GRANT SELECT, INSERT, UPDATE, ACTIVATE, DEACTIVATE ON TABLE sys.Subject TO Recruiter;
  GRANT sys.WorkspaceOwner TO Deputy;`;

const extensions = `export default {
  commands: { Who: ({ caller }) => caller, Knock: ({ caller }) => caller },
  queries: { Peek: ({ caller }) => [caller] },
};`;

const SIGNED_IN = ['sys.AuthenticatedUser', 'sys.Everyone'];
const OWNER = ['sys.AuthenticatedUser', 'sys.BLOBUploader', 'sys.Everyone', 'sys.WorkspaceOwner'];

let app, shop, stranger, recruiter, refuses;

beforeAll(async () => {
  app = await startApp(writeApp({ workspace, extensions, outside: 'WORKSPACE Depot (ROLE Driver);' }));
  shop = await app.newWorkspace();
  stranger = await app.user();
  recruiter = await app.member(shop, 'shop.Recruiter');
  refuses = refusalsIn(app, shop, { 'sys.Subject': '', 'shop.Item': '' });
});
afterAll(() => app.close());

const rolesOf = async (client) => (await client.command('shop.Who')).result.roles.sort();
const newShop = (parent = shop.owner.profile) => createChild(parent, 'shop.StoreDescriptor');
const subject = (Login, Roles) => ({ Login, SubjectKind: 1, Roles });

test.each([
  ['a caller without a token', () => undefined, ['sys.Anonymous', 'sys.Everyone']],
  ['a stranger', () => stranger.token, SIGNED_IN],
  ['the owner', () => shop.token, OWNER],
  ['a system token', () => app.systemToken(), [...SIGNED_IN, 'sys.System']],
])('the roles of %s', async (_, token, roles) => {
  expect(await rolesOf(shop.as(token()))).toEqual(roles);
});

test('a user owns the children of their profile, and no grandchildren', async () => {
  expect(await rolesOf(await newShop(shop))).toEqual(SIGNED_IN);
});

test('a global role holds in every workspace, also after a refresh', async () => {
  const { token } = await app.user({ roles: ['shop.Clerk'] });
  const { principalToken } = await ok(app.api(token).post('auth/refresh'));
  expect((await shop.as(token).post('docs/shop.Item', {})).status).toBe(201);
  expect(await rolesOf((await newShop()).as(principalToken))).toEqual(['shop.Clerk', ...SIGNED_IN]);
});

describe('membership', () => {
  test('gives its roles in that workspace only, from the next request until it is deactivated', async () => {
    const user = await app.user();
    const member = shop.as(user.token);
    await refuses(() => member.post('docs/shop.Item', {}), 403, /INSERT/);
    const id = await shop.create('sys.Subject', subject(` ${user.login.toUpperCase()} `, 'shop.Clerk'));
    expect((await shop.read('sys.Subject', id)).Login).toBe(user.login);
    expect((await member.post('docs/shop.Item', {})).status).toBe(201);
    expect(await rolesOf((await newShop()).as(user.token))).toEqual(SIGNED_IN);

    await ok(shop.patch(`docs/sys.Subject/${id}`, { Roles: 'shop.Clerk, shop.Deputy' }));
    expect(await rolesOf(member)).toEqual(['shop.Clerk', 'shop.Deputy', ...OWNER]);
    await ok(shop.delete(`docs/sys.Subject/${id}`));
    await refuses(() => member.post('docs/shop.Item', {}), 403, /INSERT/);
    await ok(shop.patch(`docs/sys.Subject/${id}`, { 'sys.IsActive': true }));
    expect(await rolesOf(member)).toContain('shop.Clerk');
  });

  test('moves with its login', async () => {
    const [member, heir] = [await app.member(shop, 'shop.Clerk'), await app.user()];
    await ok(shop.patch(`docs/sys.Subject/${member.subjectId}`, { Login: heir.login.toUpperCase() }));
    expect(await rolesOf(member)).toEqual(SIGNED_IN);
    expect(await rolesOf(shop.as(heir.token))).toContain('shop.Clerk');
  });

  test('of sys.Guest is for callers without a token', async () => {
    const open = await newShop();
    await open.create('sys.Subject', subject('sys.Guest', 'shop.Clerk'));
    expect((await open.as(undefined).post('docs/shop.Item', {})).status).toBe(201);
    expect(await rolesOf(open.as(stranger.token))).toEqual(SIGNED_IN);
    await refuses(() => shop.as(undefined).post('docs/shop.Item', {}), 401, /no token/);
  });

  test.each([
    ['no role', () => subject('bo', ' , '), 400, /at least one/],
    ['an unknown role', () => subject('bo', 'shop.Nope'), 400, /shop.Nope/],
    ['a role of another workspace type', () => subject('bo', 'shop.Driver'), 400, /shop.Driver/],
    ['a role twice', () => subject('bo', 'shop.Clerk,shop.Clerk'), 400, /twice/],
    ['a malformed login', () => subject('b o', 'shop.Clerk'), 400, /not a valid login/],
    ["a member's login in upper case", () => subject(recruiter.user.login.toUpperCase(), 'shop.Clerk'), 409, /Login/],
  ])('with %s is refused', (_, body, status, message) =>
    refuses(() => shop.post('docs/sys.Subject', body()), status, message),
  );
});

describe('nobody gives a sys role that they do not hold', () => {
  test.each([
    ['owner', 'sys.System'],
    ['owner', 'sys.Developer'],
    ['owner', 'shop.Clerk,sys.ProfileOwner'],
    ['recruiter', 'sys.WorkspaceOwner'],
    ['recruiter', 'shop.Deputy'],
  ])('the %s cannot give %s', async (who, Roles) => {
    const client = who === 'owner' ? shop : recruiter;
    await refuses(() => client.post('docs/sys.Subject', subject('bo', Roles)), 400, /holds that role/);
    await refuses(() => client.patch(`docs/sys.Subject/${recruiter.subjectId}`, { Roles }), 400, /holds that role/);
  });

  test("nor by taking over or restoring someone else's membership", async () => {
    const path = `docs/sys.Subject/${await shop.create('sys.Subject', subject('partner', 'sys.WorkspaceOwner'))}`;
    await refuses(() => recruiter.patch(path, { Login: stranger.login }), 400, /sys.WorkspaceOwner/);
    await ok(recruiter.delete(path));
    await refuses(() => recruiter.patch(path, { 'sys.IsActive': true }), 400, /sys.WorkspaceOwner/);
  });

  test('nor by editing an inactive membership that someone else may restore', async () => {
    const path = `docs/sys.Subject/${await recruiter.create('sys.Subject', subject('former', 'shop.Clerk'))}`;
    await ok(recruiter.delete(path));
    await refuses(() => recruiter.patch(path, { Roles: 'sys.WorkspaceOwner' }), 400, /holds that role/);
  });

  test('a system token gives any', async () => {
    expect(await rolesOf(await app.member(shop, 'sys.WorkspaceAdmin'))).toContain('sys.WorkspaceAdmin');
  });
});

describe('a function granted only to sys.Anonymous', () => {
  test.each([
    ['no token', () => undefined],
    ['a good token', () => shop.token],
    ['a bad token', () => 'bad'],
  ])('runs as anonymous with %s', async (_, token) => {
    expect((await shop.as(token()).command('shop.Knock')).result.kind).toBe('anonymous');
    expect(await shop.as(token()).query('shop.Peek')).toMatchObject([{ kind: 'anonymous' }]);
  });

  test('differs in that from one granted to everyone', () =>
    refuses(() => shop.as('bad').post('commands/shop.Who', {}), 401, /malformed/));
});
