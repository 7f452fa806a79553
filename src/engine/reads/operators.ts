/** The operators of `where`. Parsing, planning and the types of generated clients all follow this table. */

import type { Value } from '../../model/app.js';
import { badRequest } from '../../model/error.js';
import { compareValues } from '../../model/values.js';
import type { Comparison } from '../../storage/comparisons.js';
import type { Condition, Operand } from '../../storage/select.js';

/** How "no value" is held by a field whose type has a value that means it: empty text or bytes, or a reference of 0. */
export interface Emptiness {
  /** The lowest of its type. */
  readonly value: Value;
  /** Whether rows have it as an unset field, as `value`, or in both ways. */
  readonly heldAs: 'unset' | 'value' | 'both';
  /** Whether `value` lies in ranges, as it does in a view's key. */
  readonly isInRanges: boolean;
}

/** The field that an operator is applied to. */
export interface TestedField {
  readonly operand: Operand;
  readonly empty?: Emptiness | undefined;
  /** Reads a value that the field is compared with, or refuses it. */
  decode(input: unknown): Value;
}

export interface OperatorDefinition {
  /** The type of its input in a typed client. `Value` is that of the field. */
  readonly typescript: string;
  /** What its input must be, whatever the field. `text` completes "… must be". */
  readonly expects?: { readonly text: string; test(input: unknown): boolean };
  /** `place` names the operator and the field, for a refusal. */
  plan(field: TestedField, input: unknown, place: string): Condition;
}

const orUnset = (operand: Operand, condition: Condition): Condition => ({
  kind: 'or',
  of: [condition, { kind: 'unset', operand }],
});

function planEquality(operand: Operand, value: Value): Condition {
  // Only the bare column can use an index, and its fallback matters only if that is what is looked for.
  const isBare = operand.kind === 'fallback' && compareValues(operand.value, value) !== 0;
  return { kind: 'compare', operand: isBare ? operand.of : operand, operator: '=', value };
}

/** The value that is looked for; `undefined` for any way of saying "no value". */
function soughtValue({ decode, empty }: TestedField, input: unknown): Value | undefined {
  const value = input === null ? undefined : decode(input);
  return empty && compareValues(value, empty.value) === 0 ? undefined : value;
}

function hasNoValue({ operand, empty }: TestedField): Condition {
  if (!empty || empty.heldAs === 'unset') return { kind: 'unset', operand };
  const isZero = planEquality(operand, empty.value);
  return empty.heldAs === 'value' ? isZero : orUnset(operand, isZero);
}

function hasValue({ operand, empty }: TestedField): Condition {
  if (!empty || empty.heldAs === 'unset') return { kind: 'set', operand };
  return { kind: 'compare', operand, operator: '>', value: empty.value };
}

/** An operator that is one of the store's comparisons. A field without a value never matches. */
function comparing(operator: Comparison): OperatorDefinition {
  return {
    typescript: 'Value',
    plan(field, input, place) {
      const { operand, decode, empty } = field;
      if (input === null) throw badRequest(`${place} cannot compare with null`, { code: 'invalid_filter' });
      const range: Condition = { kind: 'compare', operand, operator, value: decode(input) };
      return empty?.heldAs === 'both' && !empty.isInRanges ? { kind: 'and', of: [range, hasValue(field)] } : range;
    },
  };
}

function listing(kind: 'in' | 'notIn'): OperatorDefinition {
  return {
    typescript: 'readonly (Value | null)[]',
    expects: { text: 'an array', test: Array.isArray },
    plan(field, input) {
      const { operand, empty } = field;
      const sought = (input as unknown[]).map((item) => soughtValue(field, item));
      const zero = empty?.heldAs === 'unset' ? undefined : empty?.value;
      const values = sought.map((value) => value ?? zero).filter((value) => value !== undefined);
      const listed: Condition = { kind, operand, values };
      const wantsUnset = sought.includes(undefined) === (kind === 'in');
      return wantsUnset && empty?.heldAs !== 'value' ? orUnset(operand, listed) : listed;
    },
  };
}

const definitions = {
  $eq: {
    typescript: 'Value | null',
    plan(field, input) {
      const value = soughtValue(field, input);
      return value === undefined ? hasNoValue(field) : planEquality(field.operand, value);
    },
  },
  $ne: {
    typescript: 'Value | null',
    plan(field, input) {
      const { operand } = field;
      const value = soughtValue(field, input);
      return value === undefined
        ? hasValue(field)
        : orUnset(operand, { kind: 'compare', operand, operator: '<>', value });
    },
  },
  $gt: comparing('>'),
  $gte: comparing('>='),
  $lt: comparing('<'),
  $lte: comparing('<='),
  $in: listing('in'),
  $nin: listing('notIn'),
  $exists: {
    typescript: 'boolean',
    expects: { text: 'true or false', test: (input) => typeof input === 'boolean' },
    plan: (field, input) => (input ? hasValue(field) : hasNoValue(field)),
  },
} satisfies Record<string, OperatorDefinition>;

export type Operator = keyof typeof definitions;

export const operators: Readonly<Record<Operator, OperatorDefinition>> = definitions;
