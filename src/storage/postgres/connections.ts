import pg from 'pg';
import { isVerandaError, VerandaError } from '../../model/error.js';
import type { RawRow, Statement } from '../driver.js';
import { busy, diskFull, outcomeUnknown, outdated, StatementTimeout, unavailable } from '../failures.js';
import { FairPool, type Tenant } from '../fair-pool.js';
import { PreparedStatements } from './prepared.js';

const CONNECT_MILLISECONDS = 5000;
const IDLE_MILLISECONDS = 60_000;
/** A new connection is a process that is busy for a while, so a login beside others waits this long after opening one. */
const SETTLE_MILLISECONDS = 40;
/** Whoever has waited longer than this goes ahead, so that a database that does not answer is reported as such. */
const OPENINGS = { capacity: 32, what: 'new connections', besideOthers: 1, patience: 1000 };
/** How much longer than the time limit of a statement a node waits, before it takes the connection for dead. */
const GRACE_MILLISECONDS = 5000;
/** The database ends a transaction whose node has gone silent, and so frees its locks. */
const MIN_IDLE_TRANSACTION_MILLISECONDS = 120_000;

const QUERY_CANCELED = '57014';
const READ_ONLY = '25006';

/** By SQLSTATE: connection faults, lack of resources, a lock, shutdown, a read-only standby, a refused login. */
const UNAVAILABLE = /^(08|53|55P03|57P|58|25006|25P0[23]|40|28|3D)/;

/** The statement that turns off every limit on time that this version of PostgreSQL has. */
export function liftingTimeLimits(scope: 'transaction' | 'session'): string {
  const limits = ['statement', 'lock', 'transaction', 'idle_in_transaction_session', 'idle_session'];
  const names = limits.map((limit) => `'${limit}_timeout'`).join(', ');
  return (
    `SELECT set_config(name, '0', ${scope === 'transaction'}) FROM unnest(ARRAY[${names}]) name ` +
    'WHERE current_setting(name, true) IS NOT NULL'
  );
}

export interface PostgresOptions {
  readonly url: string;
  readonly statementTimeout: number;
  readonly extensionTimeout?: number | undefined;
}

/** A connection that has been taken from a pool. */
export interface Lease {
  /** With `prepare`, the statement is parsed and planned once for each connection. */
  query(statement: Statement, prepare?: boolean): Promise<RawRow[]>;
  /** Runs statements without parameters in one round trip, and returns the rows of each. */
  script(...statements: string[]): Promise<RawRow[][]>;
  /** As `script`, for statements that wait for locks. */
  lock(...statements: string[]): Promise<RawRow[][]>;
  /** Resolves only if the transaction's writes are durable. */
  commit(): Promise<void>;
  /** Lets the statements of the current transaction take any time. */
  liftTimeLimits(): Promise<void>;
}

interface TakenLease extends Lease {
  /** Gives the connection back. It must be outside any transaction. */
  release(): void;
  /** Ends any transaction and gives the connection back, or closes it if that fails. */
  rollBack(): Promise<void>;
}

/** pg reads `query_timeout` from a statement too, which its types do not say. */
type QueryConfig = pg.QueryConfig & { readonly query_timeout?: number | undefined };

function connectionFailure(error: Error): VerandaError {
  const isQueued = error.message === 'timeout exceeded when trying to connect';
  return isQueued
    ? busy(`No connection to the database came free within ${CONNECT_MILLISECONDS} ms`)
    : unavailable(error);
}

/** Pools of connections to one database, with failures turned into the errors that callers get. */
export class Connections {
  readonly #pools: pg.Pool[] = [];
  readonly #prepared = new PreparedStatements();
  readonly #openings = new FairPool(OPENINGS);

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

  /** A pool for statements that go `by key` plans each once: the best plan does not depend on the values. */
  pool(max: number, use: 'by key' | 'selections', shorterTimeout = Number.POSITIVE_INFINITY): pg.Pool {
    const { statementTimeout, extensionTimeout = 0 } = this.options;
    // A command's transaction is idle while its code runs.
    const idle = Math.max(
      statementTimeout,
      extensionTimeout + 2 * GRACE_MILLISECONDS,
      MIN_IDLE_TRANSACTION_MILLISECONDS,
    );
    const setup = [
      `SET idle_in_transaction_session_timeout = ${idle}`,
      // Every statement has an index for its workspace. A plan that was cached while a table was small must use it too.
      'SET enable_seqscan = off',
      // A statement names the index that it wants by asking for its order.
      'SET enable_sort = off',
      'SET jit = off',
      // A tenant's share is counted in statements, so each gets one processor.
      'SET max_parallel_workers_per_gather = 0',
      `SET plan_cache_mode = ${use === 'by key' ? 'force_generic_plan' : 'auto'}`,
      'SET extra_float_digits = 1',
      "SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'",
      `SET statement_timeout = ${Math.min(statementTimeout, shorterTimeout)}`,
    ];
    const pool = new pg.Pool({
      ...this.config,
      max,
      idleTimeoutMillis: IDLE_MILLISECONDS,
      onConnect(client) {
        // A lost connection also fails the statement that uses it, which is where it is dealt with.
        client.on('error', () => {});
        const config: QueryConfig = { text: setup.join('; '), query_timeout: CONNECT_MILLISECONDS };
        return client.query(config);
      },
    });
    pool.on('error', () => {});
    this.#pools.push(pool);
    return pool;
  }

  async take(pool: pg.Pool, tenant?: Tenant): Promise<TakenLease> {
    const client = await this.#connect(pool, tenant);
    const { statementTimeout } = this.options;
    let patience: number | undefined = statementTimeout + GRACE_MILLISECONDS;
    let isReleased = false;
    let lost: unknown;
    const send = async (config: QueryConfig): Promise<pg.QueryArrayResult> => {
      if (isReleased) throw new VerandaError(500, 'An extension read from the store after its call had ended');
      if (lost) throw lost;
      const full = { ...config, rowMode: 'array' as const, query_timeout: patience };
      try {
        return await client.query(full);
      } catch (error) {
        // A server that has become a standby is as good as lost: a new connection may reach the new primary.
        if (!(error instanceof pg.DatabaseError) || error.code === READ_ONLY) lost = error;
        throw error;
      }
    };
    const sendAll = async (statements: string[]): Promise<RawRow[][]> =>
      [await send({ text: statements.join('; ') })].flat().map((result) => result.rows);
    const fail = (error: unknown): Promise<never> => Promise.reject(this.#translate(error));
    const release = (isClean: boolean): void => {
      isReleased = true;
      client.release(!isClean || this.#prepared.isFull(client));
    };
    return {
      query: ({ text, parameters }, prepare = true) =>
        send({
          text,
          values: parameters as unknown[],
          name: prepare ? this.#prepared.nameFor(client, text) : undefined,
        }).then(({ rows }) => rows, fail),
      script: (...statements) => sendAll(statements).catch(fail),
      lock: (...statements) =>
        sendAll(statements).catch((error) =>
          fail(
            error.code === QUERY_CANCELED
              ? busy(`The write waited more than ${statementTimeout} ms for its turn`)
              : error,
          ),
        ),
      async commit() {
        if (lost) throw unavailable(lost);
        const { command } = await send({ text: 'COMMIT' }).catch((error) => Promise.reject(outcomeUnknown(error)));
        // After a failed statement, PostgreSQL answers COMMIT by rolling back, and reports no error.
        if (command !== 'COMMIT') throw busy('The database rolled the transaction back');
      },
      async liftTimeLimits() {
        await sendAll([liftingTimeLimits('transaction')]).catch(fail);
        patience = undefined;
      },
      release: () => release(true),
      rollBack: () =>
        send({ text: 'ROLLBACK' }).then(
          () => release(true),
          () => release(false),
        ),
    };
  }

  /** Lends a connection to `work`, and rolls back whatever transaction it leaves behind by throwing. */
  async lend<T>(pool: pg.Pool, work: (lease: Lease) => Promise<T>, tenant?: Tenant): Promise<T> {
    const lease = await this.take(pool, tenant);
    try {
      const result = await work(lease);
      lease.release();
      return result;
    } catch (error) {
      await lease.rollBack();
      throw error;
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.#pools.map((pool) => pool.end()));
  }

  async #connect(pool: pg.Pool, tenant: Tenant | undefined): Promise<pg.PoolClient> {
    const hasIdle = (): boolean => pool.idleCount > pool.waitingCount;
    const release = !tenant || hasIdle() ? undefined : await this.#openings.take(tenant).catch(() => undefined);
    if (hasIdle()) release?.();
    try {
      return await pool.connect();
    } catch (error) {
      throw connectionFailure(error as Error);
    } finally {
      if (release) setTimeout(release, SETTLE_MILLISECONDS).unref();
    }
  }

  #translate(error: unknown): unknown {
    if (isVerandaError(error)) return error;
    if (!(error instanceof pg.DatabaseError)) return unavailable(error);
    const { code = '' } = error;
    if (code === '53100') return diskFull(error);
    if (code === QUERY_CANCELED) return new StatementTimeout(this.options.statementTimeout);
    if (code === '42P01' || code === '42703') return outdated();
    if (code === '54000')
      return new VerandaError(400, `PostgreSQL cannot hold this record: ${error.message}`, { cause: error });
    if (code === '25P04') {
      const message = 'PostgreSQL ended the transaction at its transaction_timeout, so nothing was written';
      return new VerandaError(503, message, { cause: error });
    }
    if (code === '42501') return new VerandaError(500, 'The database user lacks a privilege', { cause: error });
    // The detail of a constraint's failure repeats the values, which must not reach the log.
    error.detail = undefined;
    return UNAVAILABLE.test(code) ? unavailable(error) : error;
  }
}
