/** The demo's login and its restaurant, which are made once and remembered in the data folder. */
import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isVerandaError, type Server } from 'veranda';
import { call, Refusal } from './api.js';
import { loadSampleData, openRestaurant } from './sample-data.js';

export const APP = 'acme/restaurant';

interface Account {
  readonly login: string;
  readonly password: string;
  readonly wsid: number;
}

export interface SignedInAccount extends Account {
  readonly token: string;
}

async function signIn(appUrl: string, login: string, password: string): Promise<string> {
  const answer = await call<{ principalToken: string }>({ appUrl }, 'POST', 'auth/login', { login, password });
  return answer.principalToken;
}

/** Nothing, if there is no file or the database no longer knows its login. */
async function resume(appUrl: string, file: string): Promise<SignedInAccount | undefined> {
  if (!existsSync(file)) return undefined;
  try {
    const account: Account = JSON.parse(readFileSync(file, 'utf8'));
    return { ...account, token: await signIn(appUrl, account.login, account.password) };
  } catch (error) {
    if (error instanceof SyntaxError || (error instanceof Refusal && error.status < 500)) return undefined;
    throw error;
  }
}

/** A login whose password was lost stays taken, so this goes on to demo2@, demo3@ and so on. */
async function addUser(server: Server, password: string): Promise<{ login: string; profileWSID: number }> {
  for (let attempt = 1; ; attempt++) {
    const login = `demo${attempt > 1 ? attempt : ''}@example.com`;
    try {
      return { login, ...(await server.addUser(APP, { login, password, roles: ['sys.Developer'] })) };
    } catch (error) {
      if (!isVerandaError(error) || error.status !== 409) throw error;
    }
  }
}

/** Signs in as the owner of the sample restaurant. The first call on a data folder creates both. */
export async function demoAccount(server: Server, appUrl: string, dataFolder: string): Promise<SignedInAccount> {
  const file = join(dataFolder, 'demo.json');
  const known = await resume(appUrl, file);
  if (known) return known;

  const password = randomBytes(10).toString('hex');
  const { login, profileWSID } = await addUser(server, password);
  const token = await signIn(appUrl, login, password);
  const wsid = await openRestaurant({ appUrl, token }, profileWSID);
  await loadSampleData({ appUrl, token }, wsid);
  // Written last, so that a restaurant which was only half filled is never shown.
  writeFileSync(`${file}.new`, JSON.stringify({ login, password, wsid }), { mode: 0o600 });
  renameSync(`${file}.new`, file);
  return { login, password, wsid, token };
}
