/** `veranda/testing`: runs an app inside a test, with any test runner. */
import { EventEmitter, once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { USER } from './engine/runtime/claims.js';
import type { Mail, Mailer } from './engine/runtime/mail.js';
import { normalAddress } from './engine/values/mail-address.js';
import { loadApp } from './host/apps.js';
import type { ServerOptions } from './http/options.js';
import { type Server, startServer } from './http/server.js';
import { badRequest } from './model/error.js';
import { findWorkspace } from './model/names.js';
import { createChild, signIn, type Workspace, workspaceOf } from './testing/workspace.js';

export type { Fields, RequestOptions, Workspace } from './testing/workspace.js';

const MAIL_MILLISECONDS = 10_000;

/** Those of `createServer`, but for where the server listens, stores and sends mail. */
export type TestOptions = Omit<ServerOptions, 'apps' | 'data' | 'port' | 'host' | 'smtp'>;

export type SentMail = Pick<Mail, 'to' | 'subject' | 'text' | 'html'>;

/** A user who is signed in. */
export interface User {
  readonly login: string;
  readonly password: string;
  readonly token: string | undefined;
  readonly profile: Workspace;
}

export interface TestApp {
  /** As `owner/app`. */
  readonly name: string;
  /** The server's address, for `fetch` or a generated client. */
  readonly url: string;
  readonly server: Server;
  /** Creates a user. `roles` hold in every workspace. */
  user(wanted?: { readonly login?: string; readonly roles?: readonly string[] }): Promise<User>;
  /** Creates a workspace of a type such as `shop.Store`, and acts as its owner, who is a new user unless given. */
  workspace(type: string, wanted?: { readonly owner?: User; readonly descriptor?: object }): Promise<Workspace>;
  /** Makes a new user a member with these roles, and acts as that user. */
  member(workspace: Workspace, ...roles: string[]): Promise<Workspace & { readonly user: User }>;
  /** Takes the oldest mail to an address from the outbox, waiting up to ten seconds for one. */
  mail(address: string): Promise<SentMail>;
  /** Stops the server and deletes its data folder. */
  close(): Promise<void>;
}

function createOutbox(): Mailer & Pick<TestApp, 'mail'> {
  const waiting: { readonly address: string; readonly mail: SentMail }[] = [];
  const arrivals = new EventEmitter().setMaxListeners(0);
  return {
    async send({ to, subject, text, html }) {
      waiting.push(...to.map((address) => ({ address: address.toLowerCase(), mail: { to, subject, text, html } })));
      arrivals.emit('mail');
      return [];
    },
    async mail(address) {
      const signal = AbortSignal.timeout(MAIL_MILLISECONDS);
      for (;;) {
        const found = waiting.find((entry) => entry.address === normalAddress(address));
        if (found) {
          waiting.splice(waiting.indexOf(found), 1);
          return found.mail;
        }
        if (signal.aborted) throw new Error(`No mail to ${address} was sent within ${MAIL_MILLISECONDS} ms`);
        await once(arrivals, 'mail', { signal }).catch(() => {});
      }
    },
  };
}

/** Serves the app in a folder from this process, on a free loopback port and an empty, temporary store. */
export async function startApp(folder: string | URL, options: TestOptions = {}): Promise<TestApp> {
  const path = typeof folder === 'string' ? folder : fileURLToPath(folder);
  const loaded = await loadApp(path, options.allowUnimplemented === true);
  const { name } = loaded.app;
  const outbox = createOutbox();
  const data = await mkdtemp(join(tmpdir(), 'veranda-'));
  const removeData = (): Promise<void> => rm(data, { recursive: true, force: true });
  const server = await startServer({
    logLevel: 'error',
    ...options,
    apps: [loaded],
    data,
    port: 0,
    mailer: outbox,
  }).catch(async (error: unknown) => {
    await removeData();
    throw error;
  });
  const appUrl = `${server.url}/api/v2/apps/${name}`;

  const user: TestApp['user'] = async ({ login = `user-${crypto.randomUUID()}@example.com`, roles } = {}) => {
    const password = crypto.randomUUID();
    await server.addUser(name, { login, password, roles });
    const profile = await signIn(appUrl, login, password);
    return { login, password, token: profile.token, profile };
  };
  return {
    name,
    url: server.url,
    server,
    user,
    async workspace(type, { owner, descriptor } = {}) {
      const kind = findWorkspace(loaded.app, type).descriptor;
      if (!kind) throw badRequest(`${type} is abstract, so no workspace can have that type`);
      return createChild((owner ?? (await user())).profile, kind, descriptor);
    },
    async member(workspace, ...roles) {
      const unknown = roles.find((role) => loaded.app.declarations.get(role)?.kind !== 'role');
      if (unknown !== undefined) throw badRequest(`${name} has no role ${unknown}`);
      const member = await user();
      const system = workspaceOf({ appUrl, token: server.systemToken(name) }, workspace.wsid);
      await system.create('sys.Subject', { Login: member.login, SubjectKind: USER, Roles: roles.join() });
      return { ...workspace.as(member), user: member };
    },
    mail: outbox.mail,
    close: () => server.close().finally(removeData),
  };
}
