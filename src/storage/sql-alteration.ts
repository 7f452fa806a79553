import { randomUUID } from 'node:crypto';
import type { Row } from '../model/app.js';
import { BATCH_ROWS } from './batch.js';
import { batchSizes, MeasuredStaging } from './batch-sizes.js';
import { Catalog, type CatalogApp, lineageOf } from './catalog.js';
import type { Connection, Dialect, Statement } from './driver.js';
import { cannotStore } from './limits.js';
import { type Key, keyOf, type Relation } from './relation.js';
import { type ReshapeStatement, reshapeTables, sqlNamer } from './reshape.js';
import type { Select } from './select.js';
import { getStatement, scanStatement, selectStatement } from './select-sql.js';
import { APP_PREFIX, REVISION_PREFIX, type Settings } from './settings.js';
import { withExtras } from './sql-table.js';
import type { StagedWrite } from './staging.js';
import type { Alteration, Continuity, Renames, StoredApp, Transaction } from './store.js';

const NAME_COUNTER = 'names';

function catalogOf({ values }: Settings): Catalog {
  const entries = [...values].filter(([name]) => name.startsWith(APP_PREFIX));
  return new Catalog(new Map(entries.map(([name, json]) => [name.slice(APP_PREFIX.length), JSON.parse(json)])));
}

/** Work on the whole store within one transaction of one connection: a snapshot or an alteration. */
export class SqlAlteration implements Alteration {
  #catalog: Catalog | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly dialect: Dialect,
    private readonly settings: Settings,
  ) {}

  /** Read on first use: until the format version has been checked, the settings may hold anything. */
  get catalog(): Catalog {
    this.#catalog ??= catalogOf(this.settings);
    return this.#catalog;
  }

  apps(): ReadonlyMap<string, StoredApp> {
    const stored = ({ tables, schema }: CatalogApp): StoredApp => ({
      relations: tables.map((table) => table.relation),
      schema,
    });
    return new Map([...this.catalog.apps].map(([name, app]) => [name, stored(app)]));
  }

  async setting(name: string): Promise<string | undefined> {
    return this.settings.values.get(name);
  }

  setSetting(name: string, value: string): Promise<void> {
    // A format migration may rewrite the catalog itself.
    if (name.startsWith(APP_PREFIX)) this.#catalog = undefined;
    return this.settings.set(name, value);
  }

  async excludeWriters(): Promise<void> {
    await this.connection.sharing?.excludeWriters();
  }

  async isAnnounced(name: string): Promise<boolean> {
    return (await this.connection.sharing?.isAnnounced(name)) ?? false;
  }

  async get<R extends Row>(relation: Relation<R>, key: Key): Promise<R | undefined> {
    const table = this.catalog.tableOf(relation);
    const [raw] = await this.connection.query(getStatement(table, key, this.dialect));
    return raw && (table.decode(raw) as R);
  }

  async *stream<R extends Row>(select: Select<R>): AsyncIterable<R[]> {
    const { tableOf } = this.catalog;
    const { skip = 0, limit = Number.POSITIVE_INFINITY } = select;
    const page = (done: number, rows: number): Statement =>
      selectStatement({ ...select, skip: skip + done, limit: Math.min(rows, limit - done) }, this.dialect, tableOf);
    yield* this.#batches(select.from, page, select.extras);
  }

  async *scan<R extends Row>(relation: Relation<R>): AsyncIterable<R[]> {
    const table = this.catalog.tableOf(relation);
    let after: Key | undefined;
    for await (const rows of this.#batches(relation, (_, count) => scanStatement(table, after, count, this.dialect))) {
      after = keyOf(relation, rows.at(-1) as Row);
      yield rows;
    }
  }

  /** `page` gives the statement for some further rows, once the earlier ones have been taken. */
  async *#batches<R extends Row>(
    relation: Relation<R>,
    page: (done: number, rows: number) => Statement,
    extras?: Select['extras'],
  ): AsyncIterable<R[]> {
    const table = withExtras(this.catalog.tableOf(relation), extras);
    for (let done = 0; ; ) {
      const sizes = await batchSizes(this.connection, relation, table, page(done, BATCH_ROWS));
      if (sizes.length === 0) return;
      for (const size of sizes) {
        const rows = (await this.connection.query(page(done, size))).map(table.decode);
        const { length } = rows;
        done += length;
        if (length > 0) yield rows as R[];
        if (length < size) return;
      }
    }
  }

  put<R extends Row>(relation: Relation<R>, rows: readonly R[]): Promise<void> {
    const writes = rows.map((row) => ({ key: keyOf(relation, row), row, fresh: false }));
    return this.#write(relation, writes);
  }

  delete(relation: Relation, keys: readonly Key[]): Promise<void> {
    const writes = keys.map((key) => ({ key, fresh: false }));
    return this.#write(relation, writes);
  }

  async clear(relation: Relation): Promise<void> {
    await this.connection.query({ text: `DELETE FROM ${this.catalog.tableOf(relation).sql}`, parameters: [] });
  }

  async stage(work: (transaction: Transaction, isFull: () => boolean) => Promise<void>): Promise<void> {
    const staging = new MeasuredStaging(this);
    await work(staging, staging.isFull);
    for (const [relation, writes] of staging.writes) await this.#write(relation, [...writes.values()]);
  }

  #write(relation: Relation, writes: readonly StagedWrite[]): Promise<void> {
    return this.connection
      .write([{ table: this.catalog.tableOf(relation), writes }])
      .catch((error) => Promise.reject(cannotStore(relation, error)));
  }

  async reshape(
    name: string,
    { relations, schema }: StoredApp,
    renames: Renames = new Map(),
    continuity: Continuity = 'broken',
  ): Promise<void> {
    const { sharing } = this.connection;
    const before = this.catalog.apps.get(name);
    let counter = Number(this.settings.values.get(NAME_COUNTER) ?? 0);
    const { statements, tables, altered } = reshapeTables(before?.tables ?? [], relations, {
      renames,
      dialect: this.dialect,
      newName: sqlNamer(() => ++counter),
      defersIndexes: sharing !== undefined,
    });
    const run = async ({ relation, text }: ReshapeStatement): Promise<unknown> =>
      this.connection.query({ text, parameters: [] }).catch((error) => Promise.reject(cannotStore(relation, error)));
    // New tables come first, so that the others are locked for as short a time as can be.
    for (const statement of statements.filter(({ isNew }) => isNew)) await run(statement);
    await sharing?.lockTables(altered);
    for (const statement of statements.filter(({ isNew }) => !isNew)) await run(statement);
    const app: CatalogApp = {
      tables,
      schema,
      revision: randomUUID(),
      lineage: before && continuity === 'judged' ? lineageOf(before) : undefined,
    };
    await this.settings.set(NAME_COUNTER, String(counter));
    await this.settings.set(APP_PREFIX + name, JSON.stringify(app));
    await this.settings.set(REVISION_PREFIX + name, app.revision);
    this.#catalog = this.catalog.with(name, app);
  }
}
