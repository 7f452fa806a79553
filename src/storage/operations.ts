/** What the operators of conditions come to in memory. `undefined` is SQL's NULL. */
import type { Expression, Value } from '../model/app.js';
import type { ColumnType } from '../model/field-types/definition.js';
import { areSameKind, type Comparison, comparisons } from './comparisons.js';

export type BinaryOperator = Extract<Expression, { kind: 'binary' }>['operator'];
export type Arithmetic = Exclude<BinaryOperator, 'AND' | 'OR' | Comparison>;
type Result = Value | undefined;

/** Both ends included. */
export type Range = readonly [min: bigint, max: bigint];

export const INT64: Range = [-(2n ** 63n), 2n ** 63n - 1n];
/** No operation on floats within 10^±this, or on 0, overflows or underflows, at which PostgreSQL would fail. */
export const SAFE_EXPONENT = 150;
/** A sum of floats beyond it is unset. */
export const MAX_FLOAT_SUM = 1e308;

const [SMALLEST, LARGEST] = [Number(`1e-${SAFE_EXPONENT}`), Number(`1e${SAFE_EXPONENT}`)];

export const isArithmetic = (operator: BinaryOperator): operator is Arithmetic => '+-*/%'.includes(operator);

const isNumeric = (value: Result): value is number | bigint => typeof value === 'number' || typeof value === 'bigint';

function calculate(operator: Arithmetic, left: Value, right: Value): Result {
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

export function combine(operator: BinaryOperator, left: Result, right: Result): Result {
  if (operator === 'AND' || operator === 'OR') {
    const decisive = operator === 'OR';
    if (left === decisive || right === decisive) return decisive;
    return left === undefined || right === undefined ? undefined : !decisive;
  }
  if (left === undefined || right === undefined) return undefined;
  if (isArithmetic(operator)) return calculate(operator, left, right);
  return areSameKind(left, right) ? comparisons[operator].holds(left, right) : undefined;
}

/** An integer, or its digits, unless it lies outside the range. */
export function integerWithin(value: Result, [min, max]: Range): bigint | undefined {
  const integer = value === undefined ? undefined : BigInt(value as number | bigint | string);
  return integer !== undefined && integer >= min && integer <= max ? integer : undefined;
}

export function floatOfSum(decimal: string): number | undefined {
  return Math.abs(Number(decimal)) < MAX_FLOAT_SUM ? Number(decimal) : undefined;
}

/** As `combine`, within the bounds that both databases keep to. `type` is that of the result. */
export function combineAs(type: ColumnType, operator: BinaryOperator, left: Result, right: Result): Result {
  if (!isArithmetic(operator) || !isNumeric(left) || !isNumeric(right)) return combine(operator, left, right);
  if (type !== 'float') return integerWithin(calculate(operator, BigInt(left), BigInt(right)), INT64);
  const [a, b] = [Number(left), Number(right)];
  const isSafe = (value: number): boolean => value === 0 || (Math.abs(value) >= SMALLEST && Math.abs(value) <= LARGEST);
  return isSafe(a) && isSafe(b) ? calculate(operator, a, b) : undefined;
}
