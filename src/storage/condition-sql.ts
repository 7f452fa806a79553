/** The SQL of operands, conditions and sorts. */
import type { Value } from '../model/app.js';
import type { ColumnType } from '../model/field-types/definition.js';
import { comparisons } from './comparisons.js';
import type { Dialect } from './driver.js';
import type { Relation } from './relation.js';
import type { Condition, Operand, Sort } from './select.js';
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

/** Collects the parameters of one statement. Text must be asked for in the order in which it stands there. */
export class ConditionWriter {
  readonly parameters: (Value | readonly Value[])[] = [];

  constructor(
    protected readonly dialect: Dialect,
    private readonly tableOf: TableOf,
  ) {}

  value(value: Value, type: ColumnType): string {
    return this.dialect.parameter(this.parameters.push(value), type);
  }

  /** The row of `table` goes by the alias `t<depth>`. */
  operand(operand: Operand, table: SqlTable, depth = 0): string {
    switch (operand.kind) {
      case 'column':
        return `t${depth}.${(table.byName.get(operand.name) as SqlColumn).sql}`;
      case 'constant':
        return this.value(operand.value, operand.type);
      case 'fallback':
        return `COALESCE(${this.operand(operand.of, table, depth)}, ${this.value(operand.value, operand.type)})`;
      case 'rank': {
        const of = this.operand(operand.of, table, depth);
        const cases = operand.values.map((value, rank) => `WHEN ${this.value(value, operand.of.type)} THEN ${rank}`);
        return `CASE ${of} ${cases.join(' ')} END`;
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
        return comparisons[operator].sql(
          () => this.operand(operand, table, depth),
          () => this.value(value, operand.type),
        );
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

  sort({ operand, descending = false }: Sort, table: SqlTable): string {
    const isKey = operand.kind === 'column' && table.key.some((column) => column.name === operand.name);
    const unset = isKey ? '' : this.dialect.unsetLowest(descending);
    return `${this.operand(operand, table)}${descending ? ' DESC' : ''}${unset}`;
  }
}

export function lookupsOf(operand: Operand): number {
  return operand.kind === 'lookup'
    ? operand.targets.reduce(
        (sum, { operand: of, where }) => sum + 1 + lookupsOf(of) + (where ? lookupsIn(where) : 0),
        0,
      )
    : 0;
}

export function lookupsIn(condition: Condition): number {
  return 'of' in condition
    ? condition.of.reduce((sum, part) => sum + lookupsIn(part), 0)
    : lookupsOf(condition.operand);
}
