/** Which `CHECK`s a row meets when their fields are unset. */

import type { Table, View } from '../../model/app.js';
import { isVerandaError } from '../../model/error.js';
import { fieldsIn } from '../../model/expressions.js';
import { runChecks } from '../values/checks.js';

/** Each check that a row meets if all its fields are unset, with those fields. One that calls code is not among them. */
export function checksMetIfUnset(structure: Table | View): [string, string[]][] {
  return structure.checks.flatMap((check): [string, string[]][] => {
    const fields = fieldsIn(check.expression);
    try {
      runChecks({ ...structure, checks: [check] }, Object.fromEntries(fields.map((name) => [name, undefined])), {});
      return [[check.text, fields]];
    } catch (error) {
      if (isVerandaError(error)) return [];
      throw error;
    }
  });
}
