/** What a `CHECK` depends on. */
import type { Expression, Table, View } from '../../model/app.js';
import { isVerandaError } from '../../model/error.js';
import { runChecks } from '../values/checks.js';

export function fieldsOf(expression: Expression): string[] {
  switch (expression.kind) {
    case 'literal':
      return [];
    case 'field':
      return [expression.name];
    case 'call':
      return expression.args.flatMap(fieldsOf);
    case 'in':
      return [expression.operand, ...expression.list].flatMap(fieldsOf);
    case 'binary':
      return [expression.left, expression.right].flatMap(fieldsOf);
    default:
      return fieldsOf(expression.operand);
  }
}

/** Each check that a row meets if all its fields are unset, with those fields. One that calls code is not among them. */
export function checksMetIfUnset(structure: Table | View): [string, string[]][] {
  return structure.checks.flatMap((check): [string, string[]][] => {
    const fields = fieldsOf(check.expression);
    try {
      runChecks({ ...structure, checks: [check] }, Object.fromEntries(fields.map((name) => [name, undefined])), {});
      return [[check.text, fields]];
    } catch (error) {
      if (isVerandaError(error)) return [];
      throw error;
    }
  });
}
