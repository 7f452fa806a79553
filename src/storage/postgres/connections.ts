import pg from 'pg';
import { isVerandaError, VerandaError } from '../../model/error.js';
import type { RawRow, Statement } from '../driver.js';
import { diskFull, outdated, statementTimedOut, unavailable } from '../failures.js';

const MAX_PREPARED = 500;
const CONNECT_MILLISECONDS = 5000;
/** The database ends a transaction whose node has gone silent, and so frees its locks. */
const MIN_IDLE_TRANSACTION_MILLISECONDS = 120_000;

/** By SQLSTATE: connection faults, lack of resources, shutdown, a read-only standby, a refused login. */
const UNAVAILABLE = /^(08|53|57P|58|25006|25P0[23]|40|28|3D)/;

export interface PostgresOptions {
  readonly url: string;
  readonly statementTimeout: number;
}

/** A connection that has been taken from a pool. */
export interface Lease {
  /** With `prepare`, the statement is parsed and planned once for each connection. */
  query(statement: Statement, prepare?: boolean): Promise<RawRow[]>;
  /** Runs statements without parameters in one round trip, and returns the rows of each. */
  script(...statements: string[]): Promise<RawRow[][]>;
}

/** Pools of connections to one database, with failures turned into the errors that callers get. */
export class Connections {
  readonly #pools: pg.Pool[] = [];
  readonly #names = new Map<string, string>();

  constructor(private readonly options: PostgresOptions) {}

  get config(): pg.ClientConfig {
    return {
      connectionString: this.options.url,
      fallback_application_name: 'veranda',
      connectionTimeoutMillis: CONNECT_MILLISECONDS,
      keepAlive: true,
      keepAliveInitialDelayMillis: 10_000,
    };
  }

  pool(max: number): pg.Pool {
    const { statementTimeout } = this.options;
    const setup = [
      `SET statement_timeout = ${statementTimeout}`,
      `SET idle_in_transaction_session_timeout = ${Math.max(statementTimeout, MIN_IDLE_TRANSACTION_MILLISECONDS)}`,
      // Every statement has an index for its workspace. A plan that was cached while a table was small must use it too.
      'SET enable_seqscan = off',
      'SET jit = off',
      'SET extra_float_digits = 1',
      "SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'",
    ];
    const pool = new pg.Pool({
      ...this.config,
      max,
      onConnect(client) {
        // A lost connection also fails the statement that uses it, which is where it is dealt with.
        client.on('error', () => {});
        return client.query(setup.join('; '));
      },
    });
    pool.on('error', () => {});
    this.#pools.push(pool);
    return pool;
  }

  /** Takes a connection. `release` must be told whether it is outside any transaction; otherwise it is closed. */
  async take(pool: pg.Pool): Promise<Lease & { release(isClean: boolean): void }> {
    const client = await pool.connect().catch((error) => Promise.reject(unavailable(error)));
    let isReleased = false;
    const run = (config: pg.QueryArrayConfig): Promise<pg.QueryArrayResult> =>
      isReleased
        ? Promise.reject(new VerandaError(500, 'An extension read from the store after its call had ended'))
        : client.query(config).catch((error) => Promise.reject(this.#translate(error)));
    return {
      query: async ({ text, parameters }, prepare = true) =>
        (
          await run({
            text,
            values: parameters as unknown[],
            name: prepare ? this.#nameOf(text) : undefined,
            rowMode: 'array',
          })
        ).rows,
      script: async (...statements) =>
        [await run({ text: statements.join('; '), rowMode: 'array' })].flat().map((result) => result.rows),
      release(isClean) {
        isReleased = true;
        client.release(!isClean);
      },
    };
  }

  /** Lends a connection to `work`, and rolls back whatever transaction it leaves behind by throwing. */
  async lend<T>(pool: pg.Pool, work: (lease: Lease) => Promise<T>): Promise<T> {
    const lease = await this.take(pool);
    try {
      const result = await work(lease);
      lease.release(true);
      return result;
    } catch (error) {
      const isBroken = isVerandaError(error) && error.status === 503;
      lease.release(
        !isBroken &&
          (await lease.script('ROLLBACK').then(
            () => true,
            () => false,
          )),
      );
      throw error;
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.#pools.map((pool) => pool.end()));
  }

  #nameOf(text: string): string | undefined {
    if (!this.#names.has(text) && this.#names.size < MAX_PREPARED) this.#names.set(text, `veranda_${this.#names.size}`);
    return this.#names.get(text);
  }

  #translate(error: unknown): unknown {
    if (!(error instanceof pg.DatabaseError)) return unavailable(error);
    const { code = '' } = error;
    if (code === '53100') return diskFull(error);
    if (code === '57014') return statementTimedOut(this.options.statementTimeout);
    if (code === '42P01' || code === '42703') return outdated();
    if (code === '54000') return new VerandaError(400, `PostgreSQL cannot hold this record: ${error.message}`);
    if (code === '42501') return new VerandaError(500, 'The database user lacks a privilege', { cause: error });
    // The detail of a constraint's failure repeats the values, which must not reach the log.
    error.detail = undefined;
    return UNAVAILABLE.test(code) ? unavailable(error) : error;
  }
}
