import { expect } from 'vitest';
import { pseudoWsidOf } from '../../src/model/ids.js';
import { ok, workspaceClient } from '../support/client.js';
import { writeApp, writeFiles } from '../support/folders.js';
import { startMailServer } from '../support/mail.js';
import { PASSWORD, startApp } from '../support/server.js';

const schema = {
  workspace: `
    ROLE Clerk; ROLE Guard; ROLE Recruiter; ROLE Deputy;
    TABLE Item INHERITS sys.CDoc (Name varchar, Picture blob);
    TABLE Customer INHERITS sys.CDoc (Email varchar(40) VERIFIABLE, Spare varchar VERIFIABLE);
    TABLE Supplier INHERITS sys.CDoc (Email varchar VERIFIABLE);
    TABLE Till INHERITS sys.CDoc (Login varchar NOT NULL, UNIQUE (Login));
    TABLE Order INHERITS sys.ODoc (Item ref(Item) NOT NULL);
    TYPE Reader (Email varchar NOT NULL VERIFIABLE);
    TYPE Key (Roles varchar NOT NULL, Seconds int32 NOT NULL);
    VIEW Sales (Item ref, Day int32, offs int64, PRIMARY KEY ((Item), Day)) AS RESULT OF CountSales;
    EXTENSION ENGINE WASM (
      COMMAND Place(Order);
      COMMAND Subscribe(Reader) RETURNS any;
      QUERY IssueKey(Key) RETURNS any;
      QUERY Who RETURNS any;
      QUERY History RETURNS any;
      SYNC PROJECTOR CountSales AFTER EXECUTE ON Place INTENTS(sys.View(Sales));
    );
    GRANT ALL ON TABLE Item TO Clerk;
    GRANT EXECUTE ON COMMAND Place TO Clerk;
    GRANT SELECT ON VIEW Sales TO Clerk;
    GRANT sys.BLOBUploader TO Clerk;
    GRANT Clerk TO sys.WorkspaceOwner;
    GRANT sys.WorkspaceOwner TO Deputy;
    GRANT ALL ON TABLE Customer TO sys.WorkspaceOwner;
    GRANT ALL ON TABLE Supplier TO sys.WorkspaceOwner;
    GRANT INSERT, DEACTIVATE ON TABLE Till TO sys.WorkspaceOwner;
    GRANT EXECUTE ON COMMAND Subscribe TO sys.WorkspaceOwner;
    GRANT EXECUTE ON QUERY IssueKey TO sys.WorkspaceOwner;
    GRANT EXECUTE ON QUERY History TO sys.WorkspaceOwner;
    GRANT EXECUTE ON QUERY Who TO sys.Everyone;
    GRANT EXECUTE ON COMMAND sys.InitiateInvitationByEMail TO Recruiter;
    GRANT EXECUTE ON COMMAND sys.InitiateUpdateInviteRoles TO Recruiter;`,
  outside: `
    ALTER WORKSPACE sys.UserProfileWS (EXTENSION ENGINE WASM (QUERY ProfileHistory RETURNS any));`,
  extensions: `
    const history = ({ events }) => events.read();
    export default {
      commands: { Place() {}, Subscribe: ({ args }) => ({ Email: args.Email }) },
      queries: {
        IssueKey: ({ args, tokens }) => [{ token: tokens.issue({ roles: args.Roles.split(','), seconds: args.Seconds }) }],
        Who: ({ caller }) => [{ kind: caller.kind, roles: caller.roles }],
        History: history,
        ProfileHistory: history,
      },
      projectors: {
        CountSales: ({ event, views }) => views.put('shop.Sales', { Item: event.args.Item, Day: 1, offs: event.offset }),
      },
      devices: {
        isAllowed: async ({ workspace, device, uniques }) =>
          workspace.kind === 'shop.StoreDescriptor' &&
          (await uniques.find('shop.Till', { Login: device.login })) !== undefined,
      },
    };`,
};

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;

export const newAddress = () => `p${crypto.randomUUID().slice(0, 8)}@example.com`;
export const otherCode = (code, step = 1) => String((Number(code) + step) % 1e6).padStart(6, '0');
export const claimsOf = (token) => JSON.parse(Buffer.from(token.split('.')[1], 'base64url').toString());
export const statusOf = async (pending) => (await pending).status;
export const times = (count, send) => Promise.all(Array.from({ length: count }, (_, index) => send(index)));

/** How many of the responses have each status. */
export function tally(responses) {
  const counts = {};
  for (const { status } of responses) counts[status] = (counts[status] ?? 0) + 1;
  return counts;
}

export async function expectError(pending, status, message = /./) {
  const response = await pending;
  expect(response.body).toMatchObject({ status, code: expect.any(String), message: expect.stringMatching(message) });
  return response;
}

export async function expectLimit(pending, retryAfter) {
  expect((await expectError(pending, 429, /limit/)).headers.get('retry-after')).toBe(String(retryAfter));
}

/** The roles of the app that a client holds in its workspace, and `sys.WorkspaceOwner` if it holds that. */
export async function rolesOf(client) {
  const [{ roles }] = await client.query('shop.Who');
  return roles.filter((role) => role.startsWith('shop.') || role === 'sys.WorkspaceOwner').sort();
}

/** Serves `acme/store` and a copy named `acme/other`, with a real mail server, and adds the steps that users take. */
export async function startStore() {
  const mail = await startMailServer();
  const folder = writeApp(schema);
  const apps = [folder, writeFiles({ 'app.json': '{"name": "acme/other"}' }, writeApp(schema))];
  const app = await startApp(folder, { apps, smtp: mail.url });
  const stop = app.close;
  const post = (path, body) => app.api().post(path, body);

  return Object.assign(app, {
    mail,
    post,
    secondNode: () => startApp(folder, { apps, smtp: mail.url, store: app.store, clock: app.clock }),
    close: () => stop().then(mail.close),
    inApp: (name, wsid, token = undefined) => workspaceClient(() => `${app.url}/api/v2/apps/${name}`, wsid, token),
    /** A client for the workspace of the registry that a login leads to. */
    registry: (login, token = undefined) => app.inApp('sys/registry', pseudoWsidOf(login), token),
    /** Calls a command of the registry with its system token. */
    administer: (command, args, unloggedArgs = undefined, login = args.Login) =>
      app
        .registry(login, app.server.systemToken('sys/registry'))
        .post(`commands/registry.${command}`, { args: { AppName: app.name, ...args }, unloggedArgs }),
    trySignIn: (login, password = PASSWORD) => post('auth/login', { login, password }),

    async askForCode(email) {
      const { verificationToken } = await ok(post('users/verifications', { email }));
      return { verificationToken, code: (await mail.take(email.trim().toLowerCase())).code };
    },
    prove: async (email) =>
      (await ok(post('users/verifications/confirm', await app.askForCode(email)))).verifiedEmailToken,
    async signUp(email = newAddress(), displayName = 'Someone') {
      await ok(post('users', { verifiedEmailToken: await app.prove(email), password: PASSWORD, displayName }));
      const { principalToken: token, profileWSID } = await ok(app.trySignIn(email));
      return { login: email.trim().toLowerCase(), token, profileWSID, profile: app.workspace(profileWSID, token) };
    },

    /** Starts the verification of a field, and returns the arguments of `sys.IssueVerifiedValueToken`. */
    async challenge(profile, TargetWSID, more = {}) {
      const args = { Entity: 'shop.Customer', Field: 'Email', Email: newAddress(), TargetWSID, ...more };
      const [{ VerificationToken }] = await profile.query('sys.InitiateEmailVerification', args);
      return { VerificationToken, VerificationCode: (await mail.take(args.Email.trim().toLowerCase())).code };
    },
    async verify(profile, wsid, more = {}) {
      const [row] = await profile.query('sys.IssueVerifiedValueToken', await app.challenge(profile, wsid, more));
      return row.VerifiedValueToken;
    },

    invitation: (Email, more = {}) => ({
      Email,
      Roles: 'shop.Clerk',
      ExpireDatetime: app.clock.now() + 24 * HOUR,
      EmailTemplate: `text:Your code is \${VerificationCode} for invitation #\${InviteID}#`,
      EmailSubject: 'Join us',
      ...more,
    }),
    /** Invites an address, and returns the arguments of `sys.InitiateJoinWorkspace` as read from the mail. */
    async invite(shop, email, more = {}) {
      await shop.command('sys.InitiateInvitationByEMail', app.invitation(email, more));
      const { text, code } = await mail.take(email.trim().toLowerCase());
      return { InviteID: Number(/#(\d+)#/.exec(text)[1]), VerificationCode: code };
    },
    /** A client for a user who has been invited and has joined. */
    async joined(shop, Roles = 'shop.Clerk', user = undefined) {
      user ??= await app.user();
      const args = await app.invite(shop, user.login, { Roles });
      const member = shop.as(user.token);
      await member.command('sys.InitiateJoinWorkspace', args);
      return Object.assign(member, { user, InviteID: args.InviteID });
    },
  });
}
