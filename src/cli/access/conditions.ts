/** Conditions in a form in which two versions of an app can be compared, with all that stands behind their text. */

import type { Expression, Field, Formula, QName, Step, Structure } from '../../model/app.js';
import { limitingHolders, linkNamed } from '../../model/links.js';
import { structureOf } from '../../model/names.js';
import type { Audience } from '../../publish/document/rights.js';
import { combine } from '../../storage/operations.js';

/** Negation is only at the leaves. Those with the same `key` mean the same, apart from their `inner` condition. */
export type Condition =
  | { readonly kind: 'and' | 'or'; readonly of: readonly Condition[] }
  | { readonly kind: 'test'; readonly key: string; readonly isNegated: boolean; readonly inner?: Condition };

export const allOf = (...of: Condition[]): Condition => ({ kind: 'and', of });
export const anyOf = (...of: Condition[]): Condition => ({ kind: 'or', of });
export const ALWAYS = allOf();

/** Whether `wide` is sure to admit every row that `narrow` admits. `false` also stands for "cannot tell". */
export function implies(narrow: Condition, wide: Condition): boolean {
  if (wide.kind === 'and') return wide.of.every((part) => implies(narrow, part));
  if (narrow.kind === 'or') return narrow.of.every((part) => implies(part, wide));
  if (wide.kind === 'or' && wide.of.some((part) => implies(narrow, part))) return true;
  if (narrow.kind === 'and') return narrow.of.some((part) => implies(part, wide));
  if (narrow.kind !== 'test' || wide.kind !== 'test') return false;
  if (narrow.key !== wide.key || narrow.isNegated !== wide.isNegated) return false;
  const [inner, other] = [narrow.inner ?? ALWAYS, wide.inner ?? ALWAYS];
  return narrow.isNegated ? implies(other, inner) : implies(inner, other);
}

/** Where an expression stands: in the record that `prefix` leads to from the one that is tested. */
interface Place extends Audience {
  readonly structure: Structure;
  readonly prefix: string;
}

function after(place: Place, steps: readonly Step[]): Place {
  const last = steps.at(-1);
  if (!last) return place;
  const prefix = place.prefix + steps.map(({ ref, table }) => `${ref}>${table}/`).join('');
  return { ...place, structure: structureOf(place.app, last.table), prefix };
}

function fieldAt(
  place: Place,
  expression: Extract<Expression, { kind: 'field' | 'path' }>,
): [Place, Field | undefined] {
  const end = after(place, expression.kind === 'path' ? expression.steps : []);
  return [end, end.structure.fields.get(expression.name)];
}

const inside = (place: Place, name: QName): Place => ({
  ...place,
  structure: structureOf(place.app, name),
  prefix: '',
});

/** The records that an aggregate goes over, whatever their link is called. */
function linkOf(place: Place, { steps, link }: Extract<Expression, { kind: 'aggregate' }>): [string, Place] {
  const end = after(place, steps);
  const found = linkNamed(end.structure, link);
  return [`${end.prefix}${JSON.stringify(found)}`, found ? inside(place, found.of) : end];
}

/** The same text for the same value. */
function keyOf(place: Place, expression: Expression): string {
  const call = (name: string, ...args: Expression[]): string => `${name}(${args.map((arg) => keyOf(place, arg))})`;
  switch (expression.kind) {
    case 'literal':
      return typeof expression.value === 'string' ? JSON.stringify(expression.value) : String(expression.value);
    case 'field':
    case 'path': {
      const [end, field] = fieldAt(place, expression);
      if (field?.computed) return `${end.prefix}${field.type}(${keyOf(end, field.computed.expression)})`;
      return `${end.prefix}.${expression.name}${field?.nocase ? '~' : ''}`;
    }
    case 'aggregate': {
      const [link, child] = linkOf(place, expression);
      const summed = expression.field && keyOf(child, { kind: 'field', name: expression.field });
      return `${expression.function}(${link},${summed},${expression.where && keyOf(child, expression.where)})`;
    }
    case 'visible':
      return JSON.stringify(conditionAt(place, expression, false));
    case 'call':
      return call(expression.name, ...expression.args);
    case 'binary':
      return call(expression.operator, expression.left, expression.right);
    case 'in':
      return call('in', expression.operand, ...expression.list);
    case 'not':
    case 'isNull':
    case 'dateOf':
      return call(expression.kind, expression.operand);
    case 'currentUser':
    case 'now':
      return expression.kind;
  }
}

/** A comparison of an `ENUM` with a literal as the values that meet it, so that a new value among them is seen. */
function valuesMeeting(
  place: Place,
  { operator, left, right }: Extract<Expression, { kind: 'binary' }>,
  isNegated: boolean,
): Condition | undefined {
  const [named, literal] = left.kind === 'literal' ? [right, left] : [left, right];
  if (literal.kind !== 'literal' || (named.kind !== 'field' && named.kind !== 'path')) return undefined;
  const given = literal.value ?? undefined;
  const meets = (value: string): boolean =>
    (named === left ? combine(operator, value, given) : combine(operator, given, value)) === !isNegated;
  const values = fieldAt(place, named)[1]?.values?.filter(meets);
  return (
    values &&
    anyOf(
      ...values.map(
        (value): Condition => ({
          kind: 'test',
          key: equalityKey([keyOf(place, named), JSON.stringify(value)]),
          isNegated: false,
        }),
      ),
    )
  );
}

const equalityKey = (sides: readonly string[]): string => `=(${sides.toSorted()})`;

function comparisonAt(
  place: Place,
  comparison: Extract<Expression, { kind: 'binary' }>,
  isNegated: boolean,
): Condition {
  const { operator } = comparison;
  const sides = [keyOf(place, comparison.left), keyOf(place, comparison.right)];
  if (operator === '=' || operator === '<>') {
    return { kind: 'test', key: equalityKey(sides), isNegated: isNegated !== (operator === '<>') };
  }
  const ordered = operator === '>' || operator === '<=' ? sides.reverse() : sides;
  return { kind: 'test', key: `<(${ordered})`, isNegated: isNegated !== operator.endsWith('=') };
}

function conditionAt(place: Place, expression: Expression, isNegated: boolean): Condition {
  const joining = (isAnd: boolean, parts: Condition[]): Condition => (isAnd !== isNegated ? allOf : anyOf)(...parts);
  const joiningAll = (isAnd: boolean, parts: readonly Expression[]): Condition =>
    joining(
      isAnd,
      parts.map((part) => conditionAt(place, part, isNegated)),
    );
  switch (expression.kind) {
    case 'literal':
      return expression.value === !isNegated ? ALWAYS : anyOf();
    case 'not':
      return conditionAt(place, expression.operand, !isNegated);
    case 'in':
      return joiningAll(
        false,
        expression.list.map((right) => ({ kind: 'binary', operator: '=', left: expression.operand, right })),
      );
    case 'binary':
      if (expression.operator !== 'AND' && expression.operator !== 'OR')
        return valuesMeeting(place, expression, isNegated) ?? comparisonAt(place, expression, isNegated);
      return joiningAll(expression.operator === 'AND', [expression.left, expression.right]);
    case 'field':
    case 'path': {
      const [end, field] = fieldAt(place, expression);
      if (!field?.computed) break;
      const inner = conditionAt(end, field.computed.expression, isNegated);
      return end === place ? inner : allOf({ kind: 'test', key: end.prefix, isNegated: false }, inner);
    }
    case 'aggregate': {
      const [link, child] = linkOf(place, expression);
      const inner = expression.where && conditionAt(child, expression.where, false);
      return { kind: 'test', key: `EXISTS(${link})`, isNegated, inner };
    }
    case 'visible': {
      const ref = `${after(place, expression.steps).prefix}.${expression.ref}`;
      const tests = expression.tables.map((table): Condition => {
        const inner = visibility(place, structureOf(place.app, table));
        return { kind: 'test', key: `VISIBLE(${ref},${table})`, isNegated, inner };
      });
      return joining(false, tests);
    }
    default:
  }
  return { kind: 'test', key: keyOf(place, expression), isNegated };
}

/** A formula of a table or view; without one, every row is admitted. */
export function conditionOf(audience: Audience, structure: Structure, formula: Formula | undefined): Condition {
  return formula ? conditionAt({ ...audience, structure, prefix: '' }, formula.expression, false) : ALWAYS;
}

/** What a computed field comes to, as text that is the same only for the same value. */
export function meaningOf(audience: Audience, structure: Structure, { computed }: Field): string | undefined {
  return computed && keyOf({ ...audience, structure, prefix: '' }, computed.expression);
}

/** What a row must meet for one of the role's own SELECT grants. */
export function admission(audience: Audience, structure: Structure): Condition {
  const grants = audience.access.grants('SELECT', structure.name);
  return anyOf(...grants.map(({ where }) => conditionOf(audience, structure, where)));
}

/** What the records above a nested one must meet. */
export function parentage(audience: Audience, structure: Structure): Condition {
  const holders = limitingHolders(audience.workspace, audience.access, structure);
  return allOf(
    ...holders.map(
      (holder): Condition => ({
        kind: 'test',
        key: `UNDER(${holder.name})`,
        isNegated: false,
        inner: admission(audience, holder),
      }),
    ),
  );
}

function visibility(audience: Audience, structure: Structure): Condition {
  return allOf(admission(audience, structure), parentage(audience, structure));
}
