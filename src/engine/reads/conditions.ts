import type { Value } from '../../model/app.js';
import { badRequest } from '../../model/error.js';
import { compareValues } from '../../model/values.js';
import type { Comparison, Condition, Operand } from '../../storage/select.js';
import type { Filter, Path, Test } from './request.js';

/** What a path stands for, and how the values that it is compared with are read. */
export type Resolve = (path: Path, parameter: string) => { operand: Operand; decode(input: unknown): Value };

const comparisons: Readonly<Record<string, Comparison>> = { $gt: '>', $gte: '>=', $lt: '<', $lte: '<=' };

function planEquality(operand: Operand, value: Value): Condition {
  // Only the bare column can use an index, and its fallback matters only if that is what is looked for.
  const isBare = operand.kind === 'fallback' && compareValues(operand.value, value) !== 0;
  return { kind: 'compare', operand: isBare ? operand.of : operand, operator: '=', value };
}

function planNearness(operand: Operand, value: number, tolerance: number, isNear: boolean): Condition {
  const bound = (operator: Comparison, limit: number): Condition => ({
    kind: 'compare',
    operand,
    operator,
    value: limit,
  });
  const [low, high] = [Math.max(value - tolerance, -Number.MAX_VALUE), Math.min(value + tolerance, Number.MAX_VALUE)];
  if (isNear) return { kind: 'and', of: [bound('>=', low), bound('<=', high)] };
  return { kind: 'or', of: [bound('<', low), bound('>', high), { kind: 'unset', operand }] };
}

function planTest({ path, operator, value, tolerance }: Test, resolve: Resolve): Condition {
  const { operand, decode } = resolve(path, 'where');
  if (tolerance && operand.type === 'float' && (operator === '$eq' || operator === '$ne')) {
    return planNearness(operand, decode(value) as number, tolerance, operator === '$eq');
  }
  const unset: Condition = { kind: 'unset', operand };
  const orUnset = (condition: Condition): Condition => ({ kind: 'or', of: [condition, unset] });
  switch (operator) {
    case '$exists':
      return value ? { kind: 'set', operand } : unset;
    case '$eq':
      return value === null ? unset : planEquality(operand, decode(value));
    case '$ne':
      if (value === null) return { kind: 'set', operand };
      return orUnset({ kind: 'compare', operand, operator: '<>', value: decode(value) });
    case '$in':
    case '$nin': {
      const list = value as unknown[];
      const values = list.filter((item) => item !== null).map(decode);
      const listed: Condition = { kind: operator === '$in' ? 'in' : 'notIn', operand, values };
      return list.includes(null) === (operator === '$in') ? orUnset(listed) : listed;
    }
    default:
      if (value === null) throw badRequest(`${operator} of ${path.join('.')} in where cannot compare with null`);
      return { kind: 'compare', operand, operator: comparisons[operator] as Comparison, value: decode(value) };
  }
}

export function planFilter(filter: Filter | undefined, resolve: Resolve): Condition {
  if (!filter) return { kind: 'and', of: [] };
  if (filter.kind === 'test') return planTest(filter, resolve);
  return { kind: filter.kind, of: filter.of.map((part) => planFilter(part, resolve)) };
}

/** The conditions that every matching row meets. */
export function conjunctsOf(condition: Condition): Condition[] {
  return condition.kind === 'and' ? condition.of.flatMap(conjunctsOf) : [condition];
}
