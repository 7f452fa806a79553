import { createHmac, randomBytes } from 'node:crypto';
import { createSigner, createVerifier } from 'fast-jwt';
import type { QName } from '../../model/app.js';
import { VerandaError } from '../../model/error.js';
import type { Store } from '../../storage/store.js';
import type { Clock } from '../runtime/clock.js';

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
  /** In an enriched token: the workspaces whose roles the holder also has in their direct children. */
  readonly via?: readonly number[];
}

/** Issued by an extension, for some of the app's roles in one workspace. */
export interface ApiClaims {
  readonly kind: 'api';
  readonly id: string;
  readonly wsid: number;
  readonly roles: readonly QName[];
}

/** Where a verified value may be written. */
export interface VerifiedTarget {
  readonly entity: QName;
  readonly field: string;
  readonly wsid: number;
}

export interface VerifiedClaims extends VerifiedTarget {
  readonly kind: 'verified';
  readonly value: string;
  /** The app that sent the code, and the way in which it was asked for. */
  readonly origin: string;
  readonly purpose: 'field' | 'sign-up' | 'reset';
}

/** Anyone can read a token, so this one holds the code only as a seal, which takes the server's key to test. */
export interface VerificationClaims {
  readonly kind: 'verification';
  readonly nonce: string;
  readonly seal: string;
  /** Who alone can redeem it. */
  readonly holder: string;
  /** The verified-value token that the right code gives, and the app that it is for. */
  readonly grants: VerifiedClaims;
  readonly targetApp: string;
}

/** Every token is of one kind, and is never taken as another. */
export type Claims = PrincipalClaims | ApiClaims | VerificationClaims | VerifiedClaims | { readonly kind: 'system' };

/** `iat` and `exp` are Unix seconds. */
export type Signed<C extends Claims = Claims> = C & {
  readonly app: string;
  readonly iat: number;
  readonly exp: number;
};

export interface Tokens {
  issue(app: string, claims: Claims, seconds: number): string;
  /** A keyed hash: nobody without the server's key can make it, or test a guess against it. */
  seal(...parts: readonly (string | number)[]): string;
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
