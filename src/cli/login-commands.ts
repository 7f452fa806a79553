/** The commands that let someone in. They work while the server runs. */
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Command } from 'commander';
import { createTokens, SYSTEM_TOKEN_SECONDS, signingKeyOf } from '../engine/access/tokens.js';
import { systemClock } from '../engine/runtime/clock.js';
import { compileApp } from '../host/apps.js';
import { openHost } from '../host/host.js';
import { DEFAULT_DATA_FOLDER, type StoreOptions, withStore } from '../storage/open.js';
import { createLogin } from '../sys/accounts/logins.js';
import { REGISTRY_APP } from '../sys/packages.js';
import { integerOption, listOption, subcommand, withStoreOptions } from './options.js';
import { quietLog, readPassword } from './terminal.js';

const MAX_TOKEN_SECONDS = 365 * 24 * 3600;

/** With `--data` forgotten, the token or user would silently belong to a store that no server uses. */
function warnOfNewStore({ data, database }: StoreOptions): void {
  if (data !== undefined || database !== undefined || existsSync(DEFAULT_DATA_FOLDER)) return;
  const folder = resolve(DEFAULT_DATA_FOLDER);
  console.error(`Starting a new store in ${folder}. If your server uses another, name it with --data or --database.`);
}

async function printToken(app: string, options: StoreOptions & { ttl?: number }): Promise<void> {
  const name = app === REGISTRY_APP && !existsSync(app) ? app : compileApp(app).app.name;
  warnOfNewStore(options);
  const tokens = createTokens(await withStore(options, 'visit', signingKeyOf), systemClock);
  console.log(tokens.issue(name, { kind: 'system' }, options.ttl ?? SYSTEM_TOKEN_SECONDS));
}

async function addUser(folder: string, login: string, options: StoreOptions & { role?: string[] }): Promise<void> {
  warnOfNewStore(options);
  const host = await openHost({ ...options, apps: [folder], allowUnimplemented: true }, quietLog, 'visit');
  try {
    const [runtime] = host.runtimes.values();
    if (!runtime) return;
    const created = await createLogin(runtime, { login, password: await readPassword(), globalRoles: options.role });
    console.log(`Created ${created.login}, with the profile workspace ${created.profile}.`);
  } finally {
    await host.close();
  }
}

export function addLoginCommands(program: Command): void {
  const token = subcommand(program, 'token <app>', 'print a system token', 'veranda token ./store --data ./data');
  withStoreOptions(token)
    .addOption(
      integerOption('--ttl <seconds>', `its lifetime (default: ${SYSTEM_TOKEN_SECONDS})`, 1, MAX_TOKEN_SECONDS),
    )
    .action(printToken);

  const examples = [
    'veranda user add ./store ada@example.com --role sys.Developer',
    'echo "$PASSWORD" | veranda user add ./store ada@example.com',
  ];
  const user = subcommand(program, 'user', 'manage logins', ...examples);
  const add = subcommand(
    user,
    'add <app> <login>',
    'create a user; the password comes from a prompt or standard input',
    ...examples,
  );
  withStoreOptions(add)
    .addOption(listOption('--role <pkg.Role>', 'a role that holds in every workspace; may be repeated'))
    .action(addUser);
}
