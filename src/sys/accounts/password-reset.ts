/** Signing up, resetting a password and registering a device. */
import { randomBytes } from 'node:crypto';
import type { Credentials } from '../../engine/access/enter.js';
import { spend, subjectOf } from '../../engine/access/rates.js';
import { type Caller, DEVICE } from '../../engine/access/roles.js';
import type { VerifiedClaims } from '../../engine/access/tokens.js';
import { checkAddress } from '../../engine/background/mail.js';
import type { Runtime } from '../../engine/runtime/runtime.js';
import type { WorkspaceRow } from '../../engine/runtime/system-relations.js';
import { readVerifiedValue } from '../../engine/values/verified-values.js';
import { badRequest } from '../../model/error.js';
import { CLUSTER_OFFSET, FIRST_USER_WORKSPACE_BASE, pseudoWsidOf } from '../../model/ids.js';
import { REGISTRY_APP } from '../packages.js';
import { createLogin, findSignInLogin } from './logins.js';
import { randomPassword } from './passwords.js';
import { setPassword } from './sign-in.js';
import {
  finishVerification,
  initiationBucket,
  profileHolder,
  readVerificationToken,
  startVerification,
} from './verification.js';

const HOUR = 3600;

/** The fields of the registry for which an address is proven. */
export const SIGN_UP_FIELD = { entity: 'registry.CreateEmailLoginParams', field: 'Email' };
export const RESET_FIELD = { entity: 'registry.ResetPasswordByEmailUnloggedParams', field: 'Email' };

const addressHolder = (email: string): string => `address ${email}`;

function spendMailFromAddress(runtime: Runtime, { address }: Credentials): Promise<void> {
  return spend(runtime, {
    name: `verification mails from ${address}`,
    what: 'verification mails for one caller',
    count: 300,
    periodSeconds: HOUR,
  });
}

/** The answer and the mail are the same whether or not the address has a login. */
export async function startAddressProof(
  runtime: Runtime,
  credentials: Credentials,
  given: string,
  language?: string,
): Promise<string> {
  const email = checkAddress(given);
  await spendMailFromAddress(runtime, credentials);
  await spend(runtime, {
    name: `verification mails to ${email}`,
    what: 'verification mails to one address',
    count: 10,
    periodSeconds: HOUR,
  });
  return startVerification(runtime, {
    holder: addressHolder(email),
    email,
    purpose: 'sign-up',
    target: SIGN_UP_FIELD,
    language,
  });
}

export function finishAddressProof(runtime: Runtime, token: string, code: string): Promise<string> {
  const { grants } = readVerificationToken(runtime, token);
  if (grants.purpose !== 'sign-up') throw badRequest('The verification token was issued for another purpose');
  return finishVerification(runtime, { holder: addressHolder(grants.value), purpose: 'sign-up', token, code });
}

/**
 * The address in a verified-value token that this app issued for the registry. A proof that was made in a profile has
 * that profile's limits only, and profiles are many: it may create a login, but must not reset a password.
 */
export function provenAddress(
  runtime: Runtime,
  token: unknown,
  target: typeof SIGN_UP_FIELD,
  purposes: readonly VerifiedClaims['purpose'][],
  place: string,
): string {
  const { origin, purpose, value } = readVerifiedValue(runtime, REGISTRY_APP, token, target, place);
  if (origin !== runtime.app.name) throw badRequest(`The token in ${place} is for the app ${origin}`);
  if (!purposes.includes(purpose)) throw badRequest(`The token in ${place} was issued for another purpose`);
  return value;
}

/** Returns the offset of the event that created the profile. */
export async function signUp(runtime: Runtime, token: string, password: string, displayName: string): Promise<number> {
  const login = provenAddress(runtime, token, SIGN_UP_FIELD, ['sign-up', 'field'], 'verifiedEmailToken');
  const { profile } = await createLogin(runtime, {
    login,
    password,
    profileData: JSON.stringify({ DisplayName: displayName }),
  });
  return ((await runtime.store.get(runtime.layout.workspaces, [profile])) as WorkspaceRow).offset;
}

/** The address has been proven, so its holder may learn that it has no login. */
export async function resetPassword(runtime: Runtime, provenEmail: string, password: string): Promise<void> {
  const row = await findSignInLogin(runtime, provenEmail);
  if (!row) throw badRequest(`${runtime.app.name} has no login ${provenEmail}`);
  await setPassword(runtime, row.login, password);
}

/**
 * What a reset shows as the profile: a WSID that is always the same for one address, and is no workspace. With the real
 * one, anyone could ask whether that workspace exists, and so whether the login does.
 */
function standInProfile({ app, tokens }: Runtime, email: string): number {
  const number = Buffer.from(tokens.seal('stand-in profile', app.name, email), 'base64url').readUIntBE(0, 6);
  return CLUSTER_OFFSET + FIRST_USER_WORKSPACE_BASE + (number % (CLUSTER_OFFSET - FIRST_USER_WORKSPACE_BASE));
}

/** For an address without a login everything is done alike, except that no mail goes out. */
export async function startPasswordReset(
  runtime: Runtime,
  credentials: Credentials,
  given: string,
  language?: string,
): Promise<{ token: string; profile: number; pseudoWsid: number }> {
  const email = checkAddress(given);
  await spendMailFromAddress(runtime, credentials);
  const row = await findSignInLogin(runtime, email);
  const profile = standInProfile(runtime, email);
  await spend(runtime, initiationBucket(profileHolder(row?.profile ?? profile)));
  const token = await startVerification(runtime, {
    holder: profileHolder(profile),
    email,
    purpose: 'reset',
    target: RESET_FIELD,
    language,
    isDecoy: !row,
  });
  // That of an alias's own login would give away that the address is an alias.
  return { token, profile, pseudoWsid: pseudoWsidOf(email) };
}

/** Anyone may call this, so only the holder of a reset's token gets as far as spending the profile's limit. */
export async function finishPasswordReset(
  runtime: Runtime,
  profile: bigint,
  token: string,
  code: string,
): Promise<string> {
  const { holder, grants } = readVerificationToken(runtime, token);
  if (grants.purpose !== 'reset') throw badRequest('The verification token was issued for another purpose');
  if (holder !== profileHolder(profile)) throw badRequest('The verification token is for another ProfileWSID');
  const payer = profileHolder((await findSignInLogin(runtime, grants.value))?.profile ?? profile);
  return finishVerification(runtime, { holder, payer, purpose: 'reset', token, code });
}

/** A device can register further devices, each with a limit of its own, so the address has one too. */
export async function createDevice(
  runtime: Runtime,
  caller: Caller,
  credentials: Credentials,
): Promise<{ login: string; password: string }> {
  if (caller.kind !== 'system') {
    await spend(
      runtime,
      { name: `devices ${subjectOf({ caller, credentials })}`, what: 'new devices', count: 100, periodSeconds: HOUR },
      {
        name: `devices from ${credentials.address}`,
        what: 'new devices from one address',
        count: 1000,
        periodSeconds: HOUR,
      },
    );
  }
  const device = { login: `device-${randomBytes(12).toString('hex')}`, password: randomPassword() };
  await createLogin(runtime, { ...device, subjectKind: DEVICE });
  return device;
}
