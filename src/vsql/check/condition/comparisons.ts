/** Which values go together, and what a literal or `NOW` stands for beside a field. */
import type { Expression } from '../../../model/app.js';
import { quote } from '../../../model/error.js';
import { valueOfType } from '../../../model/values.js';
import { closest, eitherOf } from '../../suggest.js';
import { type Expr, spell } from '../../syntax/tree.js';
import { type Context, refuse, type Sort, type Typed } from './context.js';

const MAX_NAMED_VALUES = 10;

/** A compiled expression with what was written. */
export interface Operand extends Typed {
  readonly node: Expr;
}

function nameOf(node: Expr): string | undefined {
  if (node.kind === 'call') return spell(node.name);
  return node.kind === 'field' ? node.words.map(({ text }) => text).join('.') : undefined;
}

export function refuseSort(context: Context, { node, sort }: Operand, needed: Sort, hint?: string): never {
  const name = nameOf(node);
  const isCheck = context.kind === 'check';
  const subject = name ? `${name} is` : isCheck ? 'it has' : 'This is';
  refuse(name || !isCheck ? node.at : undefined, `${subject} ${sort} where ${needed} is needed`, hint);
}

export function refuseIncomparable({ node, sort }: Operand): void {
  if (sort !== 'JSON' && sort !== 'a list') return;
  refuse(node.at, `${nameOf(node)} is ${sort}, which a condition can test only with IS NULL or IS NOT NULL`);
}

function textOf({ expression }: Typed): string | undefined {
  return expression.kind === 'literal' && typeof expression.value === 'string' ? expression.value : undefined;
}

function checkEnumValue({ node }: Operand, text: string, name: string, values: readonly string[]): void {
  if (values.includes(text)) return;
  const guess = closest(text, values);
  const shown = values.slice(0, MAX_NAMED_VALUES).map((value) => `'${value}'`);
  const all = eitherOf(values.length > shown.length ? [...shown, 'another of its values'] : shown);
  refuse(node.at, `${quote(text)} is not a value of ${name}`, guess ? `Did you mean '${guess}'?` : `Write ${all}.`);
}

/** What a value stands for beside `other`: text may be a date or a time, and `NOW` may be today. */
export function adapt(context: Context, value: Operand, other: Typed): Operand {
  const { node, expression } = value;
  const text = textOf(value);
  if (text === undefined) {
    const isToday = other.sort === 'a date' && value.isTime && value.isFieldFree && !value.isFloat;
    return isToday ? { node, sort: 'a date', expression: { kind: 'dateOf', operand: expression } } : value;
  }
  if (other.field?.values) checkEnumValue(value, text, other.field.name, other.field.values);
  if (other.sort === 'a date') {
    if (!valueOfType('date', text)) refuse(node.at, `${quote(text)} is not a date`, "Write one as '2026-12-19'.");
    return { ...value, sort: 'a date' };
  }
  // A CHECK with text for a time is dropped, and applying it would refuse records that are accepted now.
  if (!other.isTime || context.kind === 'check') return value;
  const time = valueOfType('timestamp', text) as number | undefined;
  if (time === undefined) {
    refuse(node.at, `${quote(text)} is not a time`, "Write one in ISO 8601, with its offset: '2026-12-19T08:30:00Z'.");
  }
  return { node, sort: 'a number', expression: { kind: 'literal', value: BigInt(time) } };
}

function explainMismatch(sides: readonly Operand[]): string | undefined {
  const has = (sort: Sort): boolean => sides.some((side) => side.sort === sort);
  if (has('a user')) {
    const ref = sides.find(({ field }) => field?.type === 'ref');
    if (!ref) return 'A user compares only with a user field, CURRENT_USER or an int64 field.';
    return `${nameOf(ref.node)} is the ID of a record, not a user. Declare a user field, or follow the ref to one.`;
  }
  if (!has('a date') || !has('a number')) return undefined;
  return "A date compares with a date, with text such as '2026-12-19', or with NOW plus or minus milliseconds.";
}

function checkCase(one: Operand, other: Operand): void {
  if (!one.field?.nocase || other.field?.nocase || other.expression.kind === 'literal') return;
  const message = `${nameOf(one.node)} ignores case and ${nameOf(other.node)} does not, so they cannot be compared`;
  refuse(other.node.at, message, 'Give both fields COLLATE NOCASE, or neither.');
}

const holdsUser = (one: Typed, other: Typed): boolean => one.sort === 'a user' && other.field?.type === 'int64';

/** The two sides of a comparison, made to fit each other. */
export function comparable(context: Context, first: Operand, second: Operand): [Expression, Expression] {
  refuseIncomparable(first);
  refuseIncomparable(second);
  const [left, right] = [adapt(context, first, second), adapt(context, second, first)];
  const agree = !left.sort || !right.sort || left.sort === right.sort;
  if (!agree && !holdsUser(left, right) && !holdsUser(right, left)) {
    refuseSort(context, right, left.sort, explainMismatch([left, right]));
  }
  checkCase(left, right);
  checkCase(right, left);
  return [left.expression, right.expression];
}

/** An element of an `IN`. The operand is shared, so it cannot be made to fit each. */
export function listElement(context: Context, operand: Operand, element: Operand): Expression {
  const [left, right] = comparable(context, operand, element);
  if (left === operand.expression && (operand.field?.nocase || !element.field?.nocase)) return right;
  refuse(
    element.node.at,
    `${nameOf(element.node) ?? 'This'} cannot be in this list`,
    'Compare it with =, and join the comparisons with OR.',
  );
}
