/** The operators of `where`. Parsing, planning and the types of generated clients all follow this table. */

import type { Value } from '../../model/app.js';
import { badRequest } from '../../model/error.js';
import { compareValues } from '../../model/values.js';
import type { Comparison } from '../../storage/comparisons.js';
import type { Condition, Operand } from '../../storage/select.js';

/** The field that an operator is applied to. */
export interface TestedField {
  readonly operand: Operand;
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

/** An operator that is one of the store's comparisons. An unset field never matches. */
function comparing(operator: Comparison): OperatorDefinition {
  return {
    typescript: 'Value',
    plan({ operand, decode }, input, place) {
      if (input === null) throw badRequest(`${place} cannot compare with null`);
      return { kind: 'compare', operand, operator, value: decode(input) };
    },
  };
}

/** `null` in the list stands for an unset field. */
function listing(kind: 'in' | 'notIn'): OperatorDefinition {
  return {
    typescript: 'readonly (Value | null)[]',
    expects: { text: 'an array', test: Array.isArray },
    plan({ operand, decode }, input) {
      const list = input as unknown[];
      const listed: Condition = { kind, operand, values: list.filter((item) => item !== null).map(decode) };
      return list.includes(null) === (kind === 'in') ? orUnset(operand, listed) : listed;
    },
  };
}

const definitions = {
  $eq: {
    typescript: 'Value | null',
    plan: ({ operand, decode }, input) =>
      input === null ? { kind: 'unset', operand } : planEquality(operand, decode(input)),
  },
  $ne: {
    typescript: 'Value | null',
    plan: ({ operand, decode }, input) =>
      input === null
        ? { kind: 'set', operand }
        : orUnset(operand, { kind: 'compare', operand, operator: '<>', value: decode(input) }),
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
    plan: ({ operand }, input) => ({ kind: input ? 'set' : 'unset', operand }),
  },
} satisfies Record<string, OperatorDefinition>;

export type Operator = keyof typeof definitions;

export const operators: Readonly<Record<Operator, OperatorDefinition>> = definitions;
