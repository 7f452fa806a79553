import type { Relation } from './relation.js';
import { type SqlTable, sqlTable } from './sql-table.js';

/** A relation as it is stored. VSQL names are case-sensitive and long, so the SQL names are made up and kept. */
export interface CatalogTable {
  readonly relation: Relation;
  readonly sql: string;
  /** Pairs of a column's name and its SQL name. */
  readonly columns: readonly (readonly [string, string])[];
  /** Pairs of an index's SQL definition and its SQL name. */
  readonly indexes: readonly (readonly [string, string])[];
}

export interface CatalogApp {
  readonly tables: readonly CatalogTable[];
  readonly schema: string;
  /** Changes whenever the rest does. */
  readonly revision: string;
  /** The revision since which nodes may have run on. Absent if that is this one. */
  readonly lineage?: string | undefined;
}

export function lineageOf({ lineage, revision }: CatalogApp): string {
  return lineage ?? revision;
}

/** Knows the SQL names of every stored relation. */
export class Catalog {
  readonly #bound = new WeakMap<Relation, SqlTable>();

  constructor(public apps: ReadonlyMap<string, CatalogApp>) {}

  with(name: string, app: CatalogApp): Catalog {
    return new Catalog(new Map(this.apps).set(name, app));
  }

  /** Takes in a later entry, in which the relations that are in use have the same SQL names. */
  adopt(name: string, app: CatalogApp): void {
    this.apps = new Map(this.apps).set(name, app);
  }

  readonly tableOf = (relation: Relation): SqlTable => this.#bound.get(relation) ?? this.#bind(relation);

  #bind(relation: Relation): SqlTable {
    const stored = this.apps.get(relation.app)?.tables.find((table) => table.relation.name === relation.name);
    if (!stored) throw new Error(`The store has no table for ${relation.name} of ${relation.app}`);
    const columns = new Map(stored.columns);
    const sqlNameOf = (name: string): string => {
      const sql = columns.get(name);
      if (!sql) throw new Error(`The store has no column for ${relation.name}.${name} of ${relation.app}`);
      return sql;
    };
    const table = sqlTable(relation, stored.sql, sqlNameOf, stored.indexes);
    this.#bound.set(relation, table);
    return table;
  }
}
