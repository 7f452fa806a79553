import Database from 'better-sqlite3';
import type { Row } from '../../model/app.js';
import { BoundedCache } from '../../model/bounded-cache.js';
import { type Batch, takeBatch } from '../batch.js';
import type { RawRow, Statement, TableWrites } from '../driver.js';
import type { Key } from '../relation.js';
import { getStatement, keyCondition } from '../select-sql.js';
import { onConflictReplace, type SqlTable } from '../sql-table.js';
import { sqliteDialect, VISIT } from './dialect.js';
import { addFunctions } from './functions.js';

const PREPARED_BYTES = 32 * 1024 * 1024;
/** SQLite's program for a statement is some twenty times as large as its text. */
const preparedSize = (text: string): number => 8000 + 20 * text.length;

interface TableStatements {
  readonly get: Database.Statement;
  readonly insert: Database.Statement;
  readonly put: Database.Statement;
  readonly delete: Database.Statement;
}

function bindable(value: unknown): unknown {
  return typeof value === 'boolean' ? Number(value) : (value ?? null);
}

/** One connection to the database file, with its prepared statements. Everything on it is synchronous. */
export class SqliteConnection {
  readonly database: Database.Database;
  /** Called for each row that a selection looks at. It stops the statement by throwing. */
  onVisit: (weight: number) => void = () => {};
  readonly #prepared = new BoundedCache<Database.Statement>(PREPARED_BYTES, preparedSize);
  readonly #tables = new WeakMap<SqlTable, TableStatements>();

  constructor(file: string, options: { readonly readonly?: boolean } = {}) {
    this.database = new Database(file, { ...options, timeout: 5000 });
    this.database.pragma('synchronous = FULL');
    // On macOS a plain fsync leaves the data in the drive's cache. Other systems ignore these.
    this.database.pragma('fullfsync = ON');
    this.database.pragma('checkpoint_fullfsync = ON');
    this.database.function(VISIT, { deterministic: false }, (weight) => {
      this.onVisit(weight as number);
      return 1;
    });
    addFunctions(this.database);
  }

  get(table: SqlTable, key: Key): Row | undefined {
    const raw = this.#statementsOf(table).get.get(key.map(bindable)) as RawRow | undefined;
    return raw && table.decode(raw);
  }

  query(statement: Statement): RawRow[] {
    const prepared = this.#prepared.get(statement.text) ?? this.#remember(statement);
    const parameters = statement.parameters.map(bindable);
    if (prepared.reader) return prepared.all(parameters) as RawRow[];
    prepared.run(parameters);
    return [];
  }

  firstBatch(statement: Statement): Batch<RawRow> {
    const prepared = this.#prepared.get(statement.text) ?? this.#remember(statement);
    const rows = prepared.iterate(statement.parameters.map(bindable)) as Iterator<RawRow>;
    try {
      return takeBatch(rows);
    } finally {
      rows.return?.();
    }
  }

  iterate(statement: Statement): Iterator<RawRow> {
    return this.#prepare(statement).iterate(statement.parameters.map(bindable)) as Iterator<RawRow>;
  }

  write(tables: readonly TableWrites[]): void {
    for (const { table, writes } of tables) {
      const statements = this.#statementsOf(table);
      for (const { key, row, fresh } of writes) {
        if (!row) statements.delete.run(key.map(bindable));
        else statements[fresh ? 'insert' : 'put'].run(table.columns.map(({ name }) => bindable(row[name])));
      }
    }
  }

  /** Runs a statement without parameters or result. */
  run(text: string): void {
    this.query({ text, parameters: [] });
  }

  #prepare({ text, bigints = false }: Statement): Database.Statement {
    const prepared = this.database.prepare(text);
    return prepared.reader ? prepared.raw().safeIntegers(bigints) : prepared;
  }

  #remember(statement: Statement): Database.Statement {
    const prepared = this.#prepare(statement);
    this.#prepared.set(statement.text, prepared);
    return prepared;
  }

  #statementsOf(table: SqlTable): TableStatements {
    let statements = this.#tables.get(table);
    if (!statements) {
      const insert = `INSERT INTO ${table.sql} (${table.columnList}) VALUES (${table.columns.map(() => '?').join(', ')})`;
      statements = {
        get: this.#prepare(getStatement(table, [], sqliteDialect)),
        insert: this.database.prepare(insert),
        put: this.database.prepare(`${insert} ${onConflictReplace(table)}`),
        delete: this.database.prepare(`DELETE FROM ${table.sql} WHERE ${keyCondition(table, '=', sqliteDialect)}`),
      };
      this.#tables.set(table, statements);
    }
    return statements;
  }
}
