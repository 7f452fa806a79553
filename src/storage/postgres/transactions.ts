import { createHash } from 'node:crypto';
import type pg from 'pg';
import type { Commit, GetRow, RawRow } from '../driver.js';
import { isFaultOfDatabase, RolledBack } from '../failures.js';
import { FairPool, type Tenant } from '../fair-pool.js';
import type { Revisions } from '../revisions.js';
import { REVISION_PREFIX, SETTINGS_TABLE } from '../settings.js';
import type { Connections, Lease } from './connections.js';
import { gatheringGets, remembering } from './gets.js';
import type { Messages } from './messages.js';
import { writeStatements } from './writes.js';

const MAX_LONE_TRANSACTIONS = 12;
const MAX_SHARED_TRANSACTIONS = 2;
const MAX_SHARED_LOCKS = 64;

/** Every write holds this lock shared. An alteration that excludes writers holds it alone. */
export const SCHEMA_LOCK = 'schema';

export const READ_REVISIONS = `SELECT name, value FROM ${SETTINGS_TABLE} WHERE name >= '${REVISION_PREFIX}' AND name LIKE '${REVISION_PREFIX}%'`;

type Work = (get: GetRow) => Promise<Commit>;

interface Member {
  readonly lock: string;
  readonly tenant: Tenant;
  readonly work: Work;
  readonly resolve: () => void;
  readonly reject: (error: unknown) => void;
}

/** Runs after all promise callbacks that are due, so that reads which started together go out together. */
const afterMicrotasks = (flush: () => void): void => queueMicrotask(() => process.nextTick(flush));

/** Write transactions. A lock is an advisory lock, which ends with its transaction or its connection. */
export class Transactions {
  revisions: Revisions | undefined;
  readonly #lonePool: pg.Pool;
  readonly #loneShares = new FairPool({ capacity: MAX_LONE_TRANSACTIONS, what: 'connections for commands' });
  /** Apart from the other, so that slow extensions cannot keep documents from being written. */
  readonly #sharedPool: pg.Pool;
  readonly #waiting: Member[] = [];
  #shared = 0;
  #isScheduled = false;

  /** `space` keeps apart the locks of stores in different schemas of one database. */
  constructor(
    private readonly connections: Connections,
    private readonly messages: Messages,
    private readonly space: string,
  ) {
    this.#lonePool = connections.pool(MAX_LONE_TRANSACTIONS, 'by key');
    this.#sharedPool = connections.pool(MAX_SHARED_TRANSACTIONS, 'by key');
  }

  keyOf(lock: string): string {
    return `'${createHash('sha256').update(`${this.space} ${lock}`).digest().readBigInt64BE()}'::bigint`;
  }

  async checkRevisions(rows: readonly RawRow[] | undefined, lease: Lease): Promise<void> {
    await this.revisions?.check(rows, async (name) => {
      const [row] = await lease.query({
        text: `SELECT value FROM ${SETTINGS_TABLE} WHERE name = $1`,
        parameters: [name],
      });
      return row?.[0] as string | undefined;
    });
  }

  /** A transaction for this work alone, which waits for its lock. */
  alone(lock: string, tenant: Tenant, work: Work): Promise<void> {
    return this.#loneShares.within(tenant, () =>
      this.connections.lend(
        this.#lonePool,
        async (lease) => {
          await this.#begin(lease, `pg_advisory_xact_lock(${this.keyOf(lock)})`);
          await this.#finish(lease, [work]);
        },
        tenant,
      ),
    );
  }

  /** Joins the next transaction that serves many locks at once. */
  shared(lock: string, tenant: Tenant, work: Work): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#waiting.push({ lock, tenant, work, resolve, reject });
      this.#schedule();
    });
  }

  #schedule(): void {
    if (this.#isScheduled || this.#shared >= MAX_SHARED_TRANSACTIONS || this.#waiting.length === 0) return;
    this.#isScheduled = true;
    setImmediate(async () => {
      this.#isScheduled = false;
      this.#shared++;
      const running = this.#runShared(this.#waiting.splice(0, MAX_SHARED_LOCKS));
      this.#schedule();
      await running;
      this.#shared--;
      this.#schedule();
    });
  }

  /** It never waits for a lock, so it can neither deadlock nor be held up by one busy workspace. */
  async #runShared(candidates: readonly Member[]): Promise<void> {
    let members = candidates;
    try {
      await this.connections.lend(this.#sharedPool, async (lease) => {
        const tries = candidates.map(({ lock }) => `pg_try_advisory_xact_lock(${this.keyOf(lock)})`);
        const held = await this.#begin(lease, tries.join(', '));
        members = candidates.filter((_, index) => held[index]);
        for (const { lock, tenant, work, resolve, reject } of candidates.filter((_, index) => !held[index])) {
          this.alone(lock, tenant, work).then(resolve, reject);
        }
        await this.#finish(
          lease,
          members.map(({ work }) => work),
        );
      });
      for (const { resolve } of members) resolve();
    } catch (error) {
      for (const { reject } of members) reject(error);
    }
  }

  /** Each statement gets a new snapshot, so what is read after this sees all that the locks' last holders wrote. */
  async #begin(lease: Lease, locks: string): Promise<RawRow> {
    const [, , held, revisions] = await lease.lock(
      'BEGIN ISOLATION LEVEL READ COMMITTED',
      `SELECT pg_advisory_xact_lock_shared(${this.keyOf(SCHEMA_LOCK)})`,
      `SELECT ${locks}`,
      READ_REVISIONS,
    );
    await this.checkRevisions(revisions, lease);
    return held?.[0] ?? [];
  }

  async #finish(lease: Lease, works: readonly Work[]): Promise<void> {
    // One connection runs one statement at a time, and none after one has failed.
    let last: Promise<RawRow[]> = Promise.resolve([]);
    const inTurn: Lease['query'] = (statement) => {
      last = last.then(() => lease.query(statement));
      return last;
    };
    const get = remembering(gatheringGets(inTurn, afterMicrotasks));
    const commits = await Promise.all(works.map((work) => work(get)));
    const announcement = this.messages.announce(commits.flatMap(({ messages }) => [...messages]));
    const tables = commits.flatMap((commit) => commit.tables);
    for (const statement of writeStatements(tables, announcement)) void inTurn(statement);
    await last.catch((error) => Promise.reject(isFaultOfDatabase(error) ? error : new RolledBack(error)));
    await lease.commit();
  }
}
