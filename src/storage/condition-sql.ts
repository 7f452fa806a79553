/** The SQL of operands, conditions and sorts. */

import type { Value } from '../model/app.js';
import { badRequest } from '../model/error.js';
import type { ColumnType } from '../model/field-types/definition.js';
import { comparisons } from './comparisons.js';
import type { Dialect } from './driver.js';
import { lookupsIn } from './operand-parts.js';
import { INT64, isArithmetic } from './operations.js';
import { relatedIndex } from './related-index.js';
import type { Relation } from './relation.js';
import type { Condition, Operand, Sort } from './select.js';
import { partsOf, simplified } from './simplify.js';
import type { SqlColumn, SqlTable } from './sql-table.js';

export type TableOf = (relation: Relation) => SqlTable;

/**
 * An equality in a form that leaves its column in the order. PostgreSQL takes no hints, but it is set to avoid sorting,
 * so it uses the index that has the order which a statement asks for. A column under `=` would not count there.
 */
export const orderedEquality = (column: string, value: string): string =>
  `${column} >= ${value} AND ${column} <= ${value}`;

/** The clauses that find one row through the key, although other indexes hold its columns too. */
export function byKey(
  { key, indexes }: SqlTable,
  values: readonly string[],
  dialect: Dialect,
  prefix = '',
): { readonly where: string; readonly order: string } {
  const hasRivals = !dialect.indexedBy && key.length > 1 && indexes.some(({ columns }) => columns[0] === key[0]);
  const parts = key.map((column, at) =>
    hasRivals && at === key.length - 1
      ? orderedEquality(prefix + column.sql, values[at] as string)
      : `${prefix}${column.sql} = ${values[at]}`,
  );
  return { where: parts.join(' AND '), order: hasRivals ? ` ORDER BY ${prefix}${key.at(-1)?.sql}` : '' };
}

/** SQLite takes 32,766 parameters. Only rules and computed fields, used over and over in a filter, come near either. */
const MAX_PARAMETERS = 30_000;
const MAX_OPERANDS = 60_000;
/** Of subqueries. SQLite takes expressions of 1,000 levels. */
const MAX_DEPTH = 24;

/** Collects the parameters of one statement. Text must be asked for in the order in which it stands there. */
export class ConditionWriter {
  readonly parameters: (Value | readonly Value[])[] = [];
  #operands = 0;

  constructor(
    protected readonly dialect: Dialect,
    private readonly tableOf: TableOf,
  ) {}

  value(value: Value, type: ColumnType): string {
    return this.dialect.parameter(this.parameters.push(value), type);
  }

  /** The row of `table` goes by the alias `t<depth>`. */
  operand(operand: Operand, table: SqlTable, depth = 0): string {
    if (++this.#operands > MAX_OPERANDS || this.parameters.length > MAX_PARAMETERS || depth > MAX_DEPTH) {
      const message =
        'With the rules and computed fields behind it, this read is too large; use fewer conditions or shorter paths';
      throw badRequest(message, { code: 'limit_exceeded' });
    }
    const of = (part: Operand): string => this.operand(part, table, depth);
    switch (operand.kind) {
      case 'column':
        return `t${depth}.${(table.byName.get(operand.name) as SqlColumn).sql}`;
      case 'constant':
        return this.value(operand.value, operand.type);
      case 'null':
        return this.value(null as never, operand.type);
      case 'candidate':
        return 'TRUE';
      case 'case':
        return `CASE WHEN ${this.condition(operand.when, table, depth)} THEN ${of(operand.of)} END`;
      case 'binary': {
        const { type, operator, left, right } = operand;
        if (isArithmetic(operator)) return this.dialect.calculate(type, operator, of(left), of(right));
        return `(${of(left)} ${operator} ${of(right)})`;
      }
      case 'not':
        return `(NOT ${of(operand.of)})`;
      case 'isUnset':
        return `(${of(operand.of)} IS NULL)`;
      case 'listed':
        return `(${this.condition({ kind: 'in', operand: operand.of, values: operand.values }, table, depth)})`;
      case 'within':
        return this.dialect.integerWithin(of(operand.of), operand.range);
      case 'related':
        return this.#related(operand, table, depth);
      case 'score': {
        const scores = operand.texts.map(({ text, points }) => {
          const lengths = `octet_length(${of(operand.of)}) - octet_length(replace(${of(operand.of)}, ${this.value(text, 'text')}, ''))`;
          return `(${lengths}) / ${this.value(BigInt(Buffer.byteLength(text)), 'int')} * ${points}`;
        });
        return `(${scores.join(' + ')})`;
      }
      case 'fallback':
        return `COALESCE(${of(operand.of)}, ${this.value(operand.value, operand.type)})`;
      case 'rank': {
        const ranked = of(operand.of);
        const cases = operand.values.map((value, rank) => `WHEN ${this.value(value, operand.of.type)} THEN ${rank}`);
        return `CASE ${ranked} ${cases.join(' ')} END`;
      }
      case 'lookup': {
        const [outer, inner] = [`t${depth}`, `t${depth + 1}`];
        const selects = operand.targets.map((target) => {
          const other = this.tableOf(target.relation);
          const value = this.operand(target.operand, other, depth + 1);
          const key = [`${outer}.${table.key[0]?.sql}`, `${outer}.${table.byName.get(operand.ref)?.sql}`];
          const { where, order } = byKey(other, key, this.dialect, `${inner}.`);
          const further = target.where ? ` AND (${this.condition(target.where, other, depth + 1)}) IS TRUE` : '';
          return `(SELECT ${value} FROM ${other.sql} ${inner} WHERE ${where}${further}${order})`;
        });
        return `COALESCE(${selects.join(', ')}, NULL)`;
      }
    }
  }

  condition(condition: Condition, table: SqlTable, depth = 0): string {
    switch (condition.kind) {
      case 'and':
      case 'or': {
        if (condition.of.length === 0) return condition.kind === 'and' ? 'TRUE' : 'FALSE';
        const parts = condition.of.map((part) => this.condition(part, table, depth));
        return `(${parts.join(condition.kind === 'and' ? ' AND ' : ' OR ')})`;
      }
      case 'compare': {
        const { operand, operator, value } = condition;
        const left = (): string => this.operand(operand, table, depth);
        const bind = (bound: Value): string => this.value(bound, operand.type);
        return comparisons[operator].sql({ dialect: this.dialect, left, bind }, value);
      }
      case 'in':
      case 'notIn': {
        const { kind, operand, values } = condition;
        if (values.length === 0)
          return kind === 'in' ? 'FALSE' : this.condition({ kind: 'set', operand }, table, depth);
        const left = this.operand(operand, table, depth);
        const list = this.dialect.inList(values, operand.type, (value) => this.parameters.push(value));
        return kind === 'in' ? `${left} ${list}` : `NOT (${left} ${list})`;
      }
      case 'set':
        return `${this.operand(condition.operand, table, depth)} IS NOT NULL`;
      case 'unset':
        return `${this.operand(condition.operand, table, depth)} IS NULL`;
    }
  }

  sort({ operand, descending = false }: Sort, table: SqlTable, depth = 0): string {
    const isKey = operand.kind === 'column' && table.key.some((column) => column.name === operand.name);
    const unset = isKey ? '' : this.dialect.unsetLowest(descending);
    return `${this.operand(operand, table, depth)}${descending ? ' DESC' : ''}${unset}`;
  }

  #related(operand: Extract<Operand, { kind: 'related' }>, outer: SqlTable, outerDepth: number): string {
    const { dialect } = this;
    const [table, depth] = [this.tableOf(operand.relation), outerDepth + 1];
    const where = simplified(operand.where);
    const { index, pins } = relatedIndex(table, operand.ref, partsOf('and', where));
    const output = operand.summed ? this.operand(operand.summed, table, depth) : 'TRUE';
    const isSteered = !dialect.indexedBy && table.indexes.length > 0;
    const parts = pins.map(({ column, value }, at) => {
      const given =
        value === undefined ? `t${outerDepth}.${outer.key[Math.min(at, 1)]?.sql}` : this.value(value, column.type);
      const name = `t${depth}.${column.sql}`;
      return isSteered && at === pins.length - 1 ? orderedEquality(name, given) : `${name} = ${given}`;
    });
    if (dialect.visit) parts.unshift(dialect.visit(1 + lookupsIn(where)));
    parts.push(`(${this.condition(where, table, depth)}) IS TRUE`);
    const sorts = (isSteered ? index.columns.slice(pins.length - 1) : []).map(({ name, type }) =>
      this.sort({ operand: { kind: 'column', name, type } }, table, depth),
    );
    const source = `${table.sql} t${depth}${dialect.indexedBy?.(table.sql, index.sql) ?? ''}`;
    const rows = `SELECT ${output} AS v FROM ${source} WHERE ${parts.join(' AND ')}${isSteered ? ` ORDER BY ${sorts.join(', ')}` : ''}`;
    if (operand.function === 'any') return `(${rows} LIMIT 1)`;
    if (operand.function === 'count') return `(SELECT count(*) FROM (${rows}) related)`;
    const sum = `(SELECT ${dialect.sum('v', operand.type)} FROM (${rows}) related)`;
    return operand.type === 'float' ? dialect.floatOfSum(sum) : dialect.integerWithin(sum, INT64);
  }
}
