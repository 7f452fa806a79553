import type { App, QName, Table, View } from '../../model/app.js';
import { maxBytesOf } from '../../model/field-types/fields.js';
import { fieldTypes } from '../../model/field-types/table.js';
import { FOLDING_GROWTH } from '../../model/folding.js';
import { allOf, concreteTables } from '../../model/names.js';
import { storedFields } from '../../model/stored-fields.js';
import { ID, QNAME } from '../../model/system-fields.js';
import { type Column, defineRelation, type Relation } from '../../storage/relation.js';
import { type ServiceRelations, serviceRelations } from './service-relations.js';
import { type SystemRelations, systemRelations } from './system-relations.js';

/** The first key column of every table and view. */
export const WSID = 'sys.WSID';

/** In every table, the offset of the event that last changed the record. */
export const VERSION = 'sys.Version';

/** The column that has the folded text of a `NOCASE` field. */
export const foldedColumn = (field: string): string => `${field}~`;

/** Some of the words by which `SEARCH` finds a record. */
export type WordsRow = { readonly wsid: number; readonly id: number; readonly part: number; readonly words: string };

/** Where an app's data is stored. */
export interface Layout extends SystemRelations, ServiceRelations {
  readonly all: readonly Relation[];
  /** The relation of a table or view. */
  of(name: QName): Relation;
  /** Absent for a table without `SEARCH`. */
  wordsOf(table: Pick<Table, 'name'>): Relation<WordsRow> | undefined;
}

function columnsOf(structure: Table | View): Column[] {
  const columns: Column[] = [{ name: WSID, type: 'int' }];
  for (const field of storedFields(structure).filter(({ name }) => name !== QNAME)) {
    const maxBytes = maxBytesOf(field);
    columns.push({ name: field.name, type: fieldTypes[field.type].column, maxBytes });
    if (field.nocase)
      columns.push({ name: foldedColumn(field.name), type: 'text', maxBytes: FOLDING_GROWTH * (maxBytes as number) });
  }
  return columns;
}

function tableRelation(app: App, table: Table): Relation {
  const links = storedFields(table).filter(({ type, name }) => (type === 'ref' && name !== ID) || type === 'user');
  const indexed = [...links.map(({ name }) => [name]), ...table.uniques.map(({ fields }) => fields), ...table.indexes];
  const compared = (name: string): string | [] =>
    name === QNAME ? [] : table.fields.get(name)?.nocase ? foldedColumn(name) : name;
  return {
    app: app.name,
    name: table.name,
    columns: [...columnsOf(table), { name: VERSION, type: 'int' }],
    key: [WSID, ID],
    hot: table.name === 'sys.Subject',
    indexes: indexed.map((fields) => [...new Set([WSID, ...fields.flatMap(compared), ID])]),
  };
}

function wordsRelation(app: App, table: Table): Relation<WordsRow> {
  const columns = { wsid: 'int', id: 'int', part: 'int', words: 'text' } as const;
  return defineRelation<WordsRow>(app.name, `${table.name}$words`, columns, {
    key: ['wsid', 'id', 'part'],
    fullText: 'words',
  });
}

function viewRelation(app: App, view: View): Relation {
  const key = [WSID, ...view.partitionKey, ...view.clusteringColumns];
  return { app: app.name, name: view.name, columns: columnsOf(view), key, indexes: [] };
}

export function layoutOf(app: App): Layout {
  const system = { ...systemRelations(app.name), ...serviceRelations(app.name) };
  const declared = [
    ...concreteTables(app.declarations).map((table) => tableRelation(app, table)),
    ...allOf(app.declarations, 'view').map((view) => viewRelation(app, view)),
  ];
  const byName = new Map(declared.map((relation) => [relation.name, relation]));
  const searched = concreteTables(app.declarations).filter(({ search }) => search);
  const words = new Map(searched.map((table) => [table.name, wordsRelation(app, table)]));
  return {
    ...system,
    all: [...Object.values(system), ...declared, ...words.values()],
    wordsOf: ({ name }) => words.get(name),
    of(name) {
      const relation = byName.get(name);
      if (!relation) throw new Error(`${name} is not a stored table or view of ${app.name}`);
      return relation;
    },
  };
}
