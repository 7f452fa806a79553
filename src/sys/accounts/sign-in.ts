import { type Bucket, requireTokens, spend } from '../../engine/access/rates.js';
import type { Caller } from '../../engine/runtime/claims.js';
import type { Runtime } from '../../engine/runtime/runtime.js';
import type { LoginRow } from '../../engine/runtime/system-relations.js';
import { VerandaError } from '../../model/error.js';
import { splitRoles } from '../../model/roles.js';
import { findSignInLogin, newStamp, normalizeLogin, updateLogin } from './logins.js';
import { hashPassword, inHashingShare, isPassword } from './passwords.js';

export const PRINCIPAL_TOKEN_SECONDS = 3600;

const WRONG_PASSWORD = 'The login or the password is wrong';

export interface SignedIn {
  readonly principalToken: string;
  readonly expiresInSeconds: number;
  readonly profileWSID: number;
}

export interface Attempt {
  readonly login: string;
  readonly password: string;
  /** The caller's network address. */
  readonly address: string;
}

/** `via` makes it an enriched token. No token of a device outlasts the device. */
export function issuePrincipalToken(
  { app, tokens, clock }: Runtime,
  row: LoginRow,
  wanted = PRINCIPAL_TOKEN_SECONDS,
  via?: readonly number[],
): SignedIn {
  const { login, subjectKind, profile, stamp, account, apiToken, expires = Number.POSITIVE_INFINITY } = row;
  const seconds = Math.min(wanted, Math.floor(expires / 1000) - Math.floor(clock.now() / 1000));
  const claims = {
    kind: 'principal',
    login,
    subjectKind,
    profile,
    stamp,
    roles: splitRoles(row.globalRoles),
    via,
    account,
    apiToken,
  } as const;
  return { principalToken: tokens.issue(app.name, claims, seconds), expiresInSeconds: seconds, profileWSID: profile };
}

/** The narrowest limit is for one address and login, so that a stranger cannot easily lock someone out. */
function failureBuckets({ login, address }: Attempt): Bucket[] {
  const name = normalizeLogin(login);
  return [
    { name: `failed logins ${address} ${name}`, what: 'failed sign-ins', count: 10, periodSeconds: 600 },
    { name: `failed logins as ${name}`, what: 'failed sign-ins for one login', count: 100, periodSeconds: 3600 },
    { name: `failed logins from ${address}`, what: 'failed sign-ins from one address', count: 300, periodSeconds: 600 },
  ];
}

/** An unknown login and a wrong password get the same answer, and count alike. */
export async function checkPassword(runtime: Runtime, attempt: Attempt): Promise<LoginRow> {
  const buckets = failureBuckets(attempt);
  await requireTokens(runtime, ...buckets);
  const row = await findSignInLogin(runtime, attempt.login);
  const isRight = await inHashingShare(runtime, attempt.address, () => isPassword(attempt.password, row?.passwordHash));
  // Guesses that were sent together have all passed the first look at the limits, so even the right one needs another.
  await (isRight ? requireTokens : spend)(runtime, ...buckets);
  if (!isRight) throw new VerandaError(401, WRONG_PASSWORD);
  return row as LoginRow;
}

/** The stored login of a caller who is a user or a device. */
export async function loginOf({ store, layout }: Runtime, caller: Caller | undefined, status = 401): Promise<LoginRow> {
  const row = caller?.kind === 'principal' && (await store.get(layout.logins, [caller.login]));
  if (!row || row.stamp !== caller.stamp) throw new VerandaError(status, 'This needs the token of a user or a device');
  return row;
}

/** The new token has the login's present global roles, so that a withdrawn role cannot be renewed for ever. */
export async function refreshToken(runtime: Runtime, caller: Caller): Promise<SignedIn> {
  return issuePrincipalToken(runtime, await loginOf(runtime, caller), caller.exp - caller.iat);
}

/** Ends all the login's earlier tokens. `check` sees the login as it is after the hashing, and may refuse. */
export async function setPassword(
  runtime: Runtime,
  login: string,
  password: string,
  check?: (current: LoginRow) => void,
): Promise<void> {
  const passwordHash = await inHashingShare(runtime, login, () => hashPassword(password));
  await updateLogin(runtime, login, (current) => {
    check?.(current);
    return { passwordHash, stamp: newStamp() };
  });
}

export async function changePassword(runtime: Runtime, attempt: Attempt, newPassword: string): Promise<void> {
  await spend(runtime, {
    name: `password changes ${normalizeLogin(attempt.login)}`,
    what: 'password change',
    count: 1,
    periodSeconds: 60,
  });
  const { login, stamp } = await checkPassword(runtime, attempt);
  // Whoever has stolen a password must not undo a reset that came while it was being checked.
  await setPassword(runtime, login, newPassword, (current) => {
    if (current.stamp !== stamp) throw new VerandaError(401, WRONG_PASSWORD);
  });
}
