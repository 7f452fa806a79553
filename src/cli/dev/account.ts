/** The development user and their workspaces, which are made once and remembered in the data folder. */
import { randomBytes } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Server } from '../../http/server.js';
import type { App, Field, QName } from '../../model/app.js';
import { isVerandaError } from '../../model/error.js';
import { allOf, packageOf, tableOf } from '../../model/names.js';
import { DEVELOPER } from '../../model/roles.js';
import { exampleValue, fits } from '../../model/values.js';
import { createChild, signIn, type Workspace } from '../../testing/workspace.js';

interface Account {
  readonly login: string;
  readonly password: string;
  /** WSIDs by workspace type. */
  readonly workspaces: Record<QName, number>;
}

async function resume(appUrl: string, file: string): Promise<[Account, Workspace] | undefined> {
  try {
    const account: Account = { workspaces: {}, ...JSON.parse(readFileSync(file, 'utf8')) };
    return [account, await signIn(appUrl, account.login, account.password)];
  } catch (error) {
    if (isVerandaError(error) && error.status > 401) throw error;
    return undefined;
  }
}

/** A login whose password was lost stays taken, so this goes on to dev2@, dev3@ and so on. */
async function register(server: Server, app: App, appUrl: string): Promise<[Account, Workspace]> {
  const password = randomBytes(8).toString('hex');
  for (let attempt = 1; ; attempt++) {
    const login = `dev${attempt > 1 ? attempt : ''}@example.com`;
    try {
      await server.addUser(app.name, { login, password, roles: [DEVELOPER] });
      return [{ login, password, workspaces: {} }, await signIn(appUrl, login, password)];
    } catch (error) {
      if (!isVerandaError(error) || error.status !== 409) throw error;
    }
  }
}

function placeholder(descriptor: QName, field: Field): unknown {
  const plain = ['Development'.slice(0, field.maxLength), false, 1];
  return plain.find((value) => fits(field, value)) ?? exampleValue(descriptor, field);
}

function requiredFields(app: App, descriptor: QName): object {
  const required = [...tableOf(app, descriptor).fields.values()].filter(
    (field) => field.notNull && field.default === undefined && !field.name.startsWith('sys.'),
  );
  return Object.fromEntries(required.map((field) => [field.name, placeholder(descriptor, field)]));
}

/** Makes sure of a user who owns a workspace of each of the app's types, and returns the lines that say so. */
export async function prepareAccount(server: Server, app: App, dataFolder: string): Promise<string[]> {
  const appUrl = `${server.url}/api/v2/apps/${app.name}`;
  const file = join(dataFolder, 'dev.json');
  const [account, profile] = (await resume(appUrl, file)) ?? (await register(server, app, appUrl));
  const lines = [`Login       ${account.login}`, `Password    ${account.password}`];
  for (const { name, descriptor, members } of app.workspaces.values()) {
    if (!descriptor || packageOf(name) === 'sys') continue;
    try {
      account.workspaces[name] ??= (await createChild(profile, descriptor, requiredFields(app, descriptor))).wsid;
      lines.push(`Workspace   ${account.workspaces[name]} (${name})`);
    } catch (error) {
      lines.push(`Workspace   none of ${name}, so create one yourself. ${(error as Error).message}`);
    }
    for (const role of allOf(members, 'role').filter(({ published }) => published)) {
      lines.push(`Swagger UI  ${appUrl}/schemas/${name}/roles/${role.name}`);
    }
  }
  mkdirSync(dataFolder, { recursive: true, mode: 0o700 });
  writeFileSync(file, `${JSON.stringify(account, null, 2)}\n`, { mode: 0o600 });
  return [...lines, `All roles   ${appUrl}/schemas`];
}
