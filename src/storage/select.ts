import type { Row, Value } from '../model/app.js';
import type { ColumnType } from '../model/field-types/definition.js';
import type { Comparison } from './comparisons.js';
import type { Tenant } from './fair-pool.js';
import type { WordQuery } from './full-text.js';
import type { BinaryOperator, Range } from './operations.js';
import type { Relation } from './relation.js';

/** Something that has a value, or is unset, for each row. */
export type Operand = { readonly type: ColumnType } & (
  | { readonly kind: 'column'; readonly name: string }
  | { readonly kind: 'constant'; readonly value: Value }
  /** A value of the record that the column `ref` points to, which is in one of `targets` or in none. */
  | { readonly kind: 'lookup'; readonly ref: string; readonly targets: readonly LookupTarget[] }
  /** The value of `of`, or `value` where that is unset. */
  | { readonly kind: 'fallback'; readonly of: Operand; readonly value: Value }
  /** The position of a value in a list. */
  | { readonly kind: 'rank'; readonly of: Operand; readonly values: readonly Value[] }
  | { readonly kind: 'null' }
  /** The value of `of` for a row that meets `when`, and unset for any other. */
  | { readonly kind: 'case'; readonly when: Condition; readonly of: Operand }
  /** These four have SQL's three truth values. Arithmetic that leaves the range of its type is unset. */
  | { readonly kind: 'binary'; readonly operator: BinaryOperator; readonly left: Operand; readonly right: Operand }
  | { readonly kind: 'not'; readonly of: Operand }
  | { readonly kind: 'isUnset'; readonly of: Operand }
  | { readonly kind: 'listed'; readonly of: Operand; readonly values: readonly Value[] }
  /** An integer, unless it lies outside a range. */
  | { readonly kind: 'within'; readonly of: Operand; readonly range: Range }
  /** Over the rows whose column `ref` has this row's ID and that meet `where`. `any` is true or unset. */
  | {
      readonly kind: 'related';
      readonly function: 'any' | 'count' | 'sum';
      readonly relation: Relation;
      readonly ref: string;
      readonly where: Condition;
      readonly summed?: Operand | undefined;
    }
  /** The points for each time that one of some texts stands in `of`, added up. */
  | { readonly kind: 'score'; readonly of: Operand; readonly texts: readonly { text: string; points: number }[] }
  /** Always true. It promises that only rows which this query finds in a `fullText` relation meet the tests beside it. */
  | { readonly kind: 'candidate'; readonly relation: Relation; readonly query: WordQuery }
);

export interface LookupTarget {
  /** Its key is the WSID and the record's ID. */
  readonly relation: Relation;
  readonly operand: Operand;
  /** A record that does not meet it counts as absent. */
  readonly where?: Condition | undefined;
}

/** Comparisons and lists never match an unset operand. An empty `and` is true; an empty `or` is false. */
export type Condition =
  | { readonly kind: 'and' | 'or'; readonly of: readonly Condition[] }
  | { readonly kind: 'compare'; readonly operand: Operand; readonly operator: Comparison; readonly value: Value }
  | { readonly kind: 'in' | 'notIn'; readonly operand: Operand; readonly values: readonly Value[] }
  | { readonly kind: 'unset' | 'set'; readonly operand: Operand };

/** Unset is the lowest value. */
export interface Sort {
  readonly operand: Operand;
  readonly descending?: boolean;
}

/** A value that comes with each row, under a name that no column has. */
export interface Extra {
  readonly name: string;
  readonly operand: Operand;
}

export interface Select<R extends Row = Row> {
  readonly from: Relation<R>;
  readonly where: Condition;
  readonly order: readonly Sort[];
  readonly skip?: number;
  readonly limit?: number;
  readonly extras?: readonly Extra[] | undefined;
  /** Whose share of the connections or threads it uses. */
  readonly tenant?: Tenant;
}

export function column(relation: Relation, name: string): Operand {
  const found = relation.columns.find((candidate) => candidate.name === name);
  if (!found) throw new Error(`${relation.name} has no column ${name}`);
  return { kind: 'column', name, type: found.type };
}

export function compare(relation: Relation, name: string, operator: Comparison, value: Value): Condition {
  return { kind: 'compare', operand: column(relation, name), operator, value };
}

export function allOfThese(...conditions: Condition[]): Condition {
  return { kind: 'and', of: conditions };
}

export function anyOfThese(...conditions: Condition[]): Condition {
  return { kind: 'or', of: conditions };
}

export const ALWAYS: Condition = allOfThese();
export const NEVER: Condition = anyOfThese();
export const TRUE: Operand = { kind: 'constant', value: true, type: 'bool' };

export function isNever(condition: Condition): boolean {
  return condition.kind === 'or' && condition.of.length === 0;
}

export function isTrue(operand: Operand): Condition {
  return { kind: 'compare', operand, operator: '=', value: true };
}

/** The operand for the rows that meet a condition, and unset for the others. */
export function onlyWhen(when: Condition | undefined, of: Operand): Operand {
  return when ? { kind: 'case', when, of, type: of.type } : of;
}

/** What the rows meet that do not meet a condition. */
export function negated(condition: Condition): Condition {
  return isNever(condition) ? ALWAYS : { kind: 'unset', operand: onlyWhen(condition, TRUE) };
}

export function keyOrder(relation: Relation): Sort[] {
  return relation.key.map((name) => ({ operand: column(relation, name) }));
}

/** The rows whose key starts with `prefix` and that meet any further conditions, in key order. */
export function underKey<R extends Row>(from: Relation<R>, prefix: readonly Value[], ...more: Condition[]): Select<R> {
  const pinned = prefix.map((value, index) => compare(from, from.key[index] as string, '=', value));
  return { from, where: allOfThese(...pinned, ...more), order: keyOrder(from).slice(prefix.length) };
}
