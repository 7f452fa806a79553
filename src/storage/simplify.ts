/** Rewrites a condition, with the same meaning, into tests of bare columns, which are all that an index can answer. */
import type { Value } from '../model/app.js';
import { comparisons } from './comparisons.js';
import { isArithmetic } from './operations.js';
import { keyText } from './relation.js';
import { ALWAYS, type Condition, NEVER, type Operand } from './select.js';

/** A condition on one operand. */
export type Test = Extract<Condition, { readonly operand: unknown }>;

const OPPOSITES = { '=': '<>', '<>': '=', '<': '>=', '<=': '>', '>': '<=', '>=': '<' } as const;

const listTexts = new WeakMap<readonly Value[], ReadonlySet<string>>();

function isListed(values: readonly Value[], value: Value): boolean {
  const texts = listTexts.get(values) ?? new Set(values.map((listed) => keyText([listed])));
  listTexts.set(values, texts);
  return texts.has(keyText([value]));
}

/** Whether an operand with this value meets the test. */
export function admits(test: Test, value: Value | undefined): boolean {
  if (value === undefined) return test.kind === 'unset';
  if (test.kind === 'compare') return comparisons[test.operator].holds(value, test.value);
  if (!('values' in test)) return test.kind === 'set';
  return isListed(test.values, value) === (test.kind === 'in');
}

/** The conditions that must all hold, or of which one must. */
export function partsOf(kind: 'and' | 'or', condition: Condition): readonly Condition[] {
  return condition.kind === kind && 'of' in condition ? condition.of : [condition];
}

function joined(kind: 'and' | 'or', conditions: readonly Condition[]): Condition {
  const of: Condition[] = [];
  for (const condition of conditions) {
    if (condition.kind !== kind && 'of' in condition && condition.of.length === 0) return condition;
    of.push(...partsOf(kind, condition));
  }
  return of.length === 1 ? (of[0] as Condition) : { kind, of };
}

/** What the rows meet for which an operand is true, or false, if that can be said of its parts. */
function takenApart(operand: Operand, truth: boolean): Condition | undefined {
  const has = (part: Operand, value: boolean): Condition => ({ kind: 'compare', operand: part, operator: '=', value });
  if (operand.kind === 'not') return has(operand.of, !truth);
  if (operand.kind === 'isUnset') return { kind: truth ? 'unset' : 'set', operand: operand.of };
  if (operand.kind === 'listed') return { kind: truth ? 'in' : 'notIn', operand: operand.of, values: operand.values };
  if (operand.kind !== 'binary' || isArithmetic(operand.operator)) return undefined;
  const { operator, left, right } = operand;
  if (operator === 'AND' || operator === 'OR') {
    return { kind: (operator === 'AND') === truth ? 'and' : 'or', of: [has(left, truth), has(right, truth)] };
  }
  if (left.kind === 'null' || right.kind === 'null') return NEVER;
  if (right.kind !== 'constant') return undefined;
  return { kind: 'compare', operand: left, operator: truth ? operator : OPPOSITES[operator], value: right.value };
}

/** The result has no `and` directly in an `and`, no `or` in an `or`, and no test of a constant or a fallback. */
export function simplified(condition: Condition): Condition {
  if ('of' in condition) return joined(condition.kind, condition.of.map(simplified));
  const { operand } = condition;
  if (condition.kind === 'in' && condition.values.length === 0) return NEVER;
  if (operand.kind === 'constant') return admits(condition, operand.value) ? ALWAYS : NEVER;
  if (operand.kind === 'column') return condition;
  if (operand.kind === 'null') return condition.kind === 'unset' ? ALWAYS : NEVER;
  if (operand.kind === 'case' && condition.kind !== 'unset') {
    return simplified({ kind: 'and', of: [operand.when, { ...condition, operand: operand.of }] });
  }
  if (operand.kind !== 'fallback') {
    const isEquality = condition.kind === 'compare' && condition.operator === '=';
    const parts = isEquality && operand.type === 'bool' && takenApart(operand, condition.value as boolean);
    return parts ? simplified(parts) : condition;
  }
  if (condition.kind === 'unset') return NEVER;
  if (condition.kind === 'set') return ALWAYS;
  const bare: Condition = { ...condition, operand: operand.of };
  const unset: Condition = { kind: 'unset', operand: operand.of };
  return simplified(admits(condition, operand.value) ? { kind: 'or', of: [bare, unset] } : bare);
}
