import { badRequest, isVerandaError, type VerandaError } from '../../model/error.js';
import type { Signed, VerifiedClaims, VerifiedTarget } from '../runtime/claims.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Scope } from '../runtime/scope.js';
import type { InputRules } from './trees.js';

/** The claims of a verified-value token, if it was issued for this place in this app. Anything else is a 400. */
export function readVerifiedValue(
  { tokens }: Pick<Runtime, 'tokens'>,
  app: string,
  token: unknown,
  target: Omit<VerifiedTarget, 'wsid'> & { readonly wsid?: number },
  place: string,
): Signed<VerifiedClaims> {
  const refusal = (message: string): VerandaError => badRequest(message, { code: 'not_verified', field: place });
  if (typeof token !== 'string' || token.includes('@')) {
    throw refusal(`${place} is VERIFIABLE: send a verified-value token in place of the value`);
  }
  const what = `The verified-value token in ${place}`;
  let claims: Signed<VerifiedClaims>;
  try {
    claims = tokens.read(token, { app, kinds: ['verified'], status: 400, what });
  } catch (error) {
    throw isVerandaError(error) ? refusal(error.message) : error;
  }
  if (claims.entity !== target.entity || claims.field !== target.field) {
    throw refusal(`${what} is for ${claims.entity}.${claims.field}, not for ${target.entity}.${target.field}`);
  }
  if (claims.wsid !== (target.wsid ?? claims.wsid)) throw refusal(`${what} is for another workspace`);
  return claims;
}

/** The rules for whatever a caller sends, as opposed to what an extension writes. */
export function callerRules({ runtime, wsid }: Scope): InputRules {
  return {
    verify: ({ name: entity }, { name: field }, token, place) =>
      readVerifiedValue(runtime, runtime.app.name, token, { entity, field, wsid }, place).value,
  };
}
