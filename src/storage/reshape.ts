import type { ColumnType } from '../model/field-types/definition.js';
import type { CatalogTable } from './catalog.js';
import type { Dialect } from './driver.js';
import type { Column, Relation } from './relation.js';
import type { Renames } from './store.js';

const MAX_INDEX_COLUMNS = 16;

/** Whether the values of a column outlive a change of its type. */
function convertsTo(from: ColumnType, to: ColumnType): boolean {
  const isInteger = (type: ColumnType): boolean => type === 'int' || type === 'bigint';
  return from === to || (isInteger(from) && (isInteger(to) || to === 'float'));
}

/** Makes up a readable SQL name that no other object has. */
export type NewName = (prefix: string, hint: string) => string;

function slug(name: string): string {
  return name
    .toLowerCase()
    .replaceAll(/[^a-z0-9]+/g, '_')
    .replace(/^_/, '')
    .slice(0, 40);
}

/** `counter` gives numbers that were never used in this store. */
export function sqlNamer(counter: () => number): NewName {
  return (prefix, hint) => `${prefix}${counter()}_${slug(hint)}`;
}

/** The longest start of an index that the database can hold for any values, or nothing if that is of no use. */
function indexDefinition(
  relation: Relation,
  index: readonly string[],
  names: ReadonlyMap<string, string>,
  dialect: Dialect,
): string | undefined {
  const parts: string[] = [];
  let bytes = 0;
  for (const name of index.slice(0, MAX_INDEX_COLUMNS)) {
    bytes += relation.columns.find((column) => column.name === name)?.maxBytes ?? 8;
    if (bytes > dialect.maxIndexBytes) break;
    parts.push(`${names.get(name)}${relation.key.includes(name) ? '' : dialect.unsetLowest(false)}`);
  }
  return parts.length < Math.min(index.length, 2) ? undefined : parts.join(', ');
}

export interface ReshapeStatement {
  readonly relation: Relation;
  readonly text: string;
  /** Whether it is about a table that nobody else can be using yet. */
  readonly isNew: boolean;
}

interface ReshapeOptions {
  readonly renames: Renames;
  readonly dialect: Dialect;
  readonly newName: NewName;
  /** The indexes of existing tables change only in the catalog, and the driver builds and drops them later. */
  readonly defersIndexes: boolean;
}

/** Collects the statements that take an app's tables from one shape to another. */
class Reshaping {
  readonly statements: ReshapeStatement[] = [];
  readonly altered = new Set<CatalogTable>();

  constructor(
    private readonly dialect: Dialect,
    private readonly newName: NewName,
    private readonly defersIndexes: boolean,
  ) {}

  create(relation: Relation): CatalogTable {
    const sql = this.newName('t', relation.name);
    const columns = new Map(relation.columns.map(({ name }) => [name, this.newName('c', name)]));
    const definitions = relation.columns.map((column) => {
      const notNull = relation.key.includes(column.name) ? ' NOT NULL' : '';
      return `${columns.get(column.name)} ${this.#typeOf(column)}${notNull}`;
    });
    const key = relation.key.map((name) => columns.get(name) as string);
    const options = this.dialect.tableOptions(relation.bulky === true);
    const [indexes, indexing] = this.#index(relation, sql, columns, []);
    const creating = relation.fullText
      ? this.dialect.fullText.create({ sql, definitions, key }, columns.get(relation.fullText) as string)
      : [`CREATE TABLE ${sql} (${definitions.join(', ')}, PRIMARY KEY (${key.join(', ')}))${options}`];
    for (const text of [...creating, ...indexing]) this.statements.push({ relation, text, isNew: true });
    return { relation, sql, columns: [...columns], indexes };
  }

  change(old: CatalogTable, relation: Relation, renames: Renames): CatalogTable {
    const alter = (text: string): void => this.alter(old, text, relation);
    const left = new Map(old.columns);
    const columns = new Map<string, string>();
    for (const column of relation.columns) {
      const oldName = renames.get(`${relation.name}/${column.name}`) ?? column.name;
      const was = old.relation.columns.find(({ name }) => name === oldName);
      const oldSql = left.get(oldName);
      if (was && oldSql && this.#typeOf(was) === this.#typeOf(column)) {
        columns.set(column.name, oldSql);
        left.delete(oldName);
        continue;
      }
      const sql = this.newName('c', column.name);
      columns.set(column.name, sql);
      alter(`ALTER TABLE ${old.sql} ADD COLUMN ${sql} ${this.#typeOf(column)}`);
      if (oldSql && was && convertsTo(was.type, column.type)) {
        alter(`UPDATE ${old.sql} SET ${sql} = ${oldSql}`);
      }
    }
    const [indexes, indexing] = this.#index(relation, old.sql, columns, old.indexes);
    if (!this.defersIndexes) indexing.forEach(alter);
    for (const sql of left.values()) alter(`ALTER TABLE ${old.sql} DROP COLUMN ${sql}`);
    return { relation, sql: old.sql, columns: [...columns], indexes };
  }

  alter(table: CatalogTable, text: string, relation = table.relation): void {
    this.altered.add(table);
    this.statements.push({ relation, text, isNew: false });
  }

  /** A table whose key changes is made anew, empty. */
  hasSameKey(old: Relation, relation: Relation, renames: Renames): boolean {
    const describe = (of: Relation, nameOf: (name: string) => string): string =>
      of.key.map((name) => `${nameOf(name)} ${this.#typeOf(of.columns.find((c) => c.name === name) as Column)}`).join();
    const oldNameOf = (name: string): string => renames.get(`${relation.name}/${name}`) ?? name;
    return describe(old, (name) => name) === describe(relation, oldNameOf);
  }

  #typeOf(column: Column): string {
    return this.dialect.columnTypes[column.type];
  }

  #index(
    relation: Relation,
    table: string,
    columns: ReadonlyMap<string, string>,
    existing: CatalogTable['indexes'],
  ): [indexes: CatalogTable['indexes'], statements: string[]] {
    const statements: string[] = [];
    const left = new Map(existing);
    const indexes = new Map<string, string>();
    for (const index of relation.indexes) {
      const definition = indexDefinition(relation, index, columns, this.dialect);
      if (!definition || indexes.has(definition)) continue;
      const name = left.get(definition) ?? this.newName('i', index.slice(1).join('_'));
      if (!left.delete(definition)) statements.push(`CREATE INDEX ${name} ON ${table} (${definition})`);
      indexes.set(definition, name);
    }
    for (const name of left.values()) statements.push(`DROP INDEX ${name}`);
    return [[...indexes], statements];
  }
}

/**
 * The statements that turn the stored tables into `relations`, and the resulting catalog entries. A column whose
 * type changes starts unset, unless `convertsTo` says otherwise. Whether data may be lost is the caller's to judge.
 */
export function reshapeTables(
  stored: readonly CatalogTable[],
  relations: readonly Relation[],
  options: ReshapeOptions,
): { statements: ReshapeStatement[]; tables: CatalogTable[]; altered: CatalogTable[] } {
  const reshaping = new Reshaping(options.dialect, options.newName, options.defersIndexes);
  const left = new Map(stored.map((table) => [table.relation.name, table]));
  const tables = relations.map((relation) => {
    const old = left.get(options.renames.get(relation.name) ?? relation.name);
    if (!old || !reshaping.hasSameKey(old.relation, relation, options.renames)) return reshaping.create(relation);
    left.delete(old.relation.name);
    return reshaping.change(old, relation, options.renames);
  });
  for (const table of left.values()) {
    const companions = table.relation.fullText ? options.dialect.fullText.drop(table.sql) : [];
    for (const text of [`DROP TABLE ${table.sql}`, ...companions]) reshaping.alter(table, text);
  }
  return { statements: reshaping.statements, tables, altered: [...reshaping.altered] };
}
