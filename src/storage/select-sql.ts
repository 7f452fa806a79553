import type { Value } from '../model/app.js';
import type { ColumnType } from '../model/field-types/definition.js';
import { comparisons } from './comparisons.js';
import type { Dialect, Statement } from './driver.js';
import type { Key, Relation } from './relation.js';
import type { Condition, Operand, Select, Sort } from './select.js';
import type { SqlColumn, SqlTable } from './sql-table.js';

export type TableOf = (relation: Relation) => SqlTable;

/** Collects the parameters of one statement. Text must be asked for in the order in which it stands there. */
class Writer {
  readonly parameters: (Value | readonly Value[])[] = [];

  constructor(
    private readonly dialect: Dialect,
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
          const sameWorkspace = `${inner}.${other.key[0]?.sql} = ${outer}.${table.key[0]?.sql}`;
          const sameId = `${inner}.${other.key[1]?.sql} = ${outer}.${table.byName.get(operand.ref)?.sql}`;
          const value = this.operand(target.operand, other, depth + 1);
          const further = target.where ? ` AND ${this.condition(target.where, other, depth + 1)}` : '';
          return `(SELECT ${value} FROM ${other.sql} ${inner} WHERE ${sameWorkspace} AND ${sameId}${further})`;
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

  /** The part from `FROM` to the end of the filter. */
  source(select: Select, table: SqlTable): string {
    const weight = 1 + lookupsIn(select.where) + select.order.reduce((sum, sort) => sum + lookupsOf(sort.operand), 0);
    const visit = this.dialect.visit ? `${this.dialect.visit(weight)} AND ` : '';
    return `FROM ${table.sql} t0 WHERE ${visit}${this.condition(select.where, table)}`;
  }
}

function lookupsOf(operand: Operand): number {
  return operand.kind === 'lookup'
    ? operand.targets.reduce(
        (sum, { operand: of, where }) => sum + 1 + lookupsOf(of) + (where ? lookupsIn(where) : 0),
        0,
      )
    : 0;
}

function lookupsIn(condition: Condition): number {
  return 'of' in condition
    ? condition.of.reduce((sum, part) => sum + lookupsIn(part), 0)
    : lookupsOf(condition.operand);
}

export function selectStatement(select: Select, dialect: Dialect, tableOf: TableOf): Statement {
  const table = tableOf(select.from);
  const writer = new Writer(dialect, tableOf);
  let text = `SELECT ${table.columnList} ${writer.source(select, table)}`;
  const order = select.order.filter((sort) => sort.operand.kind !== 'constant');
  if (order.length > 0) text += ` ORDER BY ${order.map((sort) => writer.sort(sort, table)).join(', ')}`;
  text += ` LIMIT ${select.limit === undefined ? dialect.noLimit : writer.value(select.limit, 'int')}`;
  if (select.skip) text += ` OFFSET ${writer.value(select.skip, 'int')}`;
  return { text, parameters: writer.parameters, bigints: table.bigints };
}

export function countStatement(select: Select, dialect: Dialect, tableOf: TableOf): Statement {
  const writer = new Writer(dialect, tableOf);
  return {
    text: `SELECT count(*) ${writer.source({ ...select, order: [] }, tableOf(select.from))}`,
    parameters: writer.parameters,
  };
}

/** Compares a table's whole key with parameters. */
export function keyCondition(table: SqlTable, operator: '=' | '>', dialect: Dialect): string {
  const parameters = table.key.map((column, index) => dialect.parameter(index + 1, column.type));
  return `(${table.key.map((column) => column.sql).join(', ')}) ${operator} (${parameters.join(', ')})`;
}

export function getStatement(table: SqlTable, key: Key, dialect: Dialect): Statement {
  const text = `SELECT ${table.columnList} FROM ${table.sql} WHERE ${keyCondition(table, '=', dialect)}`;
  return { text, parameters: key, bigints: table.bigints };
}

/** The next rows of a whole table in key order. */
export function scanStatement(table: SqlTable, after: Key | undefined, rows: number, dialect: Dialect): Statement {
  const where = after ? ` WHERE ${keyCondition(table, '>', dialect)}` : '';
  const order = table.key.map((column) => column.sql).join(', ');
  const text = `SELECT ${table.columnList} FROM ${table.sql}${where} ORDER BY ${order} LIMIT ${rows}`;
  return { text, parameters: after ?? [], bigints: table.bigints };
}
