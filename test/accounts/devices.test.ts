import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { eventually } from '../background/hooks.js';
import { ok } from '../support/client.js';
import { openChannel } from '../support/events.js';
import { writeApp, writeFiles } from '../support/folders.js';
import { startApp } from '../support/server.js';
import { expectError, tally, times } from './store.js';

const schema = {
  workspace: `
    ROLE Clerk;
    TYPE Key (Seconds int32 NOT NULL);
    EXTENSION ENGINE WASM (QUERY IssueKey(Key) RETURNS any; QUERY Scarce RETURNS any);
    RATE Thrice 3 PER HOUR PER SUBJECT;
    LIMIT ScarceLimit ON QUERY Scarce WITH RATE Thrice;
    GRANT EXECUTE ON QUERY IssueKey TO sys.WorkspaceOwner;
    GRANT EXECUTE ON QUERY Scarce TO sys.AuthenticatedUser;`,
  extensions: `export default { queries: {
    IssueKey: ({ args, tokens }) => [{ token: tokens.issue({ roles: ['shop.Clerk'], seconds: args.Seconds }) }],
    Scarce: () => [],
  } };`,
};
const app = await startApp(writeApp(schema));
afterAll(() => app.close());

async function newDevice(token) {
  const credentials = await ok(app.api(token).post('devices'));
  const signIn = () => app.api().post('auth/login', credentials);
  const session = await ok(signIn());
  const { principalToken, profileWSID } = session;
  return {
    ...credentials,
    session,
    signIn,
    token: principalToken,
    profile: app.workspace(profileWSID, principalToken),
  };
}

/** Devices of which each has made the next. */
async function chainOf(token, length) {
  const chain = [];
  while (chain.length < length) chain.push(await newDevice(chain.at(-1)?.token ?? token));
  return chain;
}

const apiToken = async (shop, Seconds) => (await shop.query('shop.IssueKey', { Seconds }))[0].token;
const deactivate = (workspace) => workspace.command('sys.InitiateDeactivateWorkspace');
const listen = (token) => openChannel(app.api(token), [{ entity: 'sys.Heartbeat30', wsid: 0 }]);

async function expectEnded(...devices) {
  for (const device of devices) {
    await expectError(device.signIn(), 401, /login or the password/);
    await expectError(device.profile.get('docs/sys.WorkspaceDescriptor/0'), 401);
    await expectError(app.api(device.token).post('auth/refresh'), 401);
    await expectError(app.api(device.token).post('devices'), 401);
  }
}

describe('a device ends', () => {
  test('when the API token that made it expires, and so do those that it made', async () => {
    const shop = await app.newWorkspace();
    const chain = await chainOf(await apiToken(shop, 60), 3);
    const subject = await shop.create('sys.Subject', { Login: chain[2].login, SubjectKind: 2, Roles: 'shop.Clerk' });
    const channel = await listen(chain[2].token);
    app.clock.advance(59_000);
    expect(await ok(chain[2].signIn())).toMatchObject({ expiresInSeconds: 1 });
    app.clock.advance(1000);
    await expectEnded(...chain);
    app.clock.advance(60_000);
    await channel.ended();
    await eventually(async () => (await shop.read('sys.Subject', subject))['sys.IsActive']).toBe(false);
  });

  test('when the workspace of that token is deactivated', async () => {
    const shop = await app.newWorkspace();
    const token = await apiToken(shop, 3600);
    const [chain, ofOwner] = [await chainOf(token, 2), await newDevice(shop.token)];
    await deactivate(shop);
    await expectEnded(...chain);
    await expectError(app.api(token).post('devices'), 401, /deactivated/);
    await ok(ofOwner.signIn());
  });

  test('when its maker gives up the login, even if the name is registered again', async () => {
    const [user, bystander] = [await app.user(), await newDevice((await app.user()).token)];
    const chain = await chainOf(user.token, 3);
    const channel = await listen(chain[2].token);
    await deactivate(user.profile);
    await channel.ended();
    await app.user({ login: user.login });
    await expectEnded(...chain);
    await ok(bystander.signIn());
  });

  test('with the device that made it, which leaves those before', async () => {
    const [first, second, third] = await chainOf(app.systemToken(), 3);
    await deactivate(second.profile);
    await expectEnded(second, third);
    await ok(first.signIn());
  });

  test('also if it was being made while its maker ended', async () => {
    const user = await app.user();
    const [made] = await Promise.all([times(10, () => app.api(user.token).post('devices')), deactivate(user.profile)]);
    for (const { status, body } of made) {
      if (status === 201) await expectError(app.api().post('auth/login', body), 401);
      else expect(status).toBe(401);
    }
  });
});

test("a device outlasts its maker's token and password", async () => {
  const user = await app.user();
  const devices = [await newDevice(user.token), await newDevice(app.server.systemToken(app.name, 60))];
  const change = { login: user.login, oldPassword: 'correct horse', newPassword: 'new one' };
  await ok(app.api().post('users/change-password', change));
  app.clock.advance(365 * 24 * 3_600_000);
  for (const device of devices) expect(await ok(device.signIn())).toMatchObject({ expiresInSeconds: 3600 });
});

describe.each([
  ['login', (shop) => shop.token],
  ['API token', (shop) => apiToken(shop, 3600)],
])('a chain of devices shares with its %s', (_, tokenOf) => {
  test('the limits of the app', async () => {
    const shop = await app.newWorkspace();
    const token = await tokenOf(shop);
    const tokens = [token, ...(await chainOf(token, 2)).map((device) => device.token)];
    const call = (index) => shop.as(tokens[index % 3]).get('queries/shop.Scarce');
    expect(tally(await times(6, call))).toEqual({ 200: 3, 429: 3 });
  });

  test('the limit of new devices', async () => {
    const token = await tokenOf(await app.newWorkspace());
    const [, last] = await chainOf(token, 2);
    expect(tally(await times(99, () => app.api(last.token).post('devices')))).toEqual({ 201: 98, 429: 1 });
  });

  test('the quota of channels, but not the channels', async () => {
    const token = await tokenOf(await app.newWorkspace());
    const [, last] = await chainOf(token, 2);
    const channels = await times(50, () => listen(token));
    onTestFinished(() => Promise.all(channels.map((channel) => channel.close())));
    await expect(listen(last.token)).rejects.toThrow(/50 channels/);
    const subscription = `notifications/${channels[0].id}/workspaces/0/subscriptions/sys.Heartbeat30`;
    await expectError(app.api(last.token).delete(subscription), 404);
    await ok(app.api(token).delete(subscription));
  });
});

test('an app can close the route to all but the operator', async () => {
  const closed = await startApp(
    writeFiles({ 'app.json': '{"name": "acme/store", "devices": false}' }, writeApp(schema)),
  );
  onTestFinished(closed.close);
  const shop = await closed.newWorkspace();
  for (const token of [shop.token, await apiToken(shop, 60)])
    await expectError(closed.api(token).post('devices'), 403, /"devices"/);
  await ok(closed.api().post('auth/login', await ok(closed.api(closed.systemToken()).post('devices'))));
});
