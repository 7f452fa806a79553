import type { Scope } from '../scope.js';
import type { InputRules } from '../trees.js';
import { readVerifiedValue } from '../verified-values.js';

/** The rules for whatever a caller sends, as opposed to what an extension writes. */
export function callerRules({ runtime, wsid }: Scope): InputRules {
  return {
    verify: ({ name: entity }, { name: field }, token, place) =>
      readVerifiedValue(runtime, runtime.app.name, token, { entity, field, wsid }, place).value,
  };
}
