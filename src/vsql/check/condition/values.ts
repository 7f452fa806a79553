/** The smallest parts of a condition: literals and names. */
import { isStorableText } from '../../../model/field-types/table.js';
import { valueOfType } from '../../../model/values.js';
import type { Expr, PathNode } from '../../syntax/tree.js';
import { unknownField } from '../resolve.js';
import {
  type CheckContext,
  type Context,
  type FormulaContext,
  refuse,
  type Sort,
  type Typed,
  Unusable,
  valueOfField,
} from './context.js';
import { fieldAt, follow, namesOf } from './paths.js';

type LiteralNode = Extract<Expr, { kind: 'literal' }>;

const LITERAL_SORTS: Readonly<Record<string, Sort>> = {
  number: 'a number',
  bigint: 'a number',
  string: 'text',
  boolean: 'a condition',
};

const BUILT_IN = new Map<string, Typed>([
  ['CURRENT_USER', { expression: { kind: 'currentUser' }, sort: 'a user' }],
  ['NOW', { expression: { kind: 'now' }, sort: 'a number', isTime: true, isFieldFree: true }],
]);

export const NOT_IN_CHECK = "A CHECK sees only its own record. A grant's WHERE and CHECK can look further.";

function checkForSql({ at, value }: LiteralNode): void {
  if (value === null)
    refuse(at, 'NULL is not a value: nothing equals it or differs from it', 'Write IS NULL or IS NOT NULL.');
  if (typeof value === 'bigint' && valueOfType('int64', value) === undefined)
    refuse(at, 'This integer does not fit int64');
  if (typeof value === 'number' && !Number.isFinite(value)) refuse(at, 'This number does not fit float64');
  if (typeof value === 'string' && !isStorableText(value)) refuse(at, 'Text cannot have a NUL character');
}

export function literalValue(context: Context, node: LiteralNode): Typed {
  const { value } = node;
  if (context.kind === 'formula') checkForSql(node);
  const sort = LITERAL_SORTS[typeof value];
  return { expression: { kind: 'literal', value }, sort, isFloat: typeof value === 'number', isFieldFree: true };
}

function ownField({ program, owner, fields }: CheckContext, { at, words }: PathNode): Typed {
  const name = words.map(({ text }) => text).join('.');
  const field = fields.get(name);
  if (field?.computed) {
    program.report.error(at, `A CHECK cannot name the computed field ${name}`, NOT_IN_CHECK);
    throw new Unusable(undefined);
  }
  if (field) return valueOfField(field, { kind: 'field', name });
  const last = words.at(-1)?.text ?? '';
  if (program.report.skipped.has(last)) throw new Unusable(undefined);
  const { message, hint } = unknownField(program, owner.name, name, [...fields.keys(), 'TRUE', 'FALSE', 'NULL']);
  if (last === 'this') refuse(at, message, 'Pass the function the fields that it needs.');
  refuse(at, message, BUILT_IN.has(name) || fields.has(words[0]?.text ?? '') ? NOT_IN_CHECK : hint);
}

function reachedField(context: FormulaContext, node: PathNode): Typed {
  const end = follow(context, namesOf(node));
  const { steps, owner, name } = end;
  const isName = steps.length > 0 || node.quoted || context.tables.structureOf(owner).fields.has(name.text);
  const builtIn = isName ? undefined : BUILT_IN.get(name.text);
  if (builtIn) return builtIn;
  const field = fieldAt(context, end);
  return valueOfField(
    field,
    steps.length > 0 ? { kind: 'path', steps, name: field.name } : { kind: 'field', name: field.name },
  );
}

export function namedValue(context: Context, node: PathNode): Typed {
  return context.kind === 'check' ? ownField(context, node) : reachedField(context, node);
}
