import type { Caller } from '../engine/callers.js';
import type { Runtime } from '../engine/runtime.js';
import type { LoginRow } from '../engine/system-relations.js';
import { VerandaError } from '../model/error.js';
import { splitRoles } from '../model/roles.js';
import { findLogin } from './logins.js';
import { isPassword } from './passwords.js';

export const PRINCIPAL_TOKEN_SECONDS = 3600;

export interface SignedIn {
  readonly principalToken: string;
  readonly expiresInSeconds: number;
  readonly profileWSID: number;
}

export function issuePrincipalToken(
  { app, tokens }: Runtime,
  row: LoginRow,
  seconds = PRINCIPAL_TOKEN_SECONDS,
): SignedIn {
  const { login, subjectKind, profile, stamp } = row;
  const claims = { kind: 'principal', login, subjectKind, profile, stamp, roles: splitRoles(row.globalRoles) } as const;
  return { principalToken: tokens.issue(app.name, claims, seconds), expiresInSeconds: seconds, profileWSID: profile };
}

/** An unknown login and a wrong password get the same answer. */
export async function checkPassword(runtime: Runtime, login: string, password: string): Promise<LoginRow> {
  const row = await findLogin(runtime, login);
  if (await isPassword(password, row?.passwordHash)) return row as LoginRow;
  throw new VerandaError(401, 'The login or the password is wrong');
}

/** The new token has the login's present global roles, so that a withdrawn role cannot be renewed for ever. */
export async function refreshToken(runtime: Runtime, caller: Caller): Promise<SignedIn> {
  const row = caller.kind === 'principal' && (await findLogin(runtime, caller.login));
  if (!row) throw new VerandaError(401, 'Only the token of a user or a device can be refreshed');
  return issuePrincipalToken(runtime, row, caller.exp - caller.iat);
}
