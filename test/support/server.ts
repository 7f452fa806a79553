import { createServer } from '../../src/index.js';
import { clientAt, createChild, ok, workspaceClient } from './client.js';
import { manualClock } from './clock.js';
import { newStore } from './stores.js';

export const PASSWORD = 'correct horse';

/**
 * Starts a real server for the app in a folder, on a free loopback port and a new store, with a manual clock.
 * `options` are those of `createServer`; pass `store` to share one with another server.
 */
export async function startApp(folder, { store = undefined, clock = manualClock(), ...options } = {}) {
  store ??= await newStore();
  const logs = [];
  const logAt = (level) => (fields, message) => logs.push({ level, message, ...fields });
  const log = { info: logAt('info'), warn: logAt('warn'), error: logAt('error') };
  const start = (more) => createServer({ apps: [folder], port: 0, clock, log, ...store, ...options, ...more });
  let server = await start();
  const [name] = server.apps;
  const appUrl = () => `${server.url}/api/v2/apps/${name}`;
  let users = 0;

  const app = {
    name,
    folder,
    store,
    clock,
    logs,
    get server() {
      return server;
    },
    get url() {
      return server.url;
    },
    /** A client for the routes directly under the app, such as `auth/login` and `schemas`. */
    api: (token = undefined) => clientAt(appUrl, token),
    workspace: (wsid, token = undefined) => workspaceClient(appUrl, wsid, token),
    systemToken: () => server.systemToken(name, 10 * 365 * 24 * 3600),
    signIn: async (login, password = PASSWORD) =>
      (await ok(app.api().post('auth/login', { login, password }))).principalToken,

    /** Creates a user with these global roles and signs them in. `profile` is a client for their own workspace. */
    async user({ login = `user${++users}-${crypto.randomUUID().slice(0, 8)}@example.com`, roles = [] } = {}) {
      const { profileWSID } = await server.addUser(name, { login, password: PASSWORD, roles });
      const token = await app.signIn(login);
      return { login, token, profileWSID, profile: app.workspace(profileWSID, token) };
    },

    /** A client for a new workspace of a new user, who owns it. `owner` is that user. */
    async newWorkspace(kind = 'shop.StoreDescriptor', data = undefined) {
      const owner = await app.user();
      return Object.assign(await createChild(owner.profile, kind, data), { owner });
    },

    /** A client for a new user who is a member of the workspace with these roles. `user` is that user. */
    async member(workspace, ...roles) {
      const user = await app.user();
      const subject = { Login: user.login, SubjectKind: 1, Roles: roles.join() };
      const subjectId = await app.workspace(workspace.wsid, app.systemToken()).create('sys.Subject', subject);
      return Object.assign(app.workspace(workspace.wsid, user.token), { user, subjectId });
    },

    /** Stops the server and starts it again on the same store, reading the app's folder anew. */
    async restart(more = {}) {
      await server.close();
      server = await start(more);
    },
    close: () => server.close(),
  };
  return app;
}
