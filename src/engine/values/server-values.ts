/** The fields that the server sets: `DEFAULT CURRENT_USER`, `DEFAULT NOW` and `ON UPDATE NOW`. */
import type { Field, Structure, Value } from '../../model/app.js';
import { VerandaError } from '../../model/error.js';
import { dayOf } from '../../model/field-types/times.js';
import { SYSTEM } from '../../model/roles.js';
import { isServerSet } from '../../model/stored-fields.js';
import type { Scope } from '../runtime/scope.js';
import { placeOf } from './refusals.js';

/** Who writes, and when. */
export interface Occasion {
  /** A `profileWSID`; absent without a login. */
  readonly user: number | undefined;
  readonly now: number;
}

export function occasionOf({ caller, runtime }: Pick<Scope, 'caller' | 'runtime'>): Occasion {
  return { user: caller?.kind === 'principal' ? caller.profile : undefined, now: runtime.clock.now() };
}

/** What the server puts into a field, when it is its turn to; `undefined` for a field that it does not set. */
export function serverValue(field: Field, { user, now }: Occasion): Value | undefined {
  if (field.serverDefault === 'CURRENT_USER') return user;
  if (!isServerSet(field)) return undefined;
  return field.type === 'date' ? dayOf(now) : now;
}

/** For input that no grant covers field by field. Only the operator may send these fields there. */
export function refuseServerSet(
  { access }: Scope,
  structure: Structure,
  names: readonly string[],
  place: string,
): void {
  const name = names.find((sent) => isServerSet(structure.fields.get(sent) as Field));
  if (name === undefined || access.roles.has(SYSTEM)) return;
  const field = placeOf(place, name);
  throw new VerandaError(403, `${field} is set by the server. Leave it out`, { code: 'not_granted', field });
}
