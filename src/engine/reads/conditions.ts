import type { Comparison } from '../../storage/comparisons.js';
import type { Condition, Operand } from '../../storage/select.js';
import { atField } from '../values/refusals.js';
import { operators, type TestedField } from './operators.js';
import type { Filter, Path, Test } from './request.js';

/** What the paths of a request stand for. */
export interface Names {
  /** `parameter` is the one in which it was written. */
  field(path: Path, parameter: string): TestedField;
  /** True where a container or reverse ref has a record that meets the filter, and unset elsewhere. */
  any(path: Path, filter: Filter): Operand;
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

function planTest({ path, operator, value, tolerance }: Test, names: Names): Condition {
  const field = names.field(path, 'where');
  if (tolerance && field.operand.type === 'float' && (operator === '$eq' || operator === '$ne')) {
    return planNearness(field.operand, field.decode(value) as number, tolerance, operator === '$eq');
  }
  const name = path.join('.');
  return atField(name, () => operators[operator].plan(field, value, `${operator} of ${name} in where`));
}

export function planFilter(filter: Filter | undefined, names: Names): Condition {
  if (!filter) return { kind: 'and', of: [] };
  if (filter.kind === 'test') return planTest(filter, names);
  if ('of' in filter) return { kind: filter.kind, of: filter.of.map((part) => planFilter(part, names)) };
  return { kind: filter.kind === 'some' ? 'set' : 'unset', operand: names.any(filter.path, filter.filter) };
}

/** The conditions that every matching row meets. */
export function conjunctsOf(condition: Condition): Condition[] {
  return condition.kind === 'and' ? condition.of.flatMap(conjunctsOf) : [condition];
}
