import type { Value } from '../../model/app.js';
import type { Statement, TableWrites } from '../driver.js';
import { onConflictReplace, type SqlColumn, type SqlTable } from '../sql-table.js';
import type { StagedWrite } from '../staging.js';
import { PARAMETER_TYPES, postgresDialect } from './dialect.js';

/** PostgreSQL takes 65535 parameters; a table has at most 1600 columns, and three kinds of write. */
const MAX_PARAMETERS = 60_000;

/** What is to be announced along with the writes. */
export interface Announcement {
  readonly channel: string;
  readonly payloads: readonly string[];
}

/** A bulky row gets a statement of its own, in which its bytes travel as they are and not as the text of an array. */
function bulkyStatement(table: SqlTable, { row, fresh }: StagedWrite): Statement {
  const values = table.columns.map((column, index) => postgresDialect.parameter(index + 1, column.type));
  const text = `INSERT INTO ${table.sql} (${table.columnList}) VALUES (${values.join(', ')}) ${fresh ? '' : onConflictReplace(table)}`;
  return { text, parameters: table.columns.map(({ name }) => row?.[name] as Value) };
}

/** Turns writes into as few statements as possible, usually one. Each column of each table is one array parameter. */
export function writeStatements(tables: readonly TableWrites[], announcement?: Announcement): Statement[] {
  const merged = new Map<SqlTable, StagedWrite[]>();
  for (const { table, writes } of tables) merged.set(table, merged.get(table)?.concat(writes) ?? [...writes]);

  const statements: Statement[] = [];
  let parts: string[] = [];
  let parameters: (Value | Value[])[] = [];
  const unnest = (columns: readonly SqlColumn[], valuesOf: (column: SqlColumn, index: number) => unknown[]): string => {
    const arrays = columns.map(
      (column, index) => `$${parameters.push(valuesOf(column, index) as Value[])}::${PARAMETER_TYPES[column.type]}[]`,
    );
    return `SELECT * FROM unnest(${arrays.join(', ')})`;
  };
  const finish = (select: string): void => {
    const list = parts.map((part, index) => `w${index} AS (${part})`).join(', ');
    statements.push({ text: `${list && `WITH ${list} `}${select}`, parameters });
    [parts, parameters] = [[], []];
  };

  // A fixed order keeps the number of different statements, and so of prepared ones, small.
  for (const [table, writes] of [...merged].sort(([left], [right]) => (left.sql < right.sql ? -1 : 1))) {
    const deleted = writes.filter(({ row }) => !row);
    if (deleted.length > 0) {
      const keys = unnest(table.key, (_, index) => deleted.map(({ key }) => key[index]));
      parts.push(`DELETE FROM ${table.sql} WHERE (${table.key.map(({ sql }) => sql).join(', ')}) IN (${keys})`);
    }
    for (const fresh of [true, false]) {
      const rows = writes.filter((write) => write.row && write.fresh === fresh);
      if (table.bulky) statements.push(...rows.map((write) => bulkyStatement(table, write)));
      if (table.bulky || rows.length === 0) continue;
      const values = unnest(table.columns, ({ name }) => rows.map(({ row }) => row?.[name]));
      parts.push(`INSERT INTO ${table.sql} (${table.columnList}) ${values} ${fresh ? '' : onConflictReplace(table)}`);
    }
    if (parameters.length > MAX_PARAMETERS) finish('SELECT 1');
  }

  if (announcement?.payloads.length) {
    const [channel, payloads] = [parameters.push(announcement.channel), parameters.push([...announcement.payloads])];
    finish(`SELECT pg_notify($${channel}, payload) FROM unnest($${payloads}::text[]) payload`);
  } else if (parts.length > 0) finish('SELECT 1');
  return statements;
}
