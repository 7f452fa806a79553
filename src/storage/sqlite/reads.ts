import type { Row } from '../../model/app.js';
import { BoundedCache } from '../../model/bounded-cache.js';
import { type Batch, bytesOf } from '../batch.js';
import type { RawRow, Statement, TableWrites } from '../driver.js';
import { type Key, keyText } from '../relation.js';
import type { SqlTable } from '../sql-table.js';
import type { SqliteConnection } from './connection.js';

/** For each hot table. */
const REMEMBERED_BYTES = 16 * 1024 * 1024;
const sizeOf = (key: string, row: Row | null): number => key.length + bytesOf(row);

/**
 * Reads on the main thread. Starting a transaction costs more than reading a row, so all the reads of one turn of the
 * event loop share one. Rows of hot tables are remembered until this process, or any other, writes to them.
 */
export class Reads {
  /** `null` stands for a row that does not exist. */
  readonly #remembered = new Map<SqlTable, BoundedCache<Row | null>>();
  #ending: NodeJS.Immediate | undefined;
  #dataVersion: unknown;

  constructor(private readonly connection: SqliteConnection) {}

  get(table: SqlTable, key: Key): Row | undefined {
    this.#begin();
    if (!table.hot) return this.connection.get(table, key);
    let rows = this.#remembered.get(table);
    if (!rows) {
      rows = new BoundedCache(REMEMBERED_BYTES, sizeOf);
      this.#remembered.set(table, rows);
    }
    const text = keyText(key);
    let row = rows.get(text);
    if (row === undefined) {
      row = this.connection.get(table, key) ?? null;
      rows.set(text, row);
    }
    return row ?? undefined;
  }

  query(statement: Statement): RawRow[] {
    this.#begin();
    return this.connection.query(statement);
  }

  firstBatch(statement: Statement): Batch<RawRow> {
    this.#begin();
    return this.connection.firstBatch(statement);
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
