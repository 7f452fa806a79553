/** The statements that read rows. */
import { byKey, type TableOf } from './condition-sql.js';
import type { Dialect, Statement } from './driver.js';
import { PathWriter } from './path-sql.js';
import { effectiveOrder, pathsFor } from './paths.js';
import type { Key } from './relation.js';
import type { Path } from './seek.js';
import type { Select } from './select.js';
import { extraSql, type SqlTable } from './sql-table.js';

export type { TableOf };

/** Without a path, it takes the most promising one. */
export function selectStatement(
  select: Select,
  dialect: Dialect,
  tableOf: TableOf,
  path = pathsFor(select, tableOf)[0] as Path,
): Statement {
  const writer = new PathWriter(dialect, tableOf);
  const { extras = [] } = select;
  const { table } = path;
  const values = extras.map(({ operand }, at) => `${writer.operand(operand, table)} AS ${extraSql(at)}`);
  const rows = writer.rows(path, effectiveOrder(select), select);
  // The second limit keeps the two apart, so that extras are computed only for the rows that are given.
  const text =
    values.length === 0 ? rows : `SELECT t0.*, ${values.join(', ')} FROM (${rows}) t0 LIMIT ${dialect.noLimit}`;
  const bigints = table.bigints || extras.some(({ operand }) => operand.type === 'bigint');
  return { text, parameters: writer.parameters, bigints };
}

export function countStatement(path: Path, dialect: Dialect, tableOf: TableOf): Statement {
  const writer = new PathWriter(dialect, tableOf);
  return { text: `SELECT count(*) FROM (${writer.keys(path)}) found`, parameters: writer.parameters };
}

/** Compares a table's whole key with parameters. */
export function keyCondition(table: SqlTable, operator: '=' | '>', dialect: Dialect): string {
  const parameters = table.key.map((column, index) => dialect.parameter(index + 1, column.type));
  return `(${table.key.map((column) => column.sql).join(', ')}) ${operator} (${parameters.join(', ')})`;
}

export function getStatement(table: SqlTable, key: Key, dialect: Dialect): Statement {
  const parameters = table.key.map((column, index) => dialect.parameter(index + 1, column.type));
  const { where, order } = byKey(table, parameters, dialect);
  const text = `SELECT ${table.columnList} FROM ${table.sql} WHERE ${where}${order}`;
  return { text, parameters: key, bigints: table.bigints };
}

/** The next rows of a whole table in key order. */
export function scanStatement(table: SqlTable, after: Key | undefined, rows: number, dialect: Dialect): Statement {
  const where = after ? ` WHERE ${keyCondition(table, '>', dialect)}` : '';
  const order = table.key.map((column) => column.sql).join(', ');
  const text = `SELECT ${table.columnList} FROM ${table.sql}${where} ORDER BY ${order} LIMIT ${rows}`;
  return { text, parameters: after ?? [], bigints: table.bigints };
}
