/** What a schema reserves for the operator. */
import type { QName } from '../../model/app.js';
import { VerandaError } from '../../model/error.js';
import { expandRoles, reservedRoleAmong, SYSTEM } from '../../model/roles.js';
import type { Scope } from '../runtime/scope.js';
import { placeOf } from '../values/refusals.js';
import { refuseServerSet } from '../values/server-values.js';
import type { InputRules } from '../values/trees.js';

export const RESERVED = 'reserved';

export function mayUseReserved({ access }: Scope): boolean {
  return access.roles.has(SYSTEM);
}

export function reservedRefusal(what: string, field?: string): VerandaError {
  return new VerandaError(403, `${what}, which is reserved for the operator`, { code: RESERVED, field });
}

/** An app's code may pass its caller's arguments on, so a token gets no reserved role that the caller lacks. */
export function checkTokenRoles(scope: Scope, roles: readonly QName[]): void {
  if (mayUseReserved(scope)) return;
  const lacking = [...expandRoles(scope.type, roles)].filter((role) => !scope.access.roles.has(role));
  const reserved = lacking.find((role) => reservedRoleAmong(scope.type, [role]) === role);
  if (reserved) throw reservedRefusal(`The token would have the role ${reserved}`);
}

/** For records that a caller fills without a grant, as the descriptor of a new workspace. */
export function reservedFieldRules(scope: Scope, place: string): InputRules {
  return {
    authorize(structure, names) {
      refuseServerSet(scope, structure, names, place);
      const reserved = names.find((name) => structure.fields.get(name)?.reserved);
      if (reserved === undefined || mayUseReserved(scope)) return;
      throw reservedRefusal(`${place} sets the field ${reserved} of ${structure.name}`, placeOf(place, reserved));
    },
  };
}
