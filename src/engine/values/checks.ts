/** Evaluates `CHECK` expressions. */

import type { Expression, Structure, Tree, Value } from '../../model/app.js';
import { badRequest } from '../../model/error.js';
import { fieldsIn } from '../../model/expressions.js';
import { isFloat } from '../../model/field-types/fields.js';
import { areSameKind, type Comparison, comparisons } from '../../storage/comparisons.js';
import { type Code, codeOf } from '../runtime/code.js';
import { about } from './faults.js';

/** `undefined` is SQL's NULL. */
type Result = Value | undefined;
type Binary = Extract<Expression, { kind: 'binary' }>;

const isNumeric = (value: Result): value is number | bigint => typeof value === 'number' || typeof value === 'bigint';

function calculate(operator: Binary['operator'], left: Value, right: Value): Result {
  if (!isNumeric(left) || !isNumeric(right)) {
    return operator === '+' && typeof left === 'string' && typeof right === 'string' ? left + right : undefined;
  }
  if ((operator === '/' || operator === '%') && Number(right) === 0) return undefined;
  // Two integers give an exact integer. The operators are the same for both kinds; the cast only calms the types.
  const exact = typeof left === 'bigint' && typeof right === 'bigint';
  const [a, b] = (exact ? [left, right] : [Number(left), Number(right)]) as [number, number];
  if (operator === '+') return a + b;
  if (operator === '-') return a - b;
  if (operator === '*') return a * b;
  return operator === '/' ? a / b : a % b;
}

function combine(operator: Binary['operator'], left: Result, right: Result): Result {
  if (operator === 'AND' || operator === 'OR') {
    const decisive = operator === 'OR';
    if (left === decisive || right === decisive) return decisive;
    return left === undefined || right === undefined ? undefined : !decisive;
  }
  if (left === undefined || right === undefined) return undefined;
  if (!(operator in comparisons)) return calculate(operator, left, right);
  return areSameKind(left, right) ? comparisons[operator as Comparison].holds(left, right) : undefined;
}

function evaluate(expression: Expression, structure: Structure, row: Tree, functions: Code['functions']): Result {
  const of = (inner: Expression): Result => evaluate(inner, structure, row, functions);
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
      return expression.list.reduce<Result>(
        (found, item) => combine('OR', found, combine('=', value, of(item))),
        false,
      );
    }
    case 'binary':
      return combine(expression.operator, of(expression.left), of(expression.right));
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
