import { randomBytes } from 'node:crypto';
import { DEVICE, USER } from '../engine/callers.js';
import type { Runtime } from '../engine/runtime.js';
import type { LoginRow } from '../engine/system-relations.js';
import { createWorkspace, drawWsid } from '../engine/workspaces.js';
import type { QName } from '../model/app.js';
import { badRequest, quote, VerandaError } from '../model/error.js';
import { allOf } from '../model/names.js';
import type { Getter } from '../storage/store.js';
import { hashPassword } from './passwords.js';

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
}

/** Logins and addresses are the same whatever their case and surrounding space. */
export function normalizeLogin(login: string): string {
  return login.trim().toLowerCase();
}

function isWellFormed(login: string): boolean {
  return login.length <= MAX_LOGIN_LENGTH && LOGIN_CHARACTERS.test(login) && !FORBIDDEN_IN_LOGIN.test(login);
}

/** The normal form of a login that is to be stored. */
export function checkLogin(given: string): string {
  const login = normalizeLogin(given);
  if (isWellFormed(login)) return login;
  throw badRequest(
    `${quote(given)} is not a valid login: use up to ${MAX_LOGIN_LENGTH} of a-z, 0-9 and !#$%&'*+-/=.?^_{|}~@, ` +
      'with no "-" or "." at either end, no "..", and no "sys." at the start',
  );
}

export function loginLock(runtime: Runtime, login: string): string {
  return `${runtime.app.name} login ${login}`;
}

export function newStamp(): string {
  return randomBytes(9).toString('base64url');
}

export async function findLogin(
  runtime: Runtime,
  given: string,
  reader: Getter = runtime.store,
): Promise<LoginRow | undefined> {
  const login = normalizeLogin(given);
  return isWellFormed(login) ? reader.get(runtime.layout.logins, [login]) : undefined;
}

export function checkGlobalRoles({ app }: Runtime, roles: readonly QName[]): void {
  const unknown = roles.find((role) => app.declarations.get(role)?.kind !== 'role');
  if (unknown === undefined) return;
  const known = allOf(app.declarations, 'role').map((role) => role.name);
  throw badRequest(`${app.name} has no role ${quote(unknown)}. Its roles are ${known.sort().join(', ')}`);
}

/** Creates a login together with its profile workspace. */
export async function createLogin(runtime: Runtime, wanted: NewLogin): Promise<LoginRow> {
  const { subjectKind = USER, globalRoles = [] } = wanted;
  const login = checkLogin(wanted.login);
  checkGlobalRoles(runtime, globalRoles);
  const passwordHash = await hashPassword(wanted.password);
  return runtime.store.transact(loginLock(runtime, login), async (transaction) => {
    if (await findLogin(runtime, login, transaction)) throw new VerandaError(409, `The login ${login} is taken`);
    const profile = await drawWsid(runtime, transaction);
    const kind = subjectKind === DEVICE ? 'sys.DeviceProfile' : 'sys.UserProfile';
    await createWorkspace(runtime, transaction, { wsid: profile, name: login, kind, data: wanted.profileData });
    const row = { login, passwordHash, subjectKind, profile, globalRoles: globalRoles.join(), stamp: newStamp() };
    transaction.insert(runtime.layout.logins, row);
    return row;
  });
}
