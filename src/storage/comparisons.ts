/** The ways in which two values can be compared: each in SQL, and with the same result in memory. */
import type { Value } from '../model/app.js';
import { compareValues } from '../model/values.js';

interface Definition {
  /** `left` and `right` bind their parameters anew with each call, so call them in the order of the text. */
  sql(left: () => string, right: () => string): string;
  /** Neither value is unset. */
  holds(left: Value, right: Value): boolean;
}

const kindOf = (value: Value | undefined): string => (typeof value === 'bigint' ? 'number' : typeof value);

export const areSameKind = (left: Value, right: Value): boolean => kindOf(left) === kindOf(right);

/** Values of different kinds occur only in `any` results. They never compare as equal. */
export function compareAny(left: Value | undefined, right: Value | undefined): number {
  const mixed = left !== undefined && right !== undefined && !areSameKind(left, right);
  return mixed ? compareValues(kindOf(left), kindOf(right)) : compareValues(left, right);
}

function bySign(symbol: string, isMet: (sign: number) => boolean): Definition {
  return {
    sql: (left, right) => `${left()} ${symbol} ${right()}`,
    holds: (left, right) => (areSameKind(left, right) ? isMet(compareValues(left, right)) : symbol === '<>'),
  };
}

export const comparisons = {
  '=': bySign('=', (sign) => sign === 0),
  '<>': bySign('<>', (sign) => sign !== 0),
  '<': bySign('<', (sign) => sign < 0),
  '<=': bySign('<=', (sign) => sign <= 0),
  '>': bySign('>', (sign) => sign > 0),
  '>=': bySign('>=', (sign) => sign >= 0),
} satisfies Record<string, Definition>;

export type Comparison = keyof typeof comparisons;
