/** The demo's logins and their restaurant, which are made once and remembered in the data folder. */
import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isVerandaError, type Server } from 'veranda';
import { type Credentials, Refusal, signIn } from './api.js';
import { watchOutbox } from './outbox.js';
import { inviteWaiter, verifyCustomer } from './people.js';
import { addPictures } from './pictures.js';
import { loadSampleData, openRestaurant, REGULAR } from './sample-data.js';

export const APP = 'acme/restaurant';

interface Account extends Credentials {
  readonly wsid: number;
  readonly waiter: Credentials;
}

export interface SignedInAccount extends Account {
  readonly token: string;
}

const newPassword = (): string => randomBytes(10).toString('hex');

/** Nothing, if the file is missing or incomplete, or the database no longer knows its login. */
async function resume(appUrl: string, file: string): Promise<SignedInAccount | undefined> {
  if (!existsSync(file)) return undefined;
  try {
    const account: Account = JSON.parse(readFileSync(file, 'utf8'));
    return account.waiter && { ...account, token: (await signIn(appUrl, account)).token };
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

/** Signs in as the owner of the sample restaurant. The first call on a data folder creates both, and a waiter. */
export async function demoAccount(server: Server, appUrl: string, dataFolder: string): Promise<SignedInAccount> {
  const file = join(dataFolder, 'demo.json');
  const known = await resume(appUrl, file);
  if (known) return known;

  const password = newPassword();
  const { login, profileWSID } = await addUser(server, password);
  const owner = await signIn(appUrl, { login, password });
  const wsid = await openRestaurant(owner, profileWSID);
  await loadSampleData(owner, wsid);
  await addPictures(owner, wsid);
  const inbox = watchOutbox(dataFolder);
  await verifyCustomer(owner, inbox, { profileWSID, wsid }, REGULAR);
  const waiter = { login: login.replace('demo', 'waiter'), password: newPassword() };
  await inviteWaiter(owner, inbox, wsid, waiter);
  // Written last, so that a restaurant which was only half filled is never shown.
  writeFileSync(`${file}.new`, JSON.stringify({ login, password, wsid, waiter }), { mode: 0o600 });
  renameSync(`${file}.new`, file);
  return { login, password, wsid, waiter, token: owner.token };
}
