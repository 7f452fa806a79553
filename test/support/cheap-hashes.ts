// Stands in for @node-rs/argon2 in the servers that run inside a test: the same library, at its lowest cost.
import { createRequire } from 'node:module';
import { expect } from 'vitest';

const argon2 = createRequire(import.meta.url)('@node-rs/argon2');

/** These files race requests against a hash that is under way, so theirs take the real time. */
const ABOUT_PASSWORDS = /(passwords|registry|tokens|logins)\.test\.ts$/;

export function hash(password, options) {
  const cost = ABOUT_PASSWORDS.test(expect.getState().testPath) ? {} : { memoryCost: 8, timeCost: 1 };
  return argon2.hash(password, { ...options, ...cost });
}

export const { verify } = argon2;
