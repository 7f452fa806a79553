import { randomUUID } from 'node:crypto';
import type { Row } from '../model/app.js';
import { BATCH_ROWS } from './batch.js';
import { Catalog, type CatalogApp } from './catalog.js';
import type { Connection, Dialect } from './driver.js';
import { type Key, keyOf, type Relation } from './relation.js';
import { reshapeTables, sqlNamer } from './reshape.js';
import type { Select } from './select.js';
import { getStatement, scanStatement, selectStatement } from './select-sql.js';
import { REVISION_PREFIX, type Settings } from './settings.js';
import { Staging } from './staging.js';
import type { Alteration, Renames, StoredApp, Transaction } from './store.js';

const APP_PREFIX = 'app:';
const NAME_COUNTER = 'names';
const BULKY_BATCH_ROWS = 8;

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

  async get<R extends Row>(relation: Relation<R>, key: Key): Promise<R | undefined> {
    const table = this.catalog.tableOf(relation);
    const [raw] = await this.connection.query(getStatement(table, key, this.dialect));
    return raw && (table.decode(raw) as R);
  }

  async *stream<R extends Row>(select: Select<R>): AsyncIterable<R[]> {
    const { tableOf } = this.catalog;
    const raw = await this.connection.query(selectStatement(select, this.dialect, tableOf));
    yield raw.map(tableOf(select.from).decode) as R[];
  }

  async *scan<R extends Row>(relation: Relation<R>): AsyncIterable<R[]> {
    const table = this.catalog.tableOf(relation);
    const size = table.bulky ? BULKY_BATCH_ROWS : BATCH_ROWS;
    for (let after: Key | undefined; ; ) {
      const rows = (await this.connection.query(scanStatement(table, after, size, this.dialect))).map(table.decode);
      const last = rows.at(-1);
      if (!last) return;
      after = keyOf(relation, last);
      yield rows as R[];
    }
  }

  put<R extends Row>(relation: Relation<R>, rows: readonly R[]): Promise<void> {
    const writes = rows.map((row) => ({ key: keyOf(relation, row), row, fresh: false }));
    return this.connection.write([{ table: this.catalog.tableOf(relation), writes }]);
  }

  delete(relation: Relation, keys: readonly Key[]): Promise<void> {
    const writes = keys.map((key) => ({ key, fresh: false }));
    return this.connection.write([{ table: this.catalog.tableOf(relation), writes }]);
  }

  async clear(relation: Relation): Promise<void> {
    await this.connection.query({ text: `DELETE FROM ${this.catalog.tableOf(relation).sql}`, parameters: [] });
  }

  async stage(work: (transaction: Transaction) => Promise<void>): Promise<void> {
    const staging = new Staging(this);
    await work(staging);
    await this.connection.write(staging.byTable(this.catalog.tableOf));
  }

  async reshape(name: string, { relations, schema }: StoredApp, renames: Renames = new Map()): Promise<void> {
    let counter = Number(this.settings.values.get(NAME_COUNTER) ?? 0);
    const { statements, tables } = reshapeTables(this.catalog.apps.get(name)?.tables ?? [], relations, {
      renames,
      dialect: this.dialect,
      newName: sqlNamer(() => ++counter),
    });
    for (const text of statements) await this.connection.query({ text, parameters: [] });
    const app: CatalogApp = { tables, schema, revision: randomUUID() };
    await this.settings.set(NAME_COUNTER, String(counter));
    await this.settings.set(APP_PREFIX + name, JSON.stringify(app));
    await this.settings.set(REVISION_PREFIX + name, app.revision);
    this.#catalog = this.catalog.with(name, app);
  }
}
