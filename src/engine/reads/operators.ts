/** The operators of `where`. Parsing, planning and the types of generated clients all follow this table. */

import type { Field, Value } from '../../model/app.js';
import { badRequest } from '../../model/error.js';
import { isComparable } from '../../model/field-types/fields.js';
import { isStorableText } from '../../model/field-types/table.js';
import { fold } from '../../model/folding.js';
import { compareValues, decodeValue, listItemText } from '../../model/values.js';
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
  /** Absent for rows without a declared type. */
  readonly field?: Field;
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

export const MAX_MATCH_LENGTH = 200;

/** The texts that start with one, as a range of an index. */
function prefixRange(operand: Operand, prefix: string): Condition {
  const codes = Array.from(prefix, (character) => character.codePointAt(0) as number);
  while (codes.at(-1) === 0x10ffff) codes.pop();
  const last = codes.pop();
  const of: Condition[] = [{ kind: 'compare', operand, operator: '>=', value: prefix }];
  const next = last !== undefined && String.fromCodePoint(...codes, last === 0xd7ff ? 0xe000 : last + 1);
  return { kind: 'and', of: next ? [...of, { kind: 'compare', operand, operator: '<', value: next }] : of };
}

function matching(atStart: boolean): OperatorDefinition {
  return {
    typescript: 'Value extends string ? string : never',
    expects: {
      text: `text of at most ${MAX_MATCH_LENGTH} characters`,
      test: (input) => typeof input === 'string' && input.length <= MAX_MATCH_LENGTH && isStorableText(input),
    },
    plan({ operand, field }, input, place) {
      if (operand.type !== 'text' || (field && !isComparable(field))) {
        throw badRequest(
          `${place} needs a text field, not one of the type ${field?.type}${field?.item ? '; use $has' : ''}`,
          { code: 'invalid_filter' },
        );
      }
      const value = fold(input as string);
      if (!field?.nocase)
        return { kind: 'compare', operand, operator: atStart ? 'startsWithFolded' : 'containsFolded', value };
      return atStart ? prefixRange(operand, value) : { kind: 'compare', operand, operator: 'contains', value };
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
  $startsWith: matching(true),
  $contains: matching(false),
  $has: {
    typescript: 'Value extends readonly (infer Item)[] ? Item : never',
    plan({ operand, field }, input, place) {
      if (!field?.item) throw badRequest(`${place} needs a field that is a list`, { code: 'invalid_filter' });
      const value = listItemText(field.item, decodeValue(field.item, input, place));
      return { kind: 'compare', operand, operator: 'has', value };
    },
  },
} satisfies Record<string, OperatorDefinition>;

export type Operator = keyof typeof definitions;

export const operators: Readonly<Record<Operator, OperatorDefinition>> = definitions;
