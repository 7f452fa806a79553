import { randomBytes } from 'node:crypto';
import type { Runtime } from '../../engine/runtime/runtime.js';
import { badRequest } from '../../model/error.js';

export const MAX_PASSWORD_BYTES = 1024;

/** Normalising takes quadratic time on a run of accents, so text that cannot shrink enough is not tried. */
const MAX_TYPED_LENGTH = 4 * MAX_PASSWORD_BYTES;

/**
 * Keyboards differ in whether "é" is one character or two. A new hash is of the first of these forms; a stored one may
 * be of any.
 */
function formsOf(password: string): string[] {
  if (password.length > MAX_TYPED_LENGTH) return [password];
  return [...new Set([password.normalize('NFC'), password, password.normalize('NFD')])];
}

/** Hashes with argon2id, on the thread pool. */
export async function hashPassword(password: string): Promise<string> {
  const forms = formsOf(password);
  if (password === '' || forms.every((form) => Buffer.byteLength(form) > MAX_PASSWORD_BYTES)) {
    throw badRequest(`A password must have from 1 to ${MAX_PASSWORD_BYTES} bytes`);
  }
  const { hash } = await import('@node-rs/argon2');
  return hash(forms[0] as string);
}

/** Hashing takes a thread for a while, so it runs within the share of whoever causes it: an address, a login, an account. */
export function inHashingShare<T>({ shares }: Runtime, whose: string, work: () => Promise<T>): Promise<T> {
  return shares.passwords.within({ workspace: whose, login: whose }, work);
}

export function randomPassword(): string {
  return randomBytes(18).toString('base64url');
}

let decoy: Promise<string> | undefined;

/** Without a hash it takes as long as with one, so that timing does not tell which logins exist. */
export async function isPassword(password: string, stored: string | undefined): Promise<boolean> {
  const { verify } = await import('@node-rs/argon2');
  decoy ??= hashPassword(randomPassword());
  for (const form of formsOf(password)) {
    if (await verify(stored ?? (await decoy), form)) return stored !== undefined;
  }
  return false;
}
