import { VerandaError } from '../../model/error.js';
import type { Batch } from '../batch.js';
import {
  type Commit,
  type Connection,
  type Driver,
  type GetRow,
  MAX_QUICK_LENGTH,
  type RawRow,
  type Statement,
  type TableRead,
} from '../driver.js';
import { diskFull, isFaultOfDatabase, RolledBack, unavailable } from '../failures.js';
import { FairPool, type Tenant, THE_SERVER } from '../fair-pool.js';
import { Checkpoints, LOG_PAGES } from './checkpoints.js';
import { SqliteConnection } from './connection.js';
import { sqliteDialect } from './dialect.js';
import { claimFolder, databaseFile } from './folder.js';
import { MATCH } from './full-text.js';
import { Readers } from './readers.js';
import { Reads } from './reads.js';

/** A selection that looks at more rows than this is started again on a reader thread, so that it stalls nobody. */
const MAX_INLINE_VISITS = 4000;
/** So is one whose rows are so large that it takes longer than this. The clock is read for every eighth row. */
const MAX_INLINE_MILLISECONDS = 8;
/** How many of those run at a time. */
const MAX_SCANS = 4;
const TOO_LONG_INLINE = new Error('The selection is too long for the main thread');

export interface SqliteOptions {
  readonly folder: string;
  readonly create: boolean;
  /** Refuse to open a folder that another process has opened with this option. */
  readonly exclusive: boolean;
  readonly statementTimeout: number;
}

interface PendingCommit {
  readonly commit: Commit;
  readonly resolve: () => void;
  readonly reject: (error: unknown) => void;
}

function translate(error: unknown, file: string): unknown {
  const code = (error as { code?: unknown } | undefined)?.code;
  if (typeof code !== 'string') return error;
  if (code === 'SQLITE_FULL' || code === 'SQLITE_IOERR_SHMSIZE') return diskFull(error);
  if (code === 'SQLITE_IOERR_WRITE') {
    const message = 'The database could not write to its disk, which may be full. Stored data is intact';
    return new VerandaError(507, message, { cause: error });
  }
  if (code === 'SQLITE_NOTADB') return new VerandaError(400, `${file} is not a Veranda database`);
  return /^SQLITE_(BUSY|IOERR|CANTOPEN|READONLY)/.test(code) ? unavailable(error) : error;
}

/**
 * One process serves a folder, so the lock queue alone keeps transactions apart. They stage their writes in memory,
 * and all that are ready in one turn of the event loop are stored by one synchronous commit.
 */
export class SqliteDriver implements Driver {
  readonly dialect = sqliteDialect;
  readonly gathersGets = false;
  readonly #file: string;
  readonly #release: (() => void) | undefined;
  readonly #connection: SqliteConnection;
  readonly #reads: Reads;
  readonly #readers: Readers;
  readonly #checkpoints: Checkpoints;
  readonly #scans = new FairPool({ capacity: MAX_SCANS, what: 'threads for slow filters', besideOthers: 1 });
  #pending: PendingCommit[] = [];
  #visits = 0;
  #rows = 0;
  #deadline = 0;

  constructor({ folder, create, exclusive, statementTimeout }: SqliteOptions) {
    this.#file = databaseFile(folder, create);
    this.#release = exclusive ? claimFolder(folder) : undefined;
    try {
      this.#connection = new SqliteConnection(this.#file);
      this.#connection.database.pragma('journal_mode = WAL');
      this.#connection.database.pragma(`wal_autocheckpoint = ${LOG_PAGES}`);
      this.#connection.database.pragma('journal_size_limit = 67108864');
    } catch (error) {
      this.#release?.();
      throw translate(error, this.#file);
    }
    this.#connection.onVisit = (weight) => {
      this.#visits += weight;
      const isLate = ++this.#rows % 8 === 0 && performance.now() > this.#deadline;
      if (isLate || this.#visits > MAX_INLINE_VISITS) throw TOO_LONG_INLINE;
    };
    this.#reads = new Reads(this.#connection);
    this.#readers = new Readers({ file: this.#file, timeoutMilliseconds: statementTimeout });
    this.#checkpoints = new Checkpoints(this.#connection, this.#readers);
  }

  readonly get: GetRow = async (table, key) => {
    try {
      return this.#reads.get(table, key);
    } catch (error) {
      throw translate(error, this.#file);
    }
  };

  async query(statement: Statement, tenant: Tenant): Promise<RawRow[]> {
    const readAll = async (): Promise<RawRow[]> => {
      const all: RawRow[] = [];
      for await (const { rows } of this.cursor({ statement, tenant })) all.push(...rows);
      return all;
    };
    return this.#inline(statement, () => this.#reads.query(statement)) ?? this.#scans.within(tenant, readAll);
  }

  async firstBatch(read: TableRead): Promise<Batch<RawRow>> {
    const { statement, tenant, mayBeLarge } = read;
    if (!mayBeLarge) return { rows: await this.query(statement, tenant), isLast: true };
    const readFirst = async (): Promise<Batch<RawRow>> => {
      for await (const batch of this.cursor(read)) return batch;
      return { rows: [], isLast: true };
    };
    return this.#inline(statement, () => this.#reads.firstBatch(statement)) ?? this.#scans.within(tenant, readFirst);
  }

  async *cursor({ statement, tenant }: Pick<TableRead, 'statement' | 'tenant'>): AsyncIterable<Batch<RawRow>> {
    try {
      yield* this.#readers.cursor(statement, tenant);
    } catch (error) {
      throw translate(error, this.#file);
    }
  }

  async exclusively(_lock: string, _options: unknown, work: (get: GetRow) => Promise<Commit>): Promise<void> {
    const commit = await work(this.get);
    if (commit.tables.length === 0) return;
    await new Promise<void>((resolve, reject) => {
      if (this.#pending.push({ commit, resolve, reject }) > 1) return;
      setImmediate(() => this.#commit(this.#pending.splice(0)));
    });
  }

  async session<T>(mode: 'read' | 'write', work: (connection: Connection) => Promise<T>): Promise<T> {
    let opened: SqliteConnection | undefined;
    try {
      const own = new SqliteConnection(this.#file);
      opened = own;
      own.run(mode === 'write' ? 'BEGIN IMMEDIATE' : 'BEGIN');
      const result = await work({
        query: async (statement) => own.query(statement),
        write: async (tables) => own.write(tables),
        hasTable: async (name) =>
          own.query({ text: 'SELECT 1 FROM sqlite_schema WHERE name = ?', parameters: [name] }).length > 0,
      });
      own.run('COMMIT');
      this.#reads.end();
      return result;
    } catch (error) {
      throw translate(error, this.#file);
    } finally {
      opened?.database.close();
    }
  }

  /** There are no other nodes to hear from. */
  listen(): void {}

  /** No other process alters a folder that is being served. */
  expect(): void {}

  async check(): Promise<void> {
    await this.query({ text: 'SELECT 1 FROM sqlite_schema LIMIT 1', parameters: [] }, THE_SERVER);
  }

  async close(): Promise<void> {
    await this.#readers.close();
    this.#reads.end();
    this.#connection.database.close();
    this.#release?.();
  }

  /** Reads on the main thread, unless that takes too long. A full-text index may be read for long without a visit. */
  #inline<T>({ text }: Statement, read: () => T): T | undefined {
    if (text.length > MAX_QUICK_LENGTH || text.includes(MATCH)) return undefined;
    try {
      this.#visits = 0;
      this.#deadline = performance.now() + MAX_INLINE_MILLISECONDS;
      return read();
    } catch (error) {
      if (error !== TOO_LONG_INLINE) throw translate(error, this.#file);
      return undefined;
    }
  }

  #commit(group: readonly PendingCommit[]): void {
    const connection = this.#connection;
    try {
      this.#reads.end();
      connection.run('BEGIN IMMEDIATE');
      for (const { commit } of group) {
        this.#reads.forget(commit.tables);
        connection.write(commit.tables);
      }
      connection.run('COMMIT');
      for (const { resolve } of group) resolve();
      this.#checkpoints.afterCommit();
    } catch (error) {
      if (connection.database.inTransaction) connection.run('ROLLBACK');
      const failure = translate(error, this.#file);
      // A fault of one member must not fail the others; a fault of the database fails all alike.
      if (group.length > 1 && !isFaultOfDatabase(failure)) for (const member of group) this.#commit([member]);
      else for (const { reject } of group) reject(isFaultOfDatabase(failure) ? failure : new RolledBack(failure));
    }
  }
}
