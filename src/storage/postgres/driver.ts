import { createHash } from 'node:crypto';
import pg from 'pg';
import { badRequest, isVerandaError, VerandaError } from '../../model/error.js';
import type { Batch } from '../batch.js';
import {
  type Commit,
  type Connection,
  type Driver,
  type GetRow,
  MAX_LONG_READS,
  type RawRow,
  type SessionMode,
  type Statement,
  type TableRead,
} from '../driver.js';
import type { Tenant } from '../fair-pool.js';
import type { Revisions } from '../revisions.js';
import type { AlterOptions, Listener, TransactionOptions } from '../store.js';
import { allBatches, firstBatch } from './batches.js';
import { Connections, type PostgresOptions } from './connections.js';
import { postgresDialect } from './dialect.js';
import { gatheringGets } from './gets.js';
import { Indexes } from './indexes.js';
import { Messages } from './messages.js';
import { Selections } from './selections.js';
import { Sessions } from './sessions.js';
import { READ_REVISIONS, Transactions } from './transactions.js';

/** Reads by key have connections of their own, so that slow selections cannot keep callers from being admitted. */
const GET_CONNECTIONS = 4;

class PostgresDriver implements Driver {
  readonly dialect = postgresDialect;
  readonly get: GetRow;
  readonly gathersGets = true;
  readonly #selections: Selections;
  readonly #cursors: pg.Pool;
  readonly #messages: Messages;
  readonly #transactions: Transactions;
  readonly #sessions: Sessions;
  readonly #indexes: Indexes;

  constructor(
    private readonly connections: Connections,
    private readonly gets: pg.Pool,
    space: string,
  ) {
    this.get = gatheringGets((statement) => connections.lend(gets, (lease) => lease.query(statement)), setImmediate);
    this.#selections = new Selections(connections);
    this.#cursors = connections.pool(MAX_LONG_READS, 'selections');
    this.#messages = new Messages(connections.config, `veranda_${space}`);
    this.#transactions = new Transactions(connections, this.#messages, space);
    this.#sessions = new Sessions(connections, this.#selections.slowPool, (lock) => this.#transactions.keyOf(lock));
    this.#indexes = new Indexes(connections.config, this.#transactions.keyOf('indexes'), (text) =>
      connections.lend(gets, (lease) => lease.query({ text, parameters: [] }, false)),
    );
  }

  query(statement: Statement, tenant: Tenant): Promise<RawRow[]> {
    return this.#selections.run(statement, tenant, (lease) => lease.query(statement));
  }

  firstBatch(read: TableRead): Promise<Batch<RawRow>> {
    return this.#selections.run(read.statement, read.tenant, (lease) => firstBatch(lease, read));
  }

  async *cursor(read: TableRead): AsyncIterable<Batch<RawRow>> {
    const lease = await this.connections.take(this.#cursors, read.tenant);
    try {
      yield* allBatches(lease, read);
    } finally {
      await lease.rollBack();
    }
  }

  exclusively(
    lock: string,
    options: Required<TransactionOptions>,
    work: (get: GetRow) => Promise<Commit>,
  ): Promise<void> {
    return this.#transactions[options.storeOnly ? 'shared' : 'alone'](lock, options.tenant, work);
  }

  session<T>(mode: SessionMode, work: (connection: Connection) => Promise<T>, options?: AlterOptions): Promise<T> {
    return this.#sessions.run(mode, work, options);
  }

  buildIndexes(onStep: (table: string) => void): Promise<void> {
    return this.#indexes.build(onStep);
  }

  announce(names: readonly string[]): Promise<void> {
    return this.#messages.hold(names.map((name) => this.#transactions.keyOf(name)));
  }

  isAnnounced(name: string): Promise<boolean> {
    return this.#sessions.isAnnounced(name);
  }

  listen(listener: Required<Listener>): void {
    this.#messages.listen(listener);
  }

  expect(revisions: Revisions): void {
    this.#transactions.revisions = revisions;
  }

  check(): Promise<void> {
    return this.connections.lend(this.gets, async (lease) =>
      this.#transactions.checkRevisions(await lease.query({ text: READ_REVISIONS, parameters: [] }), lease),
    );
  }

  async close(): Promise<void> {
    await Promise.all([this.#messages.close(), this.#indexes.close(), this.connections.close()]);
  }
}

/** No message repeats the URL, which may hold a password. */
function checkUrl(url: string): void {
  const malformed = badRequest(
    '--database must be a URL such as postgres://user:password@host:5432/name; percent-encode any / ? # in the password',
  );
  if (!/^postgres(ql)?:\/\//.test(url)) throw malformed;
  try {
    // This parses the URL and reads the certificates that it names, and does not connect.
    new pg.Client(url);
  } catch (error) {
    const isSyntax = error instanceof TypeError || error instanceof URIError;
    throw isSyntax ? malformed : badRequest(`--database cannot be used: ${(error as Error).message}`);
  }
}

/** Connects, and makes sure that the database can hold a store. The store lives in the connection's current schema. */
export async function openPostgres(options: PostgresOptions): Promise<Driver> {
  checkUrl(options.url);
  const connections = new Connections(options);
  const gets = connections.pool(GET_CONNECTIONS, 'by key');
  try {
    const question = "SELECT current_schema(), current_setting('server_encoding')";
    const [rows] = await connections.lend(gets, (lease) => lease.script(question));
    const [schema, encoding] = rows?.[0] ?? [];
    if (!schema) throw badRequest('The search_path of the database connection names no schema that exists');
    if (encoding !== 'UTF8' && encoding !== 'SQL_ASCII') {
      throw badRequest(`The database has the encoding ${encoding}, which cannot hold all text. Create it with UTF8`);
    }
    return new PostgresDriver(
      connections,
      gets,
      createHash('sha256').update(String(schema)).digest('hex').slice(0, 16),
    );
  } catch (error) {
    await connections.close();
    if (!isVerandaError(error) || error.status !== 503) throw error;
    throw new VerandaError(503, 'Cannot connect to the PostgreSQL database that --database names', {
      cause: error.cause,
    });
  }
}
