import type { Row } from '../../model/app.js';
import { byKey } from '../condition-sql.js';
import type { GetRow, RawRow, Statement } from '../driver.js';
import { isFaultOfDatabase } from '../failures.js';
import { type Key, keyText } from '../relation.js';
import type { SqlTable } from '../sql-table.js';
import { PARAMETER_TYPES, postgresDialect } from './dialect.js';

interface Wanted {
  readonly key: Key;
  readonly promise: Promise<Row | undefined>;
  resolve(row: Row | undefined): void;
  reject(error: unknown): void;
}

const texts = new WeakMap<SqlTable, { readonly one: string; readonly many: string }>();

/** In both statements the last column says which of the keys a row belongs to. */
function textsOf(table: SqlTable): { readonly one: string; readonly many: string } {
  let known = texts.get(table);
  if (!known) {
    const arrays = table.key.map((column, index) => `$${index + 1}::${PARAMETER_TYPES[column.type]}[]`);
    const names = table.key.map((_, index) => `k${index}`);
    const parameters = table.key.map((column, index) => postgresDialect.parameter(index + 1, column.type));
    const source = (values: readonly string[]): string => {
      const { where, order } = byKey(table, values, postgresDialect);
      return `FROM ${table.sql} WHERE ${where}${order}`;
    };
    known = {
      one: `SELECT ${table.columnList}, 1 ${source(parameters)}`,
      many:
        `SELECT found.*, n::int FROM unnest(${arrays.join(', ')}) WITH ORDINALITY wanted(${names.join(', ')}, n), ` +
        `LATERAL (SELECT ${table.columnList} ${source(names)} LIMIT 1) found`,
    };
    texts.set(table, known);
  }
  return known;
}

async function fetchAll(
  query: (statement: Statement) => Promise<RawRow[]>,
  table: SqlTable,
  wanted: Wanted[],
): Promise<void> {
  const { one, many } = textsOf(table);
  const statement =
    wanted.length === 1
      ? { text: one, parameters: (wanted[0] as Wanted).key }
      : { text: many, parameters: table.key.map((_, index) => wanted.map(({ key }) => key[index] as Key[number])) };
  try {
    for (const raw of await query(statement)) {
      wanted[(raw.at(-1) as number) - 1]?.resolve(table.decode(raw));
      // A result of pg can stay in memory until the next full collection, and would keep the bytes with it.
      if (table.bulky) (raw as unknown[]).fill(null);
    }
    for (const { resolve } of wanted) resolve(undefined);
  } catch (error) {
    // A key that the database refuses must not fail the others.
    if (wanted.length > 1 && !isFaultOfDatabase(error)) for (const one of wanted) await fetchAll(query, table, [one]);
    else for (const { reject } of wanted) reject(error);
  }
}

/**
 * Gathers the rows that are asked for until `schedule` calls back, and reads them with one statement a table.
 * A row is never taken from a statement that was sent before it was asked for.
 */
export function gatheringGets(
  query: (statement: Statement) => Promise<RawRow[]>,
  schedule: (flush: () => void) => void,
): GetRow {
  let pending = new Map<SqlTable, Map<string, Wanted>>();
  const flush = (): void => {
    const tables = pending;
    pending = new Map();
    for (const [table, wanted] of tables) void fetchAll(query, table, [...wanted.values()]);
  };
  return (table, key) => {
    if (pending.size === 0) schedule(flush);
    const ofTable = pending.get(table) ?? new Map<string, Wanted>();
    pending.set(table, ofTable);
    const text = keyText(key);
    let wanted = ofTable.get(text);
    if (!wanted) {
      let settle: Pick<Wanted, 'resolve' | 'reject'> | undefined;
      const promise = new Promise<Row | undefined>((resolve, reject) => {
        settle = { resolve, reject };
      });
      wanted = { key, promise, ...(settle as Pick<Wanted, 'resolve' | 'reject'>) };
      ofTable.set(text, wanted);
    }
    return wanted.promise;
  };
}

/** Reads each row once. For a transaction, whose locks keep what it reads from changing. */
export function remembering(get: GetRow): GetRow {
  const known = new Map<string, Promise<Row | undefined>>();
  return (table, key) => {
    // A node with an older schema reads one table in two widths.
    const text = `${table.sql} ${table.columns.length}\0${keyText(key)}`;
    const row = known.get(text) ?? get(table, key);
    known.set(text, row);
    return row;
  };
}
