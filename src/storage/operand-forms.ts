/** Builds operands in the form that `simplified` takes apart: constants worked out, and on the right of a comparison. */
import type { Value } from '../model/app.js';
import type { ColumnType } from '../model/field-types/definition.js';
import { type BinaryOperator, combineAs, isArithmetic } from './operations.js';
import type { Operand } from './select.js';

const MIRRORED: Partial<Record<BinaryOperator, BinaryOperator>> = { '<': '>', '<=': '>=', '>': '<', '>=': '<=' };

export function constant(value: Value | undefined, type: ColumnType): Operand {
  return value === undefined ? { kind: 'null', type } : { kind: 'constant', value, type };
}

export function isSet(of: Operand): Operand {
  return { kind: 'not', of: { kind: 'isUnset', of, type: 'bool' }, type: 'bool' };
}

export function asFloat(operand: Operand): Operand {
  const type = 'float';
  if (operand.type === type || operand.kind === 'null') return { ...operand, type };
  if (operand.kind === 'constant') return constant(Number(operand.value), type);
  return { kind: 'binary', operator: '+', left: operand, right: constant(0, type), type };
}

/** Beside a float, an integer becomes one, since the databases compare the two differently. */
export function binary(operator: BinaryOperator, first: Operand, second: Operand): Operand {
  const isFloat = first.type === 'float' || second.type === 'float';
  const [left, right] = isFloat ? [asFloat(first), asFloat(second)] : [first, second];
  const type = isArithmetic(operator) ? (isFloat ? 'float' : 'bigint') : 'bool';
  if (operator === 'AND' || operator === 'OR') return { kind: 'binary', operator, left, right, type };
  if (left.kind === 'null' || right.kind === 'null') return constant(undefined, type);
  if (left.kind !== 'constant') return { kind: 'binary', operator, left, right, type };
  if (right.kind === 'constant') return constant(combineAs(type, operator, left.value, right.value), type);
  if (isArithmetic(operator)) return { kind: 'binary', operator, left, right, type };
  return { kind: 'binary', operator: MIRRORED[operator] ?? operator, left: right, right: left, type };
}

/** SQL's `IN`. */
export function listed(of: Operand, list: readonly Operand[]): Operand {
  const isPlain = (item: Operand): boolean =>
    item.kind === 'constant' && (item.type === 'float') === (of.type === 'float');
  if (of.kind !== 'null' && list.every(isPlain)) {
    return { kind: 'listed', of, values: list.map((item) => (item as { value: Value }).value), type: 'bool' };
  }
  return list.map((item) => binary('=', of, item)).reduce((left, right) => binary('OR', left, right));
}
