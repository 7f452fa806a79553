import { randomBytes } from 'node:crypto';
import { badRequest } from '../../model/error.js';

export const MAX_PASSWORD_BYTES = 1024;

/** Hashes with argon2id, on the thread pool. */
export async function hashPassword(password: string): Promise<string> {
  if (password === '' || Buffer.byteLength(password) > MAX_PASSWORD_BYTES) {
    throw badRequest(`A password must have from 1 to ${MAX_PASSWORD_BYTES} bytes`);
  }
  const { hash } = await import('@node-rs/argon2');
  return hash(password);
}

export function randomPassword(): string {
  return randomBytes(18).toString('base64url');
}

let decoy: Promise<string> | undefined;

/** Without a hash it takes as long as with one, so that timing does not tell which logins exist. */
export async function isPassword(password: string, stored: string | undefined): Promise<boolean> {
  const { verify } = await import('@node-rs/argon2');
  decoy ??= hashPassword(randomPassword());
  return (await verify(stored ?? (await decoy), password)) && stored !== undefined;
}
