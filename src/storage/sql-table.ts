import type { Row, Value } from '../model/app.js';
import type { ColumnType } from '../model/field-types/definition.js';
import type { RawRow } from './driver.js';
import type { Column, Relation } from './relation.js';
import type { Extra } from './select.js';

export interface SqlColumn extends Column {
  readonly sql: string;
}

export interface SqlIndex {
  /** Absent for the key. */
  readonly sql?: string;
  readonly columns: readonly SqlColumn[];
}

/** A relation together with its names in the database. Those are made of `a-z`, digits and `_` only. */
export interface SqlTable {
  readonly sql: string;
  readonly bulky: boolean;
  readonly hot: boolean;
  readonly columns: readonly SqlColumn[];
  readonly byName: ReadonlyMap<string, SqlColumn>;
  readonly key: readonly SqlColumn[];
  /** Those that the database has besides the key. It may hold only the start of a declared one. */
  readonly indexes: readonly SqlIndex[];
  /** The SQL names of all columns, separated by commas. */
  readonly columnList: string;
  readonly bigints: boolean;
  readonly fullText: SqlColumn | undefined;
  /** Reads a row that has the values of `columnList`. */
  decode(raw: RawRow): Row;
}

const decoders: Readonly<Record<ColumnType, (raw: never) => Value>> = {
  int: Number,
  bigint: BigInt,
  float: Number,
  bool: Boolean,
  text: (raw: string) => raw,
  bytes: (raw: Uint8Array) => raw,
};

export function decodeColumn(type: ColumnType, raw: unknown): Value | undefined {
  return raw === null ? undefined : decoders[type](raw as never);
}

function rowForm(columns: readonly SqlColumn[]): Pick<SqlTable, 'columns' | 'columnList' | 'bigints' | 'decode'> {
  const names = columns.map((column) => column.name);
  const readers = columns.map((column) => decoders[column.type]);
  return {
    columns,
    columnList: columns.map((column) => column.sql).join(', '),
    bigints: columns.some((column) => column.type === 'bigint'),
    decode(raw) {
      // Unset columns are assigned too: a field may be named like a member of Object.prototype.
      const row: Row = {};
      for (let index = 0; index < names.length; index++) {
        const value = raw[index];
        row[names[index] as string] = value === null ? undefined : readers[index]?.(value as never);
      }
      return row;
    },
  };
}

export const extraSql = (position: number): string => `x${position}`;

/** The table as a selection with these extras gives its rows. */
export function withExtras(table: SqlTable, extras: readonly Extra[] | undefined): SqlTable {
  if (!extras?.length) return table;
  const added = extras.map(({ name, operand }, at) => ({ name, type: operand.type, sql: extraSql(at) }));
  return { ...table, ...rowForm([...table.columns, ...added]) };
}

/** Reads the columns from an index's definition, up to the first that the relation does not know. */
function sqlIndex(definition: string, sql: string, columns: readonly SqlColumn[]): SqlIndex {
  const found = definition.split(', ').map((part) => columns.find((column) => column.sql === part.split(' ')[0]));
  const unknown = found.indexOf(undefined);
  return { sql, columns: found.slice(0, unknown < 0 ? undefined : unknown) as SqlColumn[] };
}

/** `indexes` are pairs of an SQL definition and an SQL name. */
export function sqlTable(
  relation: Relation,
  sql: string,
  sqlNameOf: (column: string) => string,
  indexes: readonly (readonly [string, string])[],
): SqlTable {
  const columns = relation.columns.map((column) => ({ ...column, sql: sqlNameOf(column.name) }));
  const byName = new Map(columns.map((column) => [column.name, column]));
  return {
    sql,
    bulky: relation.bulky === true,
    hot: relation.hot === true,
    fullText: byName.get(relation.fullText ?? ''),
    byName,
    key: relation.key.map((name) => byName.get(name) as SqlColumn),
    indexes: indexes.map(([definition, name]) => sqlIndex(definition, name, columns)),
    ...rowForm(columns),
  };
}

/** The clause that turns an `INSERT` into a replacement of the row with the same key. */
export function onConflictReplace(table: SqlTable): string {
  const assignments = table.columns
    .filter((column) => !table.key.includes(column))
    .map((column) => `${column.sql} = excluded.${column.sql}`);
  const action = assignments.length === 0 ? 'NOTHING' : `UPDATE SET ${assignments.join(', ')}`;
  return `ON CONFLICT (${table.key.map((column) => column.sql).join(', ')}) DO ${action}`;
}
