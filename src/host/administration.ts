/** What the program that runs a server can do without a token. */

import { SYSTEM_TOKEN_SECONDS } from '../engine/access/tokens.js';
import { runtimeOf } from '../engine/runtime/runtime.js';
import { createLogin } from '../sys/accounts/logins.js';
import { REGISTRY_APP } from '../sys/packages.js';
import type { Host } from './host.js';

export interface NewUser {
  readonly login: string;
  readonly password: string;
  /** Global roles, which hold in every workspace of the app. */
  readonly roles?: readonly string[];
}

export interface Administration {
  /** The names of its apps, as `owner/app`. */
  readonly apps: readonly string[];
  systemToken(app: string, seconds?: number): string;
  addUser(app: string, user: NewUser): Promise<{ readonly profileWSID: number }>;
}

export function administrationOf(host: Host): Administration {
  return {
    apps: [...host.runtimes.keys()].filter((name) => name !== REGISTRY_APP),
    systemToken: (app, seconds = SYSTEM_TOKEN_SECONDS) =>
      host.tokens.issue(runtimeOf(host, app).app.name, { kind: 'system' }, seconds),
    async addUser(app, { login, password, roles }) {
      const { profile } = await createLogin(runtimeOf(host, app), { login, password, globalRoles: roles });
      return { profileWSID: profile };
    },
  };
}
