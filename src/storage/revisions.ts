/** How a node keeps up with the schema changes that other nodes make. */
import { type Catalog, type CatalogApp, lineageOf } from './catalog.js';
import type { RawRow } from './driver.js';
import { outdated } from './failures.js';
import type { Relation } from './relation.js';
import { APP_PREFIX, REVISION_PREFIX } from './settings.js';
import type { UsedApp } from './store.js';

export type ReadSetting = (name: string) => Promise<string | undefined>;

interface Followed {
  readonly used: UsedApp;
  /** The app as it was stored when this node started. */
  readonly start: CatalogApp;
  /** The last revision that was looked at, and whether this node can work with it. */
  revision: string | undefined;
  fits: boolean;
}

/** The statements that a node has made for its relations must still name the same tables and columns. */
function sqlNamesOf({ tables }: CatalogApp, relations: readonly Relation[]): string {
  const byName = new Map(tables.map((table) => [table.relation.name, table]));
  return relations
    .flatMap(({ name, columns }) => {
      const table = byName.get(name);
      const names = new Map(table?.columns);
      return [table?.sql, ...columns.map((column) => names.get(column.name))];
    })
    .join();
}

export class Revisions {
  readonly #apps = new Map<string, Followed>();
  /** Changes are read one after another, so that an earlier one never replaces a later. */
  #reading: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly catalog: Catalog,
    apps: readonly UsedApp[],
  ) {
    for (const app of apps) {
      const start = catalog.apps.get(app.name) as CatalogApp;
      this.#apps.set(app.name, { used: app, start, revision: start.revision, fits: true });
    }
  }

  /** Throws a 503 unless this node may write. `rows` are the stored revisions, as names and values of settings. */
  async check(rows: readonly RawRow[] | undefined, read: ReadSetting): Promise<void> {
    const stored = new Map(rows as [string, string][]);
    for (const app of this.#apps.values()) {
      const revision = stored.get(REVISION_PREFIX + app.used.name);
      if (revision !== app.revision) {
        const caughtUp = this.#reading.then(() => (revision === app.revision ? undefined : this.#catchUp(app, read)));
        this.#reading = caughtUp.catch(() => {});
        await caughtUp;
      }
      if (!app.fits) throw outdated();
    }
  }

  async #catchUp(app: Followed, read: ReadSetting): Promise<void> {
    const { used } = app;
    const json = await read(APP_PREFIX + used.name);
    const now = json === undefined ? undefined : (JSON.parse(json) as CatalogApp);
    app.revision = now?.revision;
    app.fits = false;
    // In another lineage, the entry may have a form that this release does not know.
    if (!now || lineageOf(now) !== lineageOf(app.start)) return;
    if (sqlNamesOf(now, used.relations) !== sqlNamesOf(app.start, used.relations)) return;
    app.fits = used.follow({ relations: now.tables.map(({ relation }) => relation), schema: now.schema });
    if (app.fits) this.catalog.adopt(used.name, now);
  }
}
