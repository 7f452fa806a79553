import type { Row } from '../model/app.js';
import { BATCH_BYTES, BATCH_ROWS, type Batch, largestRowBytes } from './batch.js';
import { Catalog } from './catalog.js';
import { type Driver, MAX_LONG_READS, type RawRow, type SessionMode, type TableRead } from './driver.js';
import { FairPool, type Tenant, THE_SERVER } from './fair-pool.js';
import { readFormat, upgradeFormat } from './format.js';
import { decodeGroup, type Group, type Grouping } from './grouping.js';
import { LockQueue } from './lock-queue.js';
import { planCount, planGroups, planSelect } from './planner.js';
import type { Key, Relation } from './relation.js';
import { Revisions } from './revisions.js';
import { type Condition, column, type Select, underKey } from './select.js';
import { readSettings } from './settings.js';
import { SqlAlteration } from './sql-alteration.js';
import { withExtras } from './sql-table.js';
import type { Staging } from './staging.js';
import type {
  Alteration,
  AlterOptions,
  Getter,
  Listener,
  Snapshot,
  Store,
  Transaction,
  TransactionOptions,
  UsedApp,
} from './store.js';

/** A longer list gets a statement of its own, so that it does not delay the reads by which callers are admitted. */
const MAX_GATHERED_IDS = 100;

function decoded<R extends Row>({ table }: TableRead, { rows, isLast }: Batch<RawRow>): Batch<R> {
  return { rows: rows.map(table.decode) as R[], isLast };
}

/** The store, on top of either database's driver. */
export class SqlStore implements Store {
  #catalog = new Catalog(new Map());
  #lastSeen = this.#catalog;
  readonly #listeners = new Set<Listener>();
  readonly #locks = new LockQueue((lock, options, work) => this.#exclusively(lock, options, work));
  readonly #longReads = new FairPool({ capacity: MAX_LONG_READS, what: 'room for long lists' });
  /** The reading of one further batch of such a list. */
  readonly #fetches = new FairPool({
    capacity: MAX_LONG_READS,
    what: 'room for long lists',
    besideOthers: 1,
    patience: Number.POSITIVE_INFINITY,
  });
  #listening = false;

  constructor(private readonly driver: Driver) {}

  get<R extends Row>(relation: Relation<R>, key: Key): Promise<R | undefined> {
    return this.driver.get(this.#catalog.tableOf(relation), key) as Promise<R | undefined>;
  }

  async getAll<R extends Row>(
    relation: Relation<R>,
    wsid: number,
    ids: readonly number[],
    tenant: Tenant,
  ): Promise<R[]> {
    if (this.driver.gathersGets && ids.length <= MAX_GATHERED_IDS) {
      return (await Promise.all(ids.map((id) => this.get(relation, [wsid, id])))).filter((row) => row !== undefined);
    }
    const listed: Condition = { kind: 'in', operand: column(relation, relation.key[1] as string), values: ids };
    return this.select({ ...underKey(relation, [wsid], listed), order: [], tenant });
  }

  async select<R extends Row>(select: Select<R>): Promise<R[]> {
    const { tableOf } = this.#catalog;
    const raw = await this.driver.query(await planSelect(select, this.driver, tableOf), select.tenant ?? THE_SERVER);
    return raw.map(withExtras(tableOf(select.from), select.extras).decode) as R[];
  }

  async count(select: Select): Promise<number> {
    const statement = await planCount(select, this.driver, this.#catalog.tableOf);
    const [row] = await this.driver.query(statement, select.tenant ?? THE_SERVER);
    return Number(row?.[0]);
  }

  async groups(grouping: Grouping): Promise<Group[]> {
    const statement = await planGroups(grouping, this.driver, this.#catalog.tableOf);
    return (await this.driver.query(statement, grouping.tenant ?? THE_SERVER)).map((raw) => decodeGroup(grouping, raw));
  }

  async firstBatch<R extends Row>(select: Select<R>): Promise<Batch<R>> {
    const isShort = select.limit !== undefined && select.limit <= BATCH_ROWS;
    const read = await this.#readOf(isShort ? select : { ...select, limit: BATCH_ROWS });
    const { rows, isLast } = await this.driver.firstBatch(read);
    return decoded(read, { rows, isLast: rows.length === select.limit || (isLast && rows.length < BATCH_ROWS) });
  }

  async *batches<R extends Row>(select: Select<R>): AsyncIterable<Batch<R>> {
    // Most lists are short, and a cursor occupies a connection: open one only when a batch's worth has turned up.
    let first: Batch<R> | undefined = await this.firstBatch(select);
    if (first.isLast) return yield first;
    // A waiting generator would keep its rows.
    first = undefined;
    const read = await this.#readOf(select);
    const release = await this.#longReads.take(read.tenant);
    const cursor = this.driver.cursor(read)[Symbol.asyncIterator]();
    try {
      for (;;) {
        const step = await this.#fetches.within(read.tenant, () => cursor.next());
        if (step.done) return;
        yield decoded(read, step.value);
      }
    } finally {
      await cursor.return?.().finally(release);
    }
  }

  async *stream<R extends Row>(select: Select<R>): AsyncIterable<R[]> {
    for await (const { rows } of this.batches(select)) yield rows;
  }

  transact<T>(lock: string, work: (transaction: Transaction) => Promise<T>, options?: TransactionOptions): Promise<T> {
    const { storeOnly = false, tenant = THE_SERVER, queuedAs = tenant.login } = options ?? {};
    return this.#locks.run(lock, { storeOnly, tenant, queuedAs }, work);
  }

  listen(listener: Listener): () => void {
    if (!this.#listening) {
      this.#listening = true;
      this.driver.listen({
        message: (message) => this.#deliver(message),
        gap: () => {
          for (const each of this.#listeners) each.gap?.();
        },
      });
    }
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  snapshot<T>(work: (snapshot: Snapshot) => Promise<T>): Promise<T> {
    return this.#session('read', async (session) => {
      await readFormat(session);
      return work(session);
    });
  }

  alter<T>(work: (alteration: Alteration) => Promise<T>, options: AlterOptions = {}): Promise<T> {
    const run = async (session: SqlAlteration): Promise<T> => {
      if (!options.besideWriters) await session.excludeWriters();
      await upgradeFormat(session);
      return work(session);
    };
    return this.#session('write', run, options);
  }

  async buildIndexes(onStep: (table: string) => void): Promise<void> {
    await this.driver.buildIndexes?.(onStep);
  }

  async announce(names: readonly string[]): Promise<void> {
    await this.driver.announce?.(names);
  }

  async isAnnounced(name: string): Promise<boolean> {
    return (await this.driver.isAnnounced?.(name)) ?? false;
  }

  use(apps: readonly UsedApp[]): void {
    this.#catalog = this.#lastSeen;
    this.driver.expect(new Revisions(this.#catalog, apps));
  }

  check(): Promise<void> {
    return this.driver.check();
  }

  async close(): Promise<void> {
    await this.#locks.idle();
    await this.driver.close();
  }

  async #session<T>(
    mode: SessionMode,
    work: (session: SqlAlteration) => Promise<T>,
    options?: AlterOptions,
  ): Promise<T> {
    const { dialect } = this.driver;
    const [result, catalog] = await this.driver.session(
      mode,
      async (connection) => {
        const session = new SqlAlteration(connection, dialect, await readSettings(connection, dialect));
        return [await work(session), session.catalog] as const;
      },
      options,
    );
    this.#lastSeen = catalog;
    return result;
  }

  async #readOf(select: Select): Promise<TableRead> {
    const { tableOf } = this.#catalog;
    const { from, extras, limit = BATCH_ROWS, tenant = THE_SERVER } = select;
    const mayBeLarge =
      Math.min(limit, BATCH_ROWS) * largestRowBytes(from) > BATCH_BYTES ||
      extras?.some(({ operand: { type } }) => type === 'text' || type === 'bytes') === true;
    return {
      statement: await planSelect(select, this.driver, tableOf),
      table: withExtras(tableOf(from), extras),
      tenant,
      mayBeLarge,
    };
  }

  async #exclusively(
    lock: string,
    options: Required<TransactionOptions>,
    work: (base: Getter) => Promise<Staging>,
  ): Promise<void> {
    const { tableOf } = this.#catalog;
    let staging: Staging | undefined;
    await this.driver.exclusively(lock, options, async (get) => {
      staging = await work({ get: (relation, key) => get(tableOf(relation), key) as Promise<never> });
      return { tables: staging.byTable(tableOf), messages: staging.messages };
    });
    for (const message of staging?.messages ?? []) this.#deliver(message);
    for (const action of staging?.actions ?? []) action();
  }

  #deliver(message: string): void {
    for (const listener of this.#listeners) listener.message(message);
  }
}
