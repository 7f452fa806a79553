/** The ways in which two values can be compared: each in SQL, and with the same result in memory. */

import type { Value } from '../model/app.js';
import { fold } from '../model/folding.js';
import { parseExact } from '../model/json.js';
import { compareValues } from '../model/values.js';
import type { Dialect } from './driver.js';

/** What the SQL of a comparison is written with. Each call binds its parameters anew, so keep to the order of the text. */
interface Writing {
  readonly dialect: Dialect;
  left(): string;
  bind(value: Value): string;
}

interface Definition {
  sql(writing: Writing, right: Value): string;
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
    sql: ({ left, bind }, right) => `${left()} ${symbol} ${bind(right)}`,
    holds: (left, right) => (areSameKind(left, right) ? isMet(compareValues(left, right)) : symbol === '<>'),
  };
}

/** Looking through this much text counts as a visit to a row. */
const VISIT_BYTES = 32;

/** For a comparison whose time grows with the length of its left side. */
function scanning(sql: Definition['sql']): Definition['sql'] {
  return (writing, right) => {
    const visit = writing.dialect.visit?.(`octet_length(${writing.left()}) / ${VISIT_BYTES}`);
    return visit ? `(${visit} AND ${sql(writing, right)})` : sql(writing, right);
  };
}

function folded(atStart: boolean): Definition {
  return {
    sql: scanning(({ dialect, left, bind }, right) => dialect.foldedMatch(left(), right as string, atStart, bind)),
    holds: (left, right) =>
      typeof left === 'string' && fold(left)[atStart ? 'startsWith' : 'includes'](right as string),
  };
}

export const comparisons = {
  '=': bySign('=', (sign) => sign === 0),
  '<>': bySign('<>', (sign) => sign !== 0),
  '<': bySign('<', (sign) => sign < 0),
  '<=': bySign('<=', (sign) => sign <= 0),
  '>': bySign('>', (sign) => sign > 0),
  '>=': bySign('>=', (sign) => sign >= 0),
  contains: {
    sql: scanning(({ dialect, left, bind }, right) => `${dialect.position}(${left()}, ${bind(right)}) > 0`),
    holds: (left, right) => (left as string).includes(right as string),
  },
  /** In these two the left text is folded first, and the right one is folded already. */
  containsFolded: folded(false),
  startsWithFolded: folded(true),
  /** The JSON text of a list, and that of an item. */
  has: {
    sql: scanning(({ dialect, left, bind }, right) => dialect.listHas(left(), bind(right))),
    holds: (left, right) => (parseExact(left as string) as unknown[]).includes(parseExact(right as string)),
  },
} satisfies Record<string, Definition>;

export type Comparison = keyof typeof comparisons;
