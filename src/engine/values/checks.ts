/** Evaluates `CHECK` expressions. */

import type { Expression, Structure, Tree, Value } from '../../model/app.js';
import { badRequest } from '../../model/error.js';
import { fieldsIn } from '../../model/expressions.js';
import { isFloat } from '../../model/field-types/fields.js';
import { fold } from '../../model/folding.js';
import { type BinaryOperator, combine } from '../../storage/operations.js';
import { type Code, codeOf } from '../runtime/code.js';
import { about } from './faults.js';

/** `undefined` is SQL's NULL. */
type Result = Value | undefined;

const isNocase = (structure: Structure, side: Expression): boolean =>
  side.kind === 'field' && structure.fields.get(side.name)?.nocase === true;

function evaluate(expression: Expression, structure: Structure, row: Tree, functions: Code['functions']): Result {
  const of = (inner: Expression): Result => evaluate(inner, structure, row, functions);
  function pair(operator: BinaryOperator, left: Expression, right: Expression, first = of(left)): Result {
    const second = of(right);
    const folds =
      typeof first === 'string' &&
      typeof second === 'string' &&
      (isNocase(structure, left) || isNocase(structure, right));
    return folds ? combine(operator, fold(first), fold(second)) : combine(operator, first, second);
  }
  switch (expression.kind) {
    case 'literal':
      return expression.value ?? undefined;
    case 'field': {
      const value = row[expression.name] as Result;
      const field = structure.fields.get(expression.name);
      return typeof value === 'number' && !(field && isFloat(field)) ? BigInt(value) : value;
    }
    case 'call':
      return (codeOf(functions, expression.name)(...expression.args.map(of)) ?? undefined) as Result;
    case 'not': {
      const value = of(expression.operand);
      return value === undefined ? undefined : !value;
    }
    case 'isNull':
      return of(expression.operand) === undefined;
    case 'in': {
      const value = of(expression.operand);
      const equals = (item: Expression): Result => pair('=', expression.operand, item, value);
      return expression.list.reduce<Result>((found, item) => combine('OR', found, equals(item)), false);
    }
    case 'binary':
      return pair(expression.operator, expression.left, expression.right);
    default:
      throw new Error(`A CHECK of ${structure.name} has an expression of the kind ${expression.kind}`);
  }
}

/** Refuses a row for which a `CHECK (expr)` is false. As in SQL, one that comes out as NULL passes. */
export function runChecks(structure: Structure, row: Tree, functions: Code['functions']): void {
  for (const { name, text, expression } of structure.checks) {
    if (evaluate(expression, structure, row, functions) === false) {
      const message = `${structure.name} breaks ${name ? `the constraint ${name}: ` : ''}CHECK (${text})`;
      throw about(badRequest(message, { code: 'check_failed' }), structure, row, fieldsIn(expression));
    }
  }
}
