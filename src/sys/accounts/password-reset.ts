import type { Runtime } from '../../engine/runtime/runtime.js';
import type { Credentials } from '../../engine/runtime/scope.js';
import { checkAddress } from '../../engine/values/mail-address.js';
import { badRequest } from '../../model/error.js';
import { CLUSTER_OFFSET, FIRST_USER_WORKSPACE_BASE, pseudoWsidOf } from '../../model/ids.js';
import { RESET_FIELD, spendMailFromAddress } from './address-proofs.js';
import { findSignInLogin } from './logins.js';
import { setPassword } from './sign-in.js';
import {
  finishVerification,
  initiationBucket,
  profileHolder,
  readVerificationToken,
  startVerification,
} from './verification.js';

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
  const token = await startVerification(runtime, {
    holder: profileHolder(profile),
    requester: credentials.address,
    limits: [initiationBucket(profileHolder(row?.profile ?? profile))],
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
