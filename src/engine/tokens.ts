import { randomBytes } from 'node:crypto';
import { createSigner, createVerifier } from 'fast-jwt';
import type { QName } from '../model/app.js';
import { VerandaError } from '../model/error.js';
import type { Store } from '../storage/store.js';
import type { Clock } from './clock.js';

export const SIGNING_KEY_SETTING = 'signing-key';
export const SYSTEM_TOKEN_SECONDS = 600;

const MAX_REMEMBERED = 10_000;

export interface PrincipalClaims {
  readonly kind: 'principal';
  readonly login: string;
  readonly subjectKind: number;
  readonly profile: number;
  readonly roles: readonly QName[];
  /** The login's stamp when the token was issued. */
  readonly stamp: string;
}

/** Every token is of one kind, and is never taken as another. */
export type Claims = PrincipalClaims | { readonly kind: 'system' };

/** `iat` and `exp` are Unix seconds. */
export type Signed<C extends Claims = Claims> = C & {
  readonly app: string;
  readonly iat: number;
  readonly exp: number;
};

export interface Tokens {
  issue(app: string, claims: Claims, seconds: number): string;
  /** The claims of a valid token of one of these kinds. Anything else is refused with `status`, naming `what`. */
  read<Kind extends Claims['kind']>(
    token: string,
    expected: { readonly app: string; readonly kinds: readonly Kind[]; readonly status: number; readonly what: string },
  ): Signed<Extract<Claims, { kind: Kind }>>;
}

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
