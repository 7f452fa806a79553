import { badRequest } from '../../model/error.js';
import type { Scope } from '../scope.js';
import type { InputRules } from '../trees.js';

/** The rules for whatever a caller sends, as opposed to what an extension writes. */
export function callerRules(_scope: Scope): InputRules {
  return {
    verify(_structure, _field, _input, place) {
      throw badRequest(`${place} is VERIFIABLE and takes a verified-value token`);
    },
  };
}
