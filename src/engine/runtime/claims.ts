/** What each kind of token says, and the contract of whatever signs and reads them. */
import type { QName } from '../../model/app.js';

export const USER = 1;
export const DEVICE = 2;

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
  /** In the token of a device that has a maker: the account that it counts against, and the API token that it goes back to. */
  readonly account?: number | undefined;
  readonly apiToken?: string | undefined;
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

/** The claims of the token with which a request was made. */
export type Caller = Signed<PrincipalClaims | ApiClaims | { readonly kind: 'system' }>;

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
