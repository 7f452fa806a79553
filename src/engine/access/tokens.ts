import { createHmac, randomBytes } from 'node:crypto';
import { createSigner, createVerifier } from 'fast-jwt';
import { VerandaError } from '../../model/error.js';
import type { Store } from '../../storage/store.js';
import type { Signed, Tokens } from '../runtime/claims.js';
import type { Clock } from '../runtime/clock.js';

export const SIGNING_KEY_SETTING = 'signing-key';
export const SYSTEM_TOKEN_SECONDS = 600;

const MAX_REMEMBERED = 10_000;

/** The store's signing key, which is made on first use. */
export async function signingKeyOf(store: Store): Promise<Buffer> {
  const stored =
    (await store.snapshot((snapshot) => snapshot.setting(SIGNING_KEY_SETTING))) ??
    (await store.alter(async (alteration) => {
      const key = (await alteration.setting(SIGNING_KEY_SETTING)) ?? randomBytes(32).toString('base64');
      await alteration.setSetting(SIGNING_KEY_SETTING, key);
      return key;
    }));
  return Buffer.from(stored, 'base64');
}

export function createTokens(key: Buffer, clock: Clock): Tokens {
  const sign = createSigner({ key, algorithm: 'HS256' });
  const verify = createVerifier({ key, algorithms: ['HS256'], ignoreExpiration: true });
  const sealingKey = createHmac('sha256', key).update('seal').digest();
  const remembered = new Map<string, Signed>();

  function claimsOf(token: string): Signed | undefined {
    let claims = remembered.get(token);
    if (claims) return claims;
    try {
      claims = verify(token) as Signed;
    } catch {
      return undefined;
    }
    if (remembered.size >= MAX_REMEMBERED) remembered.clear();
    remembered.set(token, claims);
    return claims;
  }

  return {
    issue(app, claims, seconds) {
      const iat = Math.floor(clock.now() / 1000);
      return sign({ ...claims, app, iat, exp: iat + seconds });
    },
    seal: (...parts) => createHmac('sha256', sealingKey).update(JSON.stringify(parts)).digest('base64url'),
    read(token, { app, kinds, status, what }) {
      const claims = claimsOf(token);
      if (!claims) throw new VerandaError(status, `${what} is malformed, or was not issued by this server`);
      if (!(kinds as readonly string[]).includes(claims.kind)) {
        throw new VerandaError(status, `${what} is of the wrong kind: it is a ${claims.kind} token`);
      }
      if (claims.app !== app) throw new VerandaError(status, `${what} is for the app ${claims.app}, not ${app}`);
      if (clock.now() >= claims.exp * 1000) throw new VerandaError(status, `${what} has expired`);
      return claims as never;
    },
  };
}
