import type { Row } from '../../model/app.js';
import type { RawRow, Statement, TableWrites } from '../driver.js';
import { type Key, keyText } from '../relation.js';
import type { SqlTable } from '../sql-table.js';
import type { SqliteConnection } from './connection.js';

/** For each hot table. */
const MAX_REMEMBERED_ROWS = 20_000;

/**
 * Reads on the main thread. Starting a transaction costs more than reading a row, so all the reads of one turn of the
 * event loop share one. Rows of hot tables are remembered until this process, or any other, writes to them.
 */
export class Reads {
  readonly #remembered = new Map<SqlTable, Map<string, Row | undefined>>();
  #ending: NodeJS.Immediate | undefined;
  #dataVersion: unknown;

  constructor(private readonly connection: SqliteConnection) {}

  get(table: SqlTable, key: Key): Row | undefined {
    this.#begin();
    if (!table.hot) return this.connection.get(table, key);
    let rows = this.#remembered.get(table);
    if (!rows || rows.size >= MAX_REMEMBERED_ROWS) {
      rows = new Map();
      this.#remembered.set(table, rows);
    }
    const text = keyText(key);
    let row = rows.get(text);
    if (!row && !rows.has(text)) {
      row = this.connection.get(table, key);
      rows.set(text, row);
    }
    return row;
  }

  query(statement: Statement): RawRow[] {
    this.#begin();
    return this.connection.query(statement);
  }

  /** To be called before these are written. */
  forget(tables: readonly TableWrites[]): void {
    for (const { table, writes } of tables) {
      const rows = this.#remembered.get(table);
      if (rows) for (const { key } of writes) rows.delete(keyText(key));
    }
  }

  /** Ends the shared transaction, so that the next read sees what has been committed since. */
  readonly end = (): void => {
    clearImmediate(this.#ending);
    this.#ending = undefined;
    if (this.connection.database.inTransaction) this.connection.run('ROLLBACK');
  };

  #begin(): void {
    if (this.#ending) return;
    this.#ending = setImmediate(this.end);
    this.connection.run('BEGIN');
    // It changes when another connection has committed.
    const [[version] = []] = this.connection.query({ text: 'PRAGMA data_version', parameters: [] });
    if (version !== this.#dataVersion) this.#remembered.clear();
    this.#dataVersion = version;
  }
}
