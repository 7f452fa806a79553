import type { Row, Value } from '../model/app.js';
import type { ColumnType } from '../model/field-types/definition.js';
import type { Batch } from './batch.js';
import type { CatalogTable } from './catalog.js';
import type { Tenant } from './fair-pool.js';
import type { FullTextDialect } from './full-text.js';
import type { Arithmetic, Range } from './operations.js';
import type { Key } from './relation.js';
import type { Revisions } from './revisions.js';
import type { SqlTable } from './sql-table.js';
import type { StagedWrite } from './staging.js';
import type { AlterOptions, Listener, TransactionOptions } from './store.js';

/** Where the SQL of the two databases differs. */
export interface Dialect {
  readonly columnTypes: Readonly<Record<ColumnType, string>>;
  /** The placeholder of the parameter at this position, from 1. */
  parameter(position: number, type: ColumnType): string;
  /** What follows an operand to test it against a list. `bind` adds a parameter and returns its position. */
  inList(values: readonly Value[], type: ColumnType, bind: (value: Value | readonly Value[]) => number): string;
  /** What makes unset values the lowest in a sort or an index. */
  unsetLowest(descending: boolean): string;
  /** A condition that is true for every row, and by which the driver counts the rows that a statement visits. */
  visit?(weight: number | string): string;
  /** What follows a table's alias to hold a statement to an index; `undefined` is the key. Not every database can. */
  indexedBy?(table: string, index: string | undefined): string;
  /** A list parameter as a table of one column. For a database that cannot follow `IN` through an index in order. */
  listTable?(position: number, type: ColumnType): string;
  readonly noLimit: string;
  tableOptions(bulky: boolean): string;
  /** The most bytes that the columns of one index entry may take. */
  readonly maxIndexBytes: number;
  readonly fullText: FullTextDialect;
  /** The function that gives the place of one text in another, from 1. */
  readonly position: string;
  /** Whether a text, once folded, holds `sought`, or starts with it. */
  foldedMatch(text: string, sought: string, atStart: boolean, bind: (text: string) => string): string;
  /** Whether the JSON text of a list has that of an item. */
  listHas(list: string, item: string): string;
  /** These four give what `combineAs`, `ExactSum`, `integerWithin` and `floatOfSum` do. Each argument stands once, in order. */
  calculate(type: ColumnType, operator: Arithmetic, left: string, right: string): string;
  sum(value: string, type: ColumnType): string;
  integerWithin(value: string, range: Range): string;
  floatOfSum(sum: string): string;
  /** Between the text of a date and the number of days since 0001-01-01. */
  dateOfDay(day: string): string;
  dayOfDate(date: string): string;
}

export interface Statement {
  readonly text: string;
  readonly parameters: readonly (Value | readonly Value[])[];
  /** Whether the result has integers that a `number` would round. */
  readonly bigints?: boolean;
}

/** The values of one row, as the database's client library gives them. */
export type RawRow = readonly unknown[];

/** A statement that selects the `columnList` of a table. */
export interface TableRead {
  readonly statement: Statement;
  readonly table: SqlTable;
  readonly tenant: Tenant;
  /** Whether a batch of its rows could have more than `BATCH_BYTES`, so that they must be measured. */
  readonly mayBeLarge: boolean;
}

export interface TableWrites {
  readonly table: SqlTable;
  readonly writes: readonly StagedWrite[];
}

export interface Commit {
  readonly tables: readonly TableWrites[];
  readonly messages: Iterable<string>;
}

export type GetRow = (table: SqlTable, key: Key) => Promise<Row | undefined>;

export type SessionMode = 'read' | 'write';

/** What a session needs of a database that several nodes use. A lock that is not free may start the session again. */
export interface Sharing {
  excludeWriters(): Promise<void>;
  /** Shuts everybody else out of tables that are about to be altered. */
  lockTables(tables: readonly CatalogTable[]): Promise<void>;
  isAnnounced(name: string): Promise<boolean>;
}

/** One connection, inside a transaction. */
export interface Connection {
  query(statement: Statement): Promise<RawRow[]>;
  write(tables: readonly TableWrites[]): Promise<void>;
  hasTable(name: string): Promise<boolean>;
  /** Where it is absent, a `write` session has the store to itself. */
  readonly sharing?: Sharing;
}

/** How many lists longer than one batch a node reads at a time. Each occupies a connection until it is taken. */
export const MAX_LONG_READS = 16;
/** A statement with a longer text counts as a slow one from the start, since even to prepare it takes long. */
export const MAX_QUICK_LENGTH = 20_000;

/** What a database must provide; the rest of the store is shared. */
export interface Driver {
  readonly dialect: Dialect;
  readonly get: GetRow;
  /** Whether the rows that are asked for at one time, by any request, are read with one statement. */
  readonly gathersGets: boolean;
  query(statement: Statement, tenant: Tenant): Promise<RawRow[]>;
  /** For a statement that gives at most `BATCH_ROWS` rows. */
  firstBatch(read: TableRead): Promise<Batch<RawRow>>;
  /** Reads a long result from one snapshot. At most `MAX_LONG_READS` are open at a time. */
  cursor(read: TableRead): AsyncIterable<Batch<RawRow>>;
  /** Holds the lock against other nodes, runs `work`, and durably stores what it returns. It may throw `RolledBack`. */
  exclusively(
    lock: string,
    options: Required<TransactionOptions>,
    work: (get: GetRow) => Promise<Commit>,
  ): Promise<void>;
  /** A `write` session excludes all others of its kind. */
  session<T>(mode: SessionMode, work: (connection: Connection) => Promise<T>, options?: AlterOptions): Promise<T>;
  /** These three are those of `Store`, for a database that several nodes use. */
  buildIndexes?(onStep: (table: string) => void): Promise<void>;
  announce?(names: readonly string[]): Promise<void>;
  isAnnounced?(name: string): Promise<boolean>;
  /** Passes on the messages of other nodes. */
  listen(listener: Required<Listener>): void;
  /** Sets what must check the stored revisions before each write. */
  expect(revisions: Revisions): void;
  check(): Promise<void>;
  close(): Promise<void>;
}
