import type { App, QName, Table, View } from '../../model/app.js';
import { maxBytesOf } from '../../model/field-types/fields.js';
import { fieldTypes } from '../../model/field-types/table.js';
import { allOf, concreteTables } from '../../model/names.js';
import { ID, QNAME } from '../../model/system-fields.js';
import type { Column, Relation } from '../../storage/relation.js';
import { type ServiceRelations, serviceRelations } from './service-relations.js';
import { type SystemRelations, systemRelations } from './system-relations.js';

/** The first key column of every table and view. */
export const WSID = 'sys.WSID';

/** In every table, the offset of the event that last changed the record. */
export const VERSION = 'sys.Version';

/** Where an app's data is stored. */
export interface Layout extends SystemRelations, ServiceRelations {
  readonly all: readonly Relation[];
  /** The relation of a table or view. */
  of(name: QName): Relation;
}

function columnsOf(structure: Table | View): Column[] {
  const stored = [...structure.fields.values()].filter((field) => field.name !== QNAME);
  return [
    { name: WSID, type: 'int' },
    ...stored.map((field) => ({
      name: field.name,
      type: fieldTypes[field.type].column,
      maxBytes: maxBytesOf(field),
    })),
  ];
}

function tableRelation(app: App, table: Table): Relation {
  const refs = [...table.fields.values()].filter((field) => field.type === 'ref' && field.name !== ID);
  const indexed = [
    ...refs.map((field) => [field.name]),
    ...table.uniques.map(({ fields }) => fields),
    ...table.indexes,
  ];
  return {
    app: app.name,
    name: table.name,
    columns: [...columnsOf(table), { name: VERSION, type: 'int' }],
    key: [WSID, ID],
    hot: table.name === 'sys.Subject',
    indexes: indexed.map((fields) => [...new Set([WSID, ...fields.filter((name) => name !== QNAME), ID])]),
  };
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
  return {
    ...system,
    all: [...Object.values(system), ...declared],
    of(name) {
      const relation = byName.get(name);
      if (!relation) throw new Error(`${name} is not a stored table or view of ${app.name}`);
      return relation;
    },
  };
}
