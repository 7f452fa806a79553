import { randomBytes } from 'node:crypto';
import { announce } from '../../engine/notifications/announcements.js';
import { DEVICE, USER } from '../../engine/runtime/claims.js';
import type { Runtime } from '../../engine/runtime/runtime.js';
import type { DeviceOrigin, LoginRow } from '../../engine/runtime/system-relations.js';
import { normalAddress } from '../../engine/values/mail-address.js';
import { createWorkspace, drawWsid } from '../../engine/writes/workspaces.js';
import type { QName } from '../../model/app.js';
import { badRequest, quote, VerandaError } from '../../model/error.js';
import { allOf } from '../../model/names.js';
import type { Getter, Transaction } from '../../storage/store.js';
import { aboutWorkspace } from '../records.js';
import { hashPassword, inHashingShare } from './passwords.js';

const MAX_LOGIN_LENGTH = 255;
const LOGIN_CHARACTERS = /^[a-z0-9!#$%&'*+\-/=.?^_{|}~@]+$/;
const FORBIDDEN_IN_LOGIN = /^[-.]|[-.]$|\.\.|^sys\./;

export interface NewLogin {
  readonly login: string;
  readonly password: string;
  readonly subjectKind?: number;
  readonly globalRoles?: readonly QName[];
  /** The fields of the profile's descriptor, as JSON text. */
  readonly profileData?: string | undefined;
  readonly origin?: DeviceOrigin | undefined;
}

/** A login is the same whatever its case and surrounding space, and an address in any of its spellings. */
export function normalizeLogin(login: string): string {
  return normalAddress(login) ?? login.trim().toLowerCase();
}

function isWellFormed(login: string): boolean {
  if (normalAddress(login) === login) return true;
  return login.length <= MAX_LOGIN_LENGTH && LOGIN_CHARACTERS.test(login) && !FORBIDDEN_IN_LOGIN.test(login);
}

/** The normal form of a login that is to be stored. */
export function checkLogin(given: string): string {
  const login = normalizeLogin(given);
  if (isWellFormed(login)) return login;
  throw badRequest(
    `${quote(given)} is not a valid login: use an e-mail address, or up to ${MAX_LOGIN_LENGTH} of a-z, 0-9 and ` +
      `!#$%&'*+-/=.?^_{|}~@, with no "-" or "." at either end, no "..", and no "sys." at the start`,
  );
}

/** Logins and aliases share one set of names, so all changes to them share one lock. */
export function changeLogins<T>(runtime: Runtime, work: (transaction: Transaction) => Promise<T>): Promise<T> {
  return runtime.store.transact(`${runtime.app.name} logins`, work);
}

export function newStamp(): string {
  return randomBytes(9).toString('base64url');
}

/** The login that has this name or alias. */
export async function findLogin(
  { store, layout }: Runtime,
  given: string,
  reader: Getter = store,
): Promise<LoginRow | undefined> {
  const name = normalizeLogin(given);
  if (!isWellFormed(name)) return undefined;
  const [row, alias] = await Promise.all([reader.get(layout.logins, [name]), reader.get(layout.aliases, [name])]);
  return row ?? (alias && reader.get(layout.logins, [alias.login]));
}

function hasEnded({ clock }: Runtime, row: LoginRow | undefined): boolean {
  return row?.expires !== undefined && row.expires <= clock.now();
}

/** As `findLogin`, but only by a name that may be used to sign in. */
export async function findSignInLogin(runtime: Runtime, given: string): Promise<LoginRow | undefined> {
  const row = await findLogin(runtime, given);
  return hasEnded(runtime, row) || (row?.aliasOnly && row.login === normalizeLogin(given)) ? undefined : row;
}

/** Changes a stored login. A new stamp ends its tokens and its open channels. */
export function updateLogin(
  runtime: Runtime,
  login: string,
  change: (row: LoginRow, transaction: Transaction) => Partial<LoginRow> | Promise<Partial<LoginRow>>,
): Promise<void> {
  return changeLogins(runtime, async (transaction) => {
    const row = await findLogin(runtime, login, transaction);
    if (!row) throw new VerandaError(401, `${runtime.app.name} has no login ${quote(login)}`);
    const changes = await change(row, transaction);
    transaction.put(runtime.layout.logins, { ...row, ...changes });
    if (changes.stamp) announce(runtime, transaction, ['login', row.login]);
  });
}

/** Without an alias, the login's own name signs in again. */
export function setAlias(runtime: Runtime, login: string, given: string | undefined): Promise<void> {
  const alias = given === undefined ? undefined : checkLogin(given);
  const { aliases } = runtime.layout;
  return updateLogin(runtime, login, async (row, transaction) => {
    if (row.alias) transaction.delete(aliases, [row.alias]);
    if (alias === undefined) return { alias, aliasOnly: false };
    if (await findLogin(runtime, alias, transaction)) throw new VerandaError(409, `The login ${alias} is taken`);
    transaction.put(aliases, { alias, login: row.login });
    return { alias };
  });
}

/** Frees the login of a deactivated profile, unless it has already been registered anew. */
export function removeLogin(runtime: Runtime, login: string, profile: number): Promise<void> {
  const { logins, aliases } = runtime.layout;
  return changeLogins(runtime, async (transaction) => {
    const row = await transaction.get(logins, [login]);
    if (row?.profile !== profile) return;
    transaction.delete(logins, [login]);
    if (row.alias) transaction.delete(aliases, [row.alias]);
    announce(runtime, transaction, ['login', login]);
  });
}

export function checkGlobalRoles({ app }: Runtime, roles: readonly QName[]): void {
  const unknown = roles.find((role) => app.declarations.get(role)?.kind !== 'role');
  if (unknown === undefined) return;
  const known = allOf(app.declarations, 'role').map((role) => role.name);
  throw badRequest(`${app.name} has no role ${quote(unknown)}. Its roles are ${known.sort().join(', ')}`);
}

/** Runs under the lock of the logins, so that the end of a maker misses no device. */
async function checkMaker(runtime: Runtime, transaction: Transaction, { maker }: DeviceOrigin): Promise<void> {
  const { layout } = runtime;
  const [workspace, { WSName }] = await Promise.all([
    transaction.get(layout.workspaces, [maker]),
    aboutWorkspace(runtime, transaction, maker),
  ]);
  const login = await transaction.get(layout.logins, [WSName as string]);
  if (workspace?.active && !(login?.profile === maker && hasEnded(runtime, login))) return;
  throw new VerandaError(401, 'The token has ended, because its workspace or its login has been deactivated');
}

/** Creates a login together with its profile workspace. */
export async function createLogin(runtime: Runtime, wanted: NewLogin): Promise<LoginRow> {
  const { subjectKind = USER, globalRoles = [], origin } = wanted;
  const login = checkLogin(wanted.login);
  checkGlobalRoles(runtime, globalRoles);
  const passwordHash = await inHashingShare(runtime, String(origin?.account ?? login), () =>
    hashPassword(wanted.password),
  );
  return changeLogins(runtime, async (transaction) => {
    if (await findLogin(runtime, login, transaction)) throw new VerandaError(409, `The login ${login} is taken`);
    if (origin) await checkMaker(runtime, transaction, origin);
    const profile = await drawWsid(runtime, transaction);
    if (origin) transaction.insert(runtime.layout.holdings, { account: origin.account, wsid: profile });
    const kind = subjectKind === DEVICE ? 'sys.DeviceProfile' : 'sys.UserProfile';
    await createWorkspace(runtime, transaction, {
      wsid: profile,
      name: login,
      kind,
      account: origin?.account,
      data: wanted.profileData,
    });
    const row = {
      ...origin,
      login,
      passwordHash,
      subjectKind,
      profile,
      globalRoles: globalRoles.join(),
      stamp: newStamp(),
    };
    transaction.insert(runtime.layout.logins, row);
    return row;
  });
}
