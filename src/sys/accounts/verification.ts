/** Proving an address: a mailed code and a verification token are exchanged for a verified-value token. */
import { randomInt, randomUUID, timingSafeEqual } from 'node:crypto';
import { type Bucket, HOUR, refill, spend } from '../../engine/access/rates.js';
import { queueCode } from '../../engine/background/mail.js';
import type { VerificationClaims, VerifiedClaims, VerifiedTarget } from '../../engine/runtime/claims.js';
import type { Code } from '../../engine/runtime/code.js';
import { type Runtime, runtimeOf } from '../../engine/runtime/runtime.js';
import { checkAddress } from '../../engine/values/mail-address.js';
import { badRequest } from '../../model/error.js';
import { pseudoWsidOf, resolveWsid } from '../../model/ids.js';
import { REGISTRY_APP } from '../packages.js';
import { codeBuckets } from './mail-limits.js';
import { verificationMail } from './verification-mail.js';

const TOKEN_SECONDS = 600;

export interface Challenge {
  /** Who alone can redeem the token. Anyone can read this in it. */
  readonly holder: string;
  /** Who asks: a profile, or the IP address of a caller without a token. */
  readonly requester: string;
  readonly email: string;
  readonly purpose: VerifiedClaims['purpose'];
  /** Without `wsid`, the value is for the registry, at the address's pseudo WSID. */
  readonly target: Omit<VerifiedTarget, 'wsid'> & { readonly wsid?: number };
  readonly language?: string | undefined;
  /** Further limits, which a code that the recipient's limits refuse does not use. */
  readonly limits?: readonly Bucket[];
  /** Does all the same, but sends no mail. */
  readonly isDecoy?: boolean;
}

export function profileHolder(wsid: number | bigint): string {
  return `profile ${wsid}`;
}

export function newCode(): string {
  return String(randomInt(1_000_000)).padStart(6, '0');
}

export function isSameSeal(left: string, right: string | undefined): boolean {
  const [a, b] = [Buffer.from(left), Buffer.from(right ?? '')];
  return a.length === b.length && timingSafeEqual(a, b);
}

export function registryWsidOf(runtime: Runtime, login: string): number {
  return resolveWsid(pseudoWsidOf(login), runtimeOf(runtime, REGISTRY_APP).app.appWorkspaces);
}

export function initiationBucket(holder: string): Bucket {
  return { name: `verifications ${holder}`, what: 'verification mails', count: 100, periodSeconds: HOUR };
}

/** Mails a code, and returns the token that goes with it. */
export async function startVerification(runtime: Runtime, challenge: Challenge): Promise<string> {
  const { app, tokens, store } = runtime;
  const { holder, requester, purpose, target, limits = [] } = challenge;
  const value = checkAddress(challenge.email);
  await spend(runtime, ...limits, ...codeBuckets(purpose, requester, value));
  const [nonce, code] = [randomUUID(), newCode()];
  const mail = verificationMail(app.name, challenge.isDecoy ? [] : [value], code, challenge.language);
  await store.transact(`${app.name} mail`, async (transaction) => queueCode(runtime, transaction, mail, requester), {
    storeOnly: true,
  });

  const wsid = target.wsid ?? registryWsidOf(runtime, value);
  const grants: VerifiedClaims = { kind: 'verified', ...target, wsid, value, origin: app.name, purpose };
  const targetApp = target.wsid === undefined ? REGISTRY_APP : app.name;
  const seal = tokens.seal('verification', nonce, code);
  return tokens.issue(app.name, { kind: 'verification', nonce, seal, holder, grants, targetApp }, TOKEN_SECONDS);
}

/** The claims of a verification token of this app. Anything else is a 400. */
export function readVerificationToken({ app, tokens }: Runtime, token: string): VerificationClaims {
  return tokens.read(token, { app: app.name, kinds: ['verification'], status: 400, what: 'The verification token' });
}

/** Exchanges the right code for a verified-value token. Each try is paid for first, so parallel guesses gain nothing. */
export async function finishVerification(
  runtime: Runtime,
  guess: {
    readonly holder: string;
    /** Whose limit is used up, if not the holder's. */
    readonly payer?: string;
    readonly purpose: VerifiedClaims['purpose'];
    readonly token: string;
    readonly code: string;
  },
): Promise<string> {
  const { tokens } = runtime;
  const ofHolder: Bucket = {
    name: `code checks ${guess.payer ?? guess.holder}`,
    what: 'code checks',
    count: 3,
    periodSeconds: HOUR,
  };
  await spend(runtime, ofHolder);
  const claims = readVerificationToken(runtime, guess.token);
  if (claims.holder !== guess.holder || claims.grants.purpose !== guess.purpose) {
    throw badRequest('The verification token was issued to someone else, or for another purpose');
  }
  // A right code resets the holder's counter. Without a counter of its own, that would buy more guesses at this token.
  const ofToken: Bucket = {
    name: `code checks ${claims.nonce}`,
    what: 'wrong codes for one token',
    count: 3,
    periodSeconds: HOUR,
  };
  await spend(runtime, ofToken);
  if (!isSameSeal(tokens.seal('verification', claims.nonce, guess.code.trim()), claims.seal))
    throw badRequest('The verification code is wrong');
  await refill(runtime, ofToken, ofHolder);
  return tokens.issue(claims.targetApp, claims.grants, TOKEN_SECONDS);
}

export const verificationCode: Partial<Code> = {
  queries: {
    async *'sys.InitiateEmailVerification'({ runtime, wsid }, args) {
      const holder = profileHolder(wsid);
      await spend(runtime, initiationBucket(holder));
      const targetWsid = args.ForRegistry
        ? undefined
        : resolveWsid(args.TargetWSID as bigint, runtime.app.appWorkspaces);
      const target = { entity: args.Entity as string, field: args.Field as string, wsid: targetWsid };
      const language = args.Language as string | undefined;
      yield {
        VerificationToken: await startVerification(runtime, {
          holder,
          requester: holder,
          email: args.Email as string,
          purpose: 'field',
          target,
          language,
        }),
      };
    },
    async *'sys.IssueVerifiedValueToken'({ runtime, wsid }, args) {
      const [token, code] = [args.VerificationToken as string, args.VerificationCode as string];
      yield {
        VerifiedValueToken: await finishVerification(runtime, {
          holder: profileHolder(wsid),
          purpose: 'field',
          token,
          code,
        }),
      };
    },
  },
};
