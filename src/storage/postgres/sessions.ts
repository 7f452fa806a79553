/**
 * Snapshots and alterations. PostgreSQL queues every later statement behind one that waits for a lock. So an alteration
 * waits only briefly; then it rolls back, lets those in its way finish, and starts again.
 */
import { setTimeout as pause } from 'node:timers/promises';
import type pg from 'pg';
import type { Connection, SessionMode, Sharing } from '../driver.js';
import type { AlterOptions } from '../store.js';
import { codeOf, explainInSession } from './causes.js';
import type { Connections, Lease } from './connections.js';
import { SCHEMA_LOCK } from './transactions.js';
import { writeStatements } from './writes.js';

/** Alterations take turns under this lock, for which no request ever waits. */
const ALTERATION_LOCK = 'alteration';

/** The wait for a lock doubles with each attempt. */
const FIRST_WAIT_MILLISECONDS = 100;
const MAX_TABLE_WAIT_MILLISECONDS = 2000;
/** Less than PostgreSQL's `deadlock_timeout`, after which it might end a request's statement and not ours. */
const MAX_TABLES_WAIT_MILLISECONDS = 800;
/** Enough to outlast a command that takes as long as an extension may by default. */
const MAX_WRITERS_WAIT_MILLISECONDS = 12_800;
const POLL_MILLISECONDS = 100;

/** By SQLSTATE: a lock timeout and a deadlock. */
const NOT_LOCKED = ['55P03', '40P01'];

const HELD =
  'FROM pg_locks WHERE granted AND database = (SELECT oid FROM pg_database WHERE datname = current_database())';
const advisory = (key: string): string =>
  `locktype = 'advisory' AND objsubid = 1 AND (classid::bigint << 32 | objid::bigint) = ${key}`;

/** `condition` finds the locks that were in the way in `pg_locks`. */
class LockNotTaken extends Error {
  constructor(
    readonly wanted: string,
    readonly condition: string,
  ) {
    super(`No lock on ${wanted}`);
  }
}

export class Sessions {
  constructor(
    private readonly connections: Connections,
    private readonly pool: pg.Pool,
    private readonly keyOf: (lock: string) => string,
  ) {}

  async run<T>(mode: SessionMode, work: (connection: Connection) => Promise<T>, options?: AlterOptions): Promise<T> {
    for (let attempt = 0; ; attempt++) {
      try {
        return await this.connections.lend(this.pool, (lease) => this.#attempt(lease, mode, work, attempt));
      } catch (error) {
        if (!(error instanceof LockNotTaken)) throw explainInSession(error);
        await this.#outwait(error, attempt, options);
      }
    }
  }

  async isAnnounced(name: string, lease?: Lease): Promise<boolean> {
    if (!lease) return this.connections.lend(this.pool, (taken) => this.isAnnounced(name, taken));
    const [rows = []] = await lease.script(`SELECT 1 ${HELD} AND ${advisory(this.keyOf(name))} LIMIT 1`);
    return rows.length > 0;
  }

  async #attempt<T>(
    lease: Lease,
    mode: SessionMode,
    work: (connection: Connection) => Promise<T>,
    attempt: number,
  ): Promise<T> {
    await lease.script(`BEGIN ISOLATION LEVEL ${mode === 'read' ? 'REPEATABLE READ READ ONLY' : 'READ COMMITTED'}`);
    await lease.liftTimeLimits();
    if (mode === 'write') {
      // The shared lock keeps out the alterations of a release that knows no other.
      await lease.script(
        `SELECT pg_advisory_xact_lock(${this.keyOf(ALTERATION_LOCK)})`,
        `SELECT pg_advisory_xact_lock_shared(${this.keyOf(SCHEMA_LOCK)})`,
      );
    }
    const query: Connection['query'] = (statement) => lease.query(statement, false);
    const result = await work({
      query,
      async write(tables) {
        for (const statement of writeStatements(tables)) await query(statement);
      },
      // The catalog is read as a table, so that the answer fits this transaction's snapshot.
      async hasTable(name) {
        const text = 'SELECT 1 FROM pg_tables WHERE schemaname = current_schema() AND tablename = $1';
        return (await query({ text, parameters: [name] })).length > 0;
      },
      sharing: this.#sharing(lease, attempt),
    });
    await (mode === 'write' ? lease.commit() : lease.script('COMMIT'));
    return result;
  }

  #sharing(lease: Lease, attempt: number): Sharing {
    const take = async (statement: string, milliseconds: number, failure: LockNotTaken): Promise<void> => {
      await lease
        .script(`SET LOCAL lock_timeout = ${Math.ceil(milliseconds)}`, statement, 'SET LOCAL lock_timeout = 0')
        .catch((error) => Promise.reject(NOT_LOCKED.includes(codeOf(error)) ? failure : error));
    };
    const excludeWriters = (most = MAX_WRITERS_WAIT_MILLISECONDS): Promise<void> => {
      const key = this.keyOf(SCHEMA_LOCK);
      const failure = new LockNotTaken('the store', advisory(key));
      return take(`SELECT pg_advisory_xact_lock(${key})`, waitOf(attempt, most), failure);
    };
    return {
      excludeWriters,
      isAnnounced: (name) => this.isAnnounced(name, lease),
      async lockTables(tables) {
        if (tables.length === 0) return;
        const isOne = tables.length === 1;
        // Busy writers hold one of the tables while they wait for another, so every other attempt lets them drain.
        if (!isOne && attempt % 2 === 1) await excludeWriters(MAX_TABLE_WAIT_MILLISECONDS);
        const names = tables.map(({ sql }) => sql);
        const failure = new LockNotTaken(
          tables.map(({ relation }) => relation.name).join(', '),
          `relation IN (${names.map((sql) => `to_regclass('${sql}')`).join(', ')})`,
        );
        const wait = waitOf(attempt, isOne ? MAX_TABLE_WAIT_MILLISECONDS : MAX_TABLES_WAIT_MILLISECONDS);
        await take(`LOCK TABLE ${names.join(', ')}`, wait / tables.length, failure);
      },
    };
  }

  /** Watches the transactions that were in the way until they have ended. That holds up nobody. */
  async #outwait({ wanted, condition }: LockNotTaken, attempt: number, options: AlterOptions = {}): Promise<void> {
    // Autovacuum, which has no user, gives way to an attempt that waits long enough.
    const ofUsers = 'pid IN (SELECT pid FROM pg_stat_activity WHERE usesysid IS NOT NULL)';
    const question = `SELECT DISTINCT virtualtransaction, pid ${HELD} AND ${condition} AND ${ofUsers}`;
    const holders = async (): Promise<Map<string, number>> => {
      const [rows] = await this.connections.lend(this.pool, (lease) => lease.script(question));
      return new Map(rows as [string, number][]);
    };
    let left = [...(await holders())];
    // Those who were held up get at least as long to catch up.
    await pause(waitOf(attempt, MAX_TABLE_WAIT_MILLISECONDS));
    for (;;) {
      options.onWait?.({ wanted, pids: left.map(([, pid]) => pid) });
      const now = await holders();
      left = left.filter(([transaction]) => now.has(transaction));
      if (left.length === 0) return;
      await pause(POLL_MILLISECONDS);
    }
  }
}

function waitOf(attempt: number, most: number): number {
  return Math.min(FIRST_WAIT_MILLISECONDS * 2 ** attempt, most);
}
