import type { Caller } from '../../engine/runtime/claims.js';
import type { Code } from '../../engine/runtime/code.js';
import { badRequest } from '../../model/error.js';
import { issuePrincipalToken, loginOf, PRINCIPAL_TOKEN_SECONDS, refreshToken } from './sign-in.js';

/** Each level costs every request of the token some reads. */
export const MAX_ENRICHMENTS = 8;

export const tokenCode: Partial<Code> = {
  queries: {
    async *'sys.RefreshPrincipalToken'({ runtime, caller }) {
      await loginOf(runtime, caller, 400);
      yield { NewPrincipalToken: (await refreshToken(runtime, caller as Caller)).principalToken };
    },
    async *'sys.EnrichPrincipalToken'({ runtime, caller, wsid, workspace }) {
      const login = await loginOf(runtime, caller, 400);
      // The roles held here may themselves come from the parent, which then has to stay in the token.
      const above = caller?.kind === 'principal' ? (caller.via ?? []) : [];
      const via = [...above.slice(0, above.indexOf(workspace.owner ?? 0) + 1), wsid];
      if (via.length > MAX_ENRICHMENTS)
        throw badRequest(`A token can be enriched through at most ${MAX_ENRICHMENTS} levels`);
      yield { EnrichedToken: issuePrincipalToken(runtime, login, PRINCIPAL_TOKEN_SECONDS, via).principalToken };
    },
  },
};
