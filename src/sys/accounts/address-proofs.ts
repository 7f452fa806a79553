/** Proving an address without being signed in, as sign-up and a password reset need it. */

import { HOUR, spend } from '../../engine/access/rates.js';
import type { VerifiedClaims } from '../../engine/runtime/claims.js';
import type { Runtime } from '../../engine/runtime/runtime.js';
import type { Credentials } from '../../engine/runtime/scope.js';
import { checkAddress } from '../../engine/values/mail-address.js';
import { readVerifiedValue } from '../../engine/values/verified-values.js';
import { badRequest } from '../../model/error.js';
import { REGISTRY_APP } from '../packages.js';
import { finishVerification, readVerificationToken, startVerification } from './verification.js';

/** The fields of the registry for which an address is proven. */
export const SIGN_UP_FIELD = { entity: 'registry.CreateEmailLoginParams', field: 'Email' };
export const RESET_FIELD = { entity: 'registry.ResetPasswordByEmailUnloggedParams', field: 'Email' };

const addressHolder = (email: string): string => `address ${email}`;

export function spendMailFromAddress(runtime: Runtime, { address }: Credentials): Promise<void> {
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
  return startVerification(runtime, {
    holder: addressHolder(email),
    requester: credentials.address,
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
