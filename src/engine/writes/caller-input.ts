import type { Scope } from '../access/enter.js';
import type { InputRules } from '../values/trees.js';
import { readVerifiedValue } from '../values/verified-values.js';

/** The rules for whatever a caller sends, as opposed to what an extension writes. */
export function callerRules({ runtime, wsid }: Scope): InputRules {
  return {
    verify: ({ name: entity }, { name: field }, token, place) =>
      readVerifiedValue(runtime, runtime.app.name, token, { entity, field, wsid }, place).value,
  };
}
