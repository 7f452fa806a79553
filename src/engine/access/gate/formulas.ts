/** Turns the expressions of rules and computed fields into operands, for one caller at one time. They need no grants. */
import type { Expression, Field, Step, Structure, Table, Value } from '../../../model/app.js';
import type { ColumnType } from '../../../model/field-types/definition.js';
import { isReference } from '../../../model/field-types/fields.js';
import { fieldTypes } from '../../../model/field-types/table.js';
import { dayOf } from '../../../model/field-types/times.js';
import { fold } from '../../../model/folding.js';
import { type Link, linkNamed } from '../../../model/links.js';
import { tableOf } from '../../../model/names.js';
import { CONTAINER, IS_ACTIVE, isSystemField, QNAME } from '../../../model/system-fields.js';
import { asFloat, binary, constant, isSet, listed } from '../../../storage/operand-forms.js';
import type { Range } from '../../../storage/operations.js';
import {
  allOfThese,
  type Condition,
  compare,
  isTrue,
  negated,
  type Operand,
  onlyWhen,
  TRUE,
} from '../../../storage/select.js';
import { foldedColumn } from '../../runtime/layout.js';
import type { Runtime } from '../../runtime/runtime.js';
import type { Occasion } from '../../values/server-values.js';

type Of<Kind extends Expression['kind']> = Extract<Expression, { kind: Kind }>;

const LITERAL_TYPES: Readonly<Record<string, ColumnType>> = { bigint: 'bigint', number: 'float', string: 'text' };
/** The times whose dates have four digits for the year. */
const DATED = [-62_135_596_800_000, 253_402_300_799_999] as const;

function rangeOf({ type }: Field): Range {
  const { minimum = Number.MIN_SAFE_INTEGER, maximum = Number.MAX_SAFE_INTEGER } = fieldTypes[type].schema;
  return [BigInt(minimum), BigInt(maximum)];
}

export class Formulas {
  /** `visibleRows` gives what the records of a table meet that the caller may SELECT. */
  constructor(
    private readonly runtime: Runtime,
    private readonly occasion: Occasion,
    private readonly visibleRows: (table: Table) => Condition | undefined,
  ) {}

  condition(structure: Structure, expression: Expression): Condition {
    return isTrue(this.#value(structure, expression));
  }

  /** A stored or computed field. With `folds`, a `NOCASE` field gives its folded text. */
  field(structure: Structure, field: Field, folds = false): Operand {
    const { name, computed } = field;
    const type = fieldTypes[field.type].column;
    if (name === QNAME) return { kind: 'constant', value: structure.name, type };
    if (!computed) return { kind: 'column', name: folds && field.nocase ? foldedColumn(name) : name, type };
    const value = this.#value(structure, computed.expression, folds && field.nocase);
    if (type === 'float') return asFloat(value);
    const isCount = value.kind === 'related' && value.function === 'count' && field.type === 'int32';
    const fits = type !== 'int' || isCount || field.type === 'user';
    return fits ? { ...value, type } : { kind: 'within', of: value, range: rangeOf(field), type };
  }

  /** What the active records of a container or reverse ref meet, beside their ref. */
  membership({ of, container }: Link): Condition {
    const relation = this.runtime.layout.of(of);
    return allOfThese(
      ...(container ? [compare(relation, CONTAINER, '=', container)] : []),
      ...(this.#table(of).fields.has(IS_ACTIVE) ? [compare(relation, IS_ACTIVE, '=', true)] : []),
    );
  }

  /** True if some active record of a link meets a condition, and unset if none does. */
  any(link: Link, where: Condition): Extract<Operand, { kind: 'related' }> {
    const [relation, all] = [this.runtime.layout.of(link.of), allOfThese(this.membership(link), where)];
    return { kind: 'related', function: 'any', type: 'bool', relation, ref: link.ref, where: all };
  }

  #value(structure: Structure, expression: Expression, folds = false): Operand {
    switch (expression.kind) {
      case 'literal': {
        const value = expression.value ?? undefined;
        return constant(
          folds && typeof value === 'string' ? fold(value) : value,
          LITERAL_TYPES[typeof value] ?? 'bool',
        );
      }
      case 'currentUser':
        return constant(this.occasion.user, 'int');
      case 'now':
        return constant(this.occasion.now, 'int');
      case 'dateOf': {
        const time = Number((this.#value(structure, expression.operand) as { value?: Value }).value);
        return constant(time >= DATED[0] && time <= DATED[1] ? dayOf(Math.floor(time)) : undefined, 'text');
      }
      case 'field':
        return this.#named(structure, expression.name, folds);
      case 'path':
        return this.#through(expression.steps, this.#named(this.#end(structure, expression), expression.name, folds));
      case 'aggregate':
        return this.#aggregate(structure, expression);
      case 'visible':
        return this.#visible(expression);
      case 'not':
      case 'isNull': {
        const of = this.#value(structure, expression.operand);
        return { kind: expression.kind === 'not' ? 'not' : 'isUnset', of, type: 'bool' };
      }
      case 'in': {
        const [of, ...list] = this.#alike(structure, [expression.operand, ...expression.list]);
        return listed(of as Operand, list);
      }
      case 'binary': {
        const [left, right] = this.#alike(structure, [expression.left, expression.right]);
        return binary(expression.operator, left as Operand, right as Operand);
      }
      case 'call':
        throw new Error(`A condition on ${structure.name} calls ${expression.name}`);
    }
  }

  /** Values that are compared with each other are all folded if one of them is `NOCASE`. */
  #alike(structure: Structure, sides: readonly Expression[]): Operand[] {
    const isNocase = (side: Expression): boolean =>
      (side.kind === 'field' || side.kind === 'path') &&
      this.#end(structure, side).fields.get(side.name)?.nocase === true;
    const folds = sides.some(isNocase);
    return sides.map((side) => this.#value(structure, side, folds));
  }

  /** A ref of 0 is none. */
  #named(structure: Structure, name: string, folds = false): Operand {
    const field = structure.fields.get(name) as Field;
    const operand = this.field(structure, field, folds);
    const mayBeZero = isReference(field) && !field.notNull && !isSystemField(name);
    return onlyWhen(mayBeZero ? { kind: 'compare', operand, operator: '>', value: 0 } : undefined, operand);
  }

  #aggregate(structure: Structure, expression: Of<'aggregate'>): Operand {
    const { steps, field, where } = expression;
    const link = linkNamed(this.#end(structure, expression), expression.link) as Link;
    const table = this.#table(link.of);
    const any = this.any(link, where ? this.condition(table, where) : allOfThese());
    if (expression.function === 'EXISTS') return isSet(this.#through(steps, any));
    const summed = field === undefined ? undefined : this.#named(table, field);
    const type = summed?.type === 'float' ? 'float' : 'bigint';
    const total: Operand = { ...any, function: summed ? 'sum' : 'count', summed, type };
    if (steps.length === 0) return total;
    // A path that leads nowhere gives 0, and a sum that overflows stays unset.
    const overflows = summed && isTrue(this.#through(steps, { kind: 'isUnset', of: total, type: 'bool' }));
    return onlyWhen(overflows && negated(overflows), {
      kind: 'fallback',
      of: this.#through(steps, total),
      value: 0,
      type,
    });
  }

  #visible({ steps, ref, tables }: Of<'visible'>): Operand {
    const targets = tables.map((name) => ({
      relation: this.runtime.layout.of(name),
      operand: TRUE,
      where: this.visibleRows(this.#table(name)),
    }));
    return isSet(this.#through(steps, { kind: 'lookup', ref, targets, type: 'bool' }));
  }

  #through(steps: readonly Step[], end: Operand): Operand {
    const lookup = (operand: Operand, { ref, table }: Step): Operand => ({
      kind: 'lookup',
      ref,
      targets: [{ relation: this.runtime.layout.of(table), operand }],
      type: end.type,
    });
    return steps.reduceRight(lookup, end);
  }

  #end(structure: Structure, expression: Expression): Structure {
    const last = 'steps' in expression ? expression.steps.at(-1) : undefined;
    return last ? this.#table(last.table) : structure;
  }

  #table(name: string): Table {
    return tableOf(this.runtime.app, name);
  }
}
