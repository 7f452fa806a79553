import { badRequest } from '../../model/error.js';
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
  if (typeof token !== 'string' || token.includes('@')) {
    throw badRequest(`${place} is VERIFIABLE: send a verified-value token in place of the value`);
  }
  const what = `The verified-value token in ${place}`;
  const claims = tokens.read(token, { app, kinds: ['verified'], status: 400, what });
  if (claims.entity !== target.entity || claims.field !== target.field) {
    throw badRequest(`${what} is for ${claims.entity}.${claims.field}, not for ${target.entity}.${target.field}`);
  }
  if (claims.wsid !== (target.wsid ?? claims.wsid)) throw badRequest(`${what} is for another workspace`);
  return claims;
}

/** The rules for whatever a caller sends, as opposed to what an extension writes. */
export function callerRules({ runtime, wsid }: Scope): InputRules {
  return {
    verify: ({ name: entity }, { name: field }, token, place) =>
      readVerifiedValue(runtime, runtime.app.name, token, { entity, field, wsid }, place).value,
  };
}
